// Says that something is empty, loading, refused or broken.

import { Problem } from "./api.js";
import { button, h, icon } from "./dom.js";
import { list, t } from "./messages.js";
import { subjectName } from "./names.js";
import { model } from "./shapes.js";
import { sentence } from "./words.js";

/** tone is "info", "warning" or "error". */
export function notice(tone, ...content) {
  return h("div", { class: `notice ${tone}`, role: tone === "error" && "alert", tabindex: -1 },
    icon(tone === "info" ? "info" : "warning"), h("div", { class: "grow" }, content));
}

/** Owns up to the tables that some answers hold only a sample of. */
export function sampled(...answers) {
  const tables = [...new Set(answers.flatMap((answer) => answer?.too_many ?? []))];
  const names = list(tables.map((table) => h("code", {}, table)));
  return tables.length > 0 && notice("warning", t("notices.sampled", { count: tables.length, names }));
}

export function superNotice(subject) {
  return subject.super && notice("info", t("notices.super"));
}

/** Names those whom no list of grants shows. */
export function supersNote() {
  const names = model().supers.map((name) => subjectName({ name, label: name, person: true }));
  return names.length > 0 && h("p", { class: "footnote" }, t("places.supers", { names: list(names) }));
}

export function state(symbol, title, text, ...actions) {
  return h("div", { class: "card state" }, h("span", { class: "emblem" }, icon(symbol)), h("h2", {}, title), h("p", {}, text), actions);
}

export function nothing(text) {
  return h("p", { class: "nothing" }, text);
}

export function loading(text = t("notices.loading")) {
  return h("p", { class: "loading", role: "status" }, text);
}

/** Puts an error into a title and a text. */
export function describe(error) {
  if (!(error instanceof Problem)) {
    console.error(error);
    return { title: t("notices.broken"), text: t("notices.broken.advice") };
  }
  const detail = error.message && sentence(error.message);
  switch (error.status) {
    case 0:
      return { title: t("notices.offline"), text: t("notices.offline.advice") };
    case 401:
      return { title: t("notices.signedOut"), text: t("notices.signedOut.advice") };
    case 403:
      return { title: t("notices.denied"), text: detail || t("notices.denied.advice") };
    default:
      if (error.status < 500) return { title: t("notices.refused"), text: detail || t("notices.refused.advice") };
      return { title: t("notices.failed"), text: detail || t("notices.failed.advice") };
  }
}

/** Whether the same request could fare better next time. */
export function passing(error) {
  return !(error.status >= 400 && error.status < 500) || [401, 408, 429].includes(error.status);
}

export function failure(error, retry) {
  const { title, text } = describe(error);
  const element = state(error.status === 403 ? "lock" : "warning", title, text, passing(error) && button(t("frame.retry"), retry));
  element.setAttribute("role", "alert");
  return element;
}
