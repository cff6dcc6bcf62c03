// Tells rows as sentences.

import { h, icon } from "./dom.js";
import { subjectName, where } from "./names.js";
import { count, isEverywhere, permissionText, sentence, thingText } from "./words.js";

export function permissionName(permission) {
  return h("bdi", { class: "permission", title: `${permission.object}, ${permission.action}` }, permissionText(permission));
}

/** What a row gives, without to whom or where: a role, "may Edit comic" or "may not Edit comic". */
export function rowGift(row, options) {
  return row.role ? subjectName(row.role, options) : [row.deny ? h("strong", { class: "denied" }, "may not") : "may", " ", permissionName(row)];
}

export function rowSentence(row, { link = true } = {}) {
  if (!row.subject) return h("span", { class: "sentence" }, h("code", {}, rowText(row)), rowProblem(row));
  return h("span", { class: "sentence" },
    subjectName(row.subject, { link }), " ", row.role && "has the role ", rowGift(row, { link }), " ",
    where(row.domain, { link: link && !row.problem }), rowProblem(row), rowSource(row));
}

const origins = new Map([
  ["everyone", "Everyone has this role, signed in or not."],
  ["signed in", "Every signed-in user has this role."],
  ["caller", "This role came with your sign-in."],
]);

/** Says where a grant comes from, if it is no policy row. */
export function rowSource({ source }) {
  if (!source) return null;
  if (!source.table) return h("span", { class: "source" }, " ", origins.get(source.name));
  return h("span", { class: "source" }, " ", icon("lock"), "Kept in the table ", h("code", {}, h("bdi", {}, source.table)),
    source.row && [", in the row with ", h("code", {}, h("bdi", {}, source.row))]);
}

export function rowProblem(row) {
  return row.problem && h("span", { class: "problem" }, row.deny ? "Denies nothing. " : "Grants nothing. ", sentence(row.problem));
}

/** The sentence as plain text, for a control's label. */
export function rowText(row) {
  if (!row.subject) return row.fields.join(", ");
  const gift = row.role ? `has the role ${row.role.label}` : `may ${row.deny ? "not " : ""}${permissionText(row)}`;
  return `${row.subject.label} ${gift} ${isEverywhere(row.domain) ? "everywhere" : `in ${thingText(row.domain)}`}`;
}

/** Lists the rows that a change removes and adds, each marked by a sign or, if worded, by a word. */
export function difference({ removed = [], added = [], omitted = 0 }, { link, worded } = {}) {
  const line = (look, symbol, word) => (row) =>
    h("li", { class: look }, worded ? h("span", { class: "verb" }, word) : icon(symbol), " ", rowSentence(row, { link }));
  return h("ul", { class: "difference" },
    removed.map(line("loss", "minus", "Removed")),
    added.map(line("gain", "plus", "Added")),
    omitted > 0 && h("li", { class: "muted" }, `and ${count(omitted, "more row")}`));
}
