// Shows what a dry run found.

import { h, icon } from "./dom.js";
import { effectsView, keepsView, unlinked } from "./effects.js";
import { list, t } from "./messages.js";
import { subjectName, where } from "./names.js";
import { notice } from "./notices.js";
import { difference, permissionName, rowSentence } from "./sentences.js";
import { session } from "./session.js";
import { audienceText, endText, number, sentence } from "./words.js";

const fewRows = 8;
const fewWarnings = 5;

export function outcomeView(outcome) {
  const { preview, footnote } = outcome;
  const closing = footnote && h("p", { class: "hint" }, footnote);
  if (!outcome.changed) {
    const text = outcome.left_out ? t("outcome.allLeftOut") : t("outcome.unchanged");
    return [fileNote(outcome), notice("info", text), warnings(outcome), leftOut(outcome), closing];
  }
  return [
    opening(preview), fileNote(outcome), warnings(outcome), summary(outcome), ownLoss(preview), stillHeld(preview),
    leftOut(outcome), rows(outcome), effectsView(preview), keepsView(preview), closing,
  ];
}

/** The effects of now, and of later. */
export function allEffects(preview) {
  return [preview, ...(preview?.later ?? [])].flatMap((part) => part?.effects ?? []);
}

function opening(preview) {
  return ["everyone", "signed_in"].map((heldBy) => {
    const given = allEffects(preview).filter((effect) => effect.subject.held_by === heldBy && effect.gains.length > 0);
    if (!given.length && !preview?.opens_to?.includes(heldBy)) return null;
    const [{ gains, domain } = {}] = given;
    return notice("warning", t("outcome.opens", { audience: audienceText(heldBy) }), gains && [
      " ", t("outcome.opens.what", { what: list(gains.map(permissionName)), where: where(domain, unlinked), more: given.length > 1 })]);
  });
}

function fileNote({ file }) {
  return file && h("p", { class: "muted" }, t("outcome.file", { ...file, encoding: h("bdi", {}, file.encoding) }));
}

function summary({ preview, no_preview: obstacle }) {
  if (!preview) return notice("info", t("outcome.noPreview"), obstacle && [" ", sentence(obstacle)]);
  if (preview.counted_all && !preview.people) {
    if (preview.later) return notice("info", t("outcome.onlyLater"));
    return notice("info", preview.effects.length ? t("outcome.onlyRoles") : t("outcome.nobody"));
  }
  if (!preview.people) return null; // a warning says who could not be counted
  const figure = (look, n, text) => h("li", { class: n > 0 && look }, h("strong", {}, number(n), !preview.counted_all && "+"), " ", text);
  return [
    h("ul", { class: "figures" },
      figure("", preview.people, t("outcome.people", { count: preview.people })),
      figure("gain", preview.gains, t("outcome.gained", { count: preview.gains })),
      figure("loss", preview.losses, t("outcome.lost", { count: preview.losses }))),
    preview.later && notice("info", t("outcome.alsoLater")),
  ];
}

function ownLoss(preview) {
  const own = allEffects(preview).filter((effect) => effect.subject.name === session.me.subject.name);
  return own.some((effect) => effect.losses.some((loss) => loss.object === "policy")) && notice("warning", t("outcome.ownLoss"));
}

// The list itself comes last, where a long preview would hide it.
function stillHeld(preview) {
  return preview?.keeps && notice("info", t("outcome.keeps", { who: list(preview.keeps.map(({ subject }) => h("bdi", {}, subject.label))) }));
}

function warnings(outcome) {
  // The first ones say what the opening has said.
  const said = outcome.preview?.opens_to?.length ?? 0;
  const [listed, total] = [outcome.warnings.slice(said), outcome.warning_count - said];
  const told = (some, omitted = 0) => h("ul", { class: "warnings" },
    some.map((warning) => h("li", {}, sentence(warning))), omitted > 0 && h("li", {}, t("outcome.andMore", { count: omitted })));
  return total > 0 && notice("warning", told(listed.slice(0, fewWarnings)),
    total > fewWarnings && h("details", {},
      h("summary", {}, t("outcome.moreWarnings", { count: total - fewWarnings })), told(listed.slice(fewWarnings), total - listed.length)));
}

function leftOut({ left_out: listed, left_out_count: total }) {
  return listed && h("details", { open: true },
    h("summary", {}, t("outcome.leftOut", { count: total })),
    h("ul", { class: "difference" },
      listed.map(({ row, why }) => h("li", { class: "kept" }, icon("no"), " ",
        h("div", {}, rowSentence(row, unlinked), " ", h("p", { class: "hint" }, sentence(why))))),
      total > listed.length && h("li", { class: "muted" }, t("outcome.andMore", { count: total - listed.length }))));
}

function rows(outcome) {
  if (!outcome.added_count && !outcome.removed_count) return h("p", {}, t("outcome.onlyOrder"));
  // A grant that is on both sides only gets another end.
  const before = new Map(outcome.removed.map((row) => [row.key, row]));
  const moved = outcome.added.filter((row) => before.has(row.key) && before.get(row.key).until !== row.until);
  const keys = new Set(moved.map((row) => row.key));
  const side = (name, title, open) => {
    const listed = outcome[name].filter((row) => !keys.has(row.key));
    const total = outcome[`${name}_count`] - outcome[name].length + listed.length;
    return total > 0 && h("details", { open: open ?? total <= fewRows },
      h("summary", {}, title(total)), difference({ [name]: listed, omitted: total - listed.length }, unlinked));
  };
  return [
    moved.length > 0 && h("details", { open: true },
      h("summary", {}, t("outcome.moved", { count: moved.length })),
      h("ul", { class: "difference" }, moved.map((row) => movedEnd(before.get(row.key), row)))),
    side("removed", (count) => t("outcome.removed", { count }), true),
    side("added", (count) => t("outcome.added", { count })),
    moved.length === 0 && alike(outcome),
  ];
}

/** Says what a folded list would hide, if it is all one role with one end. */
function alike({ added, added_count: total }) {
  if (total <= fewRows || total > added.length) return null;
  const [{ role, until }] = added;
  return role && added.every((row) => row.role?.name === role.name && row.until === until)
    && h("p", {}, t("outcome.alike", { role: subjectName(role, unlinked), ends: Boolean(until), time: until ? endText(until) : "" }));
}

function movedEnd(was, row) {
  const end = ({ until }) => (until ? endText(until) : t("ending.never"));
  return h("li", { class: "kept" }, icon("history"), " ", h("div", {},
    rowSentence({ ...row, until: undefined, ended: false }, unlinked), " ",
    h("p", {}, t("outcome.moved.ends", { was: end(was), is: end(row) }))));
}
