// Says that something is empty, loading, refused or broken.

import { Problem } from "./api.js";
import { button, h, icon, joined } from "./dom.js";
import { sentence } from "./words.js";

/** tone is "info", "warning" or "error". */
export function notice(tone, ...content) {
  return h("div", { class: `notice ${tone}`, role: tone === "error" && "alert", tabindex: -1 },
    icon(tone === "info" ? "info" : "warning"), h("div", { class: "grow" }, content));
}

/** Owns up to the tables that some answers hold only a sample of. */
export function sampled(...answers) {
  const tables = [...new Set(answers.flatMap((answer) => answer?.too_many ?? []))];
  return tables.length > 0 && notice("warning", h("strong", {}, "This is not everything."), " There are too many grants to list in the ",
    tables.length > 1 ? "tables " : "table ", joined(tables.map((table) => h("code", {}, table)), " and "), ", so only some of them are counted here.");
}

export function superNotice(subject) {
  return subject.super && notice("info", h("strong", {}, "Super-administrator."), " The application's model gives this name rights of its own, which no row lists.");
}

export function state(symbol, title, text, ...actions) {
  return h("div", { class: "card state" }, h("span", { class: "emblem" }, icon(symbol)), h("h2", {}, title), h("p", {}, text), actions);
}

export function nothing(text) {
  return h("p", { class: "nothing" }, text);
}

export function loading(text = "Loading…") {
  return h("p", { class: "loading", role: "status" }, text);
}

/** Puts an error into a title and a text. */
export function describe(error) {
  if (!(error instanceof Problem)) {
    console.error(error);
    return { title: "Something went wrong", text: "Reload the page, and try again." };
  }
  const detail = error.message && sentence(error.message);
  switch (error.status) {
    case 0:
      return { title: "No answer from the server", text: "Check your connection, and try again." };
    case 401:
      return { title: "You are signed out", text: "Sign in again in another tab, then try again here." };
    case 403:
      return { title: "Not permitted", text: detail || "This is not permitted, or it does not exist." };
    default:
      if (error.status < 500) return { title: "That cannot be done", text: detail || "The server refused the request." };
      return { title: "The server could not answer", text: detail || "Try again shortly." };
  }
}

/** Whether the same request could fare better next time. */
export function passing(error) {
  return !(error.status >= 400 && error.status < 500) || [401, 408, 429].includes(error.status);
}

export function failure(error, retry) {
  const { title, text } = describe(error);
  const element = state(error.status === 403 ? "lock" : "warning", title, text, passing(error) && button("Try again", retry));
  element.setAttribute("role", "alert");
  return element;
}
