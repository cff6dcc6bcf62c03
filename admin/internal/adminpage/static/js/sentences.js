// Tells rows as sentences.

import { h, icon } from "./dom.js";
import { t } from "./messages.js";
import { subjectName, where } from "./names.js";
import { comesWithSignIn } from "./session.js";
import { has, model } from "./shapes.js";
import { endText, isEverywhere, permissionText, sentence, timeText } from "./words.js";

// As the API's access review has it.
export const soonDays = 14;

export function permissionName(permission) {
  return h("bdi", { class: "permission", title: `${permission.object}, ${permission.action}` }, permissionText(permission));
}

export function timeOf(time) {
  return h("time", { datetime: time }, timeText(time));
}

/** Says when something ends, if it does. The server says whether it has, since the reader's clock may be wrong. */
export function ending({ until, ended }) {
  if (!until) return null;
  const soon = new Date(until) - Date.now() < soonDays * 24 * 3600 * 1000;
  const time = h("time", { datetime: until }, endText(until));
  return [" ", h("span", { class: `until ${ended ? "loss" : soon ? "warning" : ""}` }, ended ? t("sentence.ended", { time }) : t("sentence.until", { time }))];
}

/** What a row gives, without to whom or where: a role, "may Edit comic" or "may not Edit comic". */
export function rowGift(row, options) {
  if (row.role) return subjectName(row.role, options);
  const permission = permissionName(row);
  return row.deny ? t("sentence.gift.mayNot", { permission, denied }) : t("sentence.gift.may", { permission });
}

const denied = (parts) => h("strong", { class: "denied" }, parts);

/** A row in "*" about a role gives nothing everywhere, but only where someone is given that role. */
export function definesRole({ subject, domain }) {
  return isEverywhere(domain) && !subject.person && !subject.held_by && !comesWithSignIn(subject) && has(model().grant, "dom");
}

/** What a row gives and where, without to whom. */
export function rowGiftWhere(row, { link = true } = {}) {
  const gift = rowGift(row, { link });
  if (row.membership) return t("sentence.memberOf", { gift });
  if (definesRole(row)) return t("sentence.giftWhereGiven", { gift });
  return t("sentence.giftWhere", { gift, where: where(row.domain, { link: link && !row.problem }) });
}

function statement(row, link) {
  const who = subjectName(row.subject, { link });
  const place = where(row.domain, { link: link && !row.problem });
  if (row.role) {
    const role = subjectName(row.role, { link });
    if (row.membership) return t("sentence.member", { who, role });
    return definesRole(row) ? t("sentence.includes", { who, role }) : t("sentence.has", { who, role, where: place });
  }
  const permission = permissionName(row);
  if (definesRole(row)) return row.deny ? t("sentence.roleMayNot", { who, permission, denied }) : t("sentence.roleMay", { who, permission });
  return row.deny ? t("sentence.mayNot", { who, permission, where: place, denied }) : t("sentence.may", { who, permission, where: place });
}

export function rowSentence(row, { link = true } = {}) {
  if (!row.subject) return h("span", { class: "sentence" }, h("code", {}, rowText(row)), rowProblem(row));
  return h("span", { class: "sentence" }, statement(row, link), rowNotes(row));
}

/** All that follows a row's sentence. */
export function rowNotes(row) {
  return [ending(row), rowProblem(row), rowSource(row)];
}

const origins = new Map([["everyone", t("sentence.source.everyone")], ["signed in", t("sentence.source.signedIn")], ["caller", t("sentence.source.caller")]]);

/** Says where a grant comes from, if it is no policy row. */
export function rowSource({ source }) {
  if (!source) return null;
  if (!source.table) return h("span", { class: "source" }, " ", origins.get(source.name));
  const code = (text) => h("code", {}, h("bdi", {}, text));
  const table = code(source.table);
  return h("span", { class: "source" }, " ", icon("lock"), source.row ? t("sentence.source.entry", { table, entry: code(source.row) }) : t("sentence.source.table", { table }));
}

export function rowProblem(row) {
  return row.problem && h("span", { class: "problem" }, " ", row.deny ? t("sentence.deniesNothing", { why: sentence(row.problem) }) : t("sentence.grantsNothing", { why: sentence(row.problem) }));
}

/** The sentence as plain text, for a control's label. */
export function rowText(row) {
  return row.subject ? h("span", {}, statement(row, false), ending(row)).textContent : row.fields.join(", ");
}

/** Who made a change. */
export function authorText(author, outside) {
  return outside ? t("sentence.anotherProgram") : author.label || t("sentence.unnamedAuthor");
}

export function outsiderNote(granted) {
  return granted?.outsider && h("span", { class: "caution" }, " ", icon("warning"), t("sentence.outsider"));
}

/** Lists the rows that a change removes and adds, each marked by a sign or, if worded, by a word. */
export function difference({ removed = [], added = [], omitted = 0 }, { link, worded } = {}) {
  const line = (look, symbol, word) => (row) =>
    h("li", { class: look }, worded ? h("span", { class: "verb" }, word) : icon(symbol), " ", rowSentence(row, { link }));
  return h("ul", { class: "difference" },
    removed.map(line("loss", "minus", t("sentence.removed"))),
    added.map(line("gain", "plus", t("sentence.added"))),
    omitted > 0 && h("li", { class: "muted" }, t("sentence.andMore", { count: omitted })));
}
