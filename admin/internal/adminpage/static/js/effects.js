// Lists who gains, loses and keeps what.

import { h, icon, joined } from "./dom.js";
import { list, t } from "./messages.js";
import { avatar, domainName, exceptions, subjectName, where } from "./names.js";
import { permissionName, rowSentence } from "./sentences.js";
import { mayBringGroups, session } from "./session.js";
import { audienceText, capital, description, operationText, permissionText, timeText } from "./words.js";

// A link would leave the dialog.
export const unlinked = { link: false };

const fewPlaces = 3;

export function effectsView(preview) {
  if (!preview) return null;
  const { effects, later = [], cut, later_cut: laterCut } = preview;
  const hint = (text) => h("p", { class: "hint" }, text);
  return [
    effects.length > 0 && h("section", {},
      h("h3", {}, t("effects.title")),
      cut && hint(t("effects.cut", { count: effects.length })),
      effects.some(({ subject, losses }) => losses.length > 0 && mayBringGroups(subject)) && hint(t("effects.groups")),
      effectList(effects)),
    later.map(({ from, effects: then }) => h("section", {}, h("h3", {}, t("effects.from", { time: timeText(from) })), effectList(then))),
    laterCut && hint(t("effects.laterCut")),
  ];
}

/** Tells once what is the same for several people in several places. */
function effectList(effects) {
  const shiftsOf = ({ gains, losses, denied, lifted, operations }) => JSON.stringify([gains, losses, denied, lifted, operations]);
  const bySubject = groups(effects, (effect) => JSON.stringify([effect.subject.name, shiftsOf(effect)]));
  const alike = groups(bySubject, ([first, ...rest]) => JSON.stringify([first.subject.held_by, shiftsOf(first), [first, ...rest].map(({ domain }) => domain)]));
  return h("ul", { class: "effects" }, alike.map((people) => {
    const [[{ subject, gains, losses, denied = [], lifted = [], operations }]] = people;
    const who = people.map(([{ subject: each }]) => [each.held_by && [h("strong", {}, capital(audienceText(each.held_by))), " "], subjectName(each, unlinked)]);
    return entry(subject, who, people[0].map(({ domain }) => domain),
      shifts("gain", "plus", t("effects.gains"), gains, operations),
      shifts("loss", "minus", t("effects.loses"), losses, operations),
      shifts("loss", "no", t("effects.denied"), denied, operations),
      shifts("gain", "undo", t("effects.lifted"), lifted, operations));
  }));
}

function groups(items, key) {
  return [...Map.groupBy(items, key).values()];
}

function entry(subject, who, domains, ...content) {
  const many = domains.length > fewPlaces;
  const places = many ? t("effects.places", { count: domains.length }) : joined(domains.map((domain) => where(domain, unlinked)), t("words.comma"));
  return h("li", {}, avatar(subject), h("div", { class: "grow" },
    h("p", {}, t("effects.whoWhere", { who: list(who), where: places })),
    many && h("p", { class: "hint" }, joined(domains.map((domain) => domainName(domain, unlinked)), t("words.comma"))),
    content));
}

function shifts(look, symbol, verb, all, operations = []) {
  // Permissions with the same exceptions share one note.
  const sorted = all.toSorted((a, b) => a.action.localeCompare(b.action));
  return groups(sorted, ({ except = [], except_count: total }) => JSON.stringify([total, except.map(({ name }) => name)]))
    .map((group) => h("div", { class: `shifts ${look}` },
      h("span", { class: "verb" }, verb), " ",
      h("div", { class: "grow" },
        h("ul", {}, group.map((shift) => h("li", {}, h("span", { class: "chip" }, icon(symbol), permissionName(shift)), " ", neededFor(shift, all, operations)))),
        exceptions(group[0], t("effects.except"), unlinked))));
}

/** Names what a permission is needed for, since "Edit comic" does not say that it deletes one too. */
function neededFor(shift, beside, names) {
  const same = (need) => (other) => need.object === other.object && need.action === other.action;
  const needsOf = (operation) => [operation, ...(operation.also ?? [])];
  const named = (operation) => {
    const text = h("bdi", { title: description("operations", operation.name) }, operationText(operation.name));
    return needsOf(operation).every((need) => beside.some(same(need))) ? text : t("effects.needsMore", { operation: text });
  };
  const found = session.vocabulary.operations.filter((operation) => names.includes(operation.name) && needsOf(operation).some(same(shift)));
  const addsNothing = found.every(({ name, also }) => !also?.length && operationText(name).toLowerCase() === permissionText(shift).toLowerCase());
  return !addsNothing && h("span", { class: "operations" }, t("effects.operations", { operations: joined(found.map(named), t("words.comma")) }));
}

/** What the people who lose roles may still do. */
export function keepsView(preview) {
  return preview?.keeps && h("section", {},
    h("h3", {}, t("effects.keeps.title")),
    preview.keeps.map(({ subject, rights, through, cut }) => [
      h("ul", { class: "effects" }, groups(rights, ({ permissions, operations }) => JSON.stringify([permissions, operations])).map((alike) =>
        entry(subject, [subjectName(subject, unlinked)], alike.map(({ domain }) => domain), shifts("kept", "yes", t("effects.keeps"), alike[0].permissions, alike[0].operations)))),
      h("div", { class: "paths" },
        h("p", { class: "hint" }, through.length > 0 ? t("effects.keeps.through") : t("effects.keeps.elsewhere")),
        through.length > 0 && h("ul", { class: "difference" }, through.map((row) => h("li", {}, rowSentence(row, unlinked)))),
        cut && h("p", { class: "hint" }, t("effects.keeps.cut"))),
    ]));
}
