// A person's or a group's rights.

import { get } from "../api.js";
import { ownAttention } from "../attention.js";
import { h, joined } from "../dom.js";
import { grantButton, permissionButton, rowButtons } from "../edits.js";
import { card, line, lines, profile, tiles, toolbar } from "../layout.js";
import { list, t } from "../messages.js";
import { avatar, domainName, exceptions, subjectName, where } from "../names.js";
import { nothing, sampled, state, superNotice } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { subjectPicker } from "../pickers.js";
import { region } from "../region.js";
import { go, href } from "../router.js";
import { definesRole, ending, rowGiftWhere, rowNotes, rowProblem, rowSource } from "../sentences.js";
import { comesWithSignIn, mayBringGroups, mayEdit, session } from "../session.js";
import { personButtons } from "../transfers.js";
import { actionText, audienceText, capital, kindText, objectText, permissionText, roleText } from "../words.js";

export default {
  name: "people", section: t("section.access"), symbol: "person", followsRoles: true, topic: "subject",
  title: () => t("people.title"),
  about: () => t("people.about"),
  open() {
    const results = region();
    const picker = subjectPicker({
      label: t("people.find"),
      onchange(subject) {
        picker.set(null);
        if (subject) go("people", { subject: subject.name });
      },
    });
    return {
      content: [toolbar(picker.element), results.element],
      update: (parameters) => results.load((signal) => (parameters.subject ? person(parameters, signal) : directory(signal))),
    };
  },
};

async function directory(signal) {
  const [{ items, more }, notes] = await Promise.all([get("pick/subjects", { limit: 24 }, signal), ownAttention(signal)]);
  const people = items.filter((item) => item.person);
  if (!people.length) return [notes, state("person", t("people.none"), t("people.none.advice"))];
  const tile = (subject) => ({
    link: href("people", { subject: subject.name }), picture: avatar(subject),
    title: subject.label, about: subject.label !== subject.name && subject.name,
  });
  return [notes, tiles(people.map(tile), more && items.at(-1).person)];
}

async function person(parameters, signal) {
  const { subject: name } = parameters;
  const [rights, rows] = await Promise.all([
    getPage("rights", { subject: name }, parameters.rights, signal),
    getPage("rows", { subject: name }, parameters.page, signal),
  ]);
  const { subject } = rights;
  const members = !subject.person && (await getPage("rows", { role: name }, parameters.members, signal));
  return [
    profile({
      picture: avatar(subject), title: subject.label,
      about: subject.person ? subject.label !== name && name : t("people.roleOrGroup"),
      actions: [h("a", { class: "button", href: href("history", { subject: name }) }, t("people.history")), mayEdit() && [permissionButton(subject), grantButton(t("people.grant"), { subject })]],
    }),
    sampled(rights, rows, members),
    superNotice(subject),
    h("div", { class: "columns" }, h("div", { class: "stack" }, grants(subject, rows), members && holders(subject, members)), permissions(rights)),
    mayBringGroups(subject) && h("p", { class: "footnote" }, t("people.groups")),
    !session.me.watch_everywhere && h("p", { class: "footnote" }, t("people.partial")),
  ];
}

function rawRow(row) {
  return [h("code", {}, row.fields.join(", ")), rowProblem(row)];
}

function grants(subject, rows) {
  const item = (row) => line(row.subject ? h("span", { class: "sentence" }, rowGiftWhere(row), rowNotes(row)) : rawRow(row), rowButtons(row));
  const items = [...rows.items.map(item), ...(subject.person && rows.page === 1 ? commonRoles() : [])];
  return card({ title: session.me.standard_model ? t("people.roles") : t("people.rolesAndPermissions"), actions: rows.total > 0 && personButtons(subject) },
    items.length ? lines(items) : nothing(t("people.roles.none")), pager(rows));
}

function commonRoles() {
  const { everyone, signed_in: signedIn } = session.vocabulary;
  return [[signedIn, "signed in"], [everyone, "everyone"]].filter(([role]) => role).map(([role, name]) =>
    line([subjectName({ name: role, label: roleText(role) }), rowSource({ source: { name } })]));
}

function holders(role, rows) {
  const placed = (row) => (row.membership || definesRole(row) ? subjectName(row.subject) : t("people.holder", { who: subjectName(row.subject), where: where(row.domain) }));
  const item = (row) => line(row.subject ? [placed(row), rowNotes(row)] : rawRow(row), rowButtons(row));
  const unlisted = role.held_by ? capital(audienceText(role.held_by)) : comesWithSignIn(role) && t("people.signInGroup");
  if (role.held_by && !rows.total) return card({ title: t("people.heldBy") }, nothing(unlisted));
  const nobody = session.me.watch_everywhere ? t("people.heldBy.nobody") : t("people.heldBy.nobodySeen");
  return card({ title: t("people.heldBy"), about: rows.total > 0 && unlisted, actions: mayEdit() && grantButton(t("people.addHolder"), { role }, "small") },
    rows.total ? lines(rows.items.map(item)) : nothing(unlisted || nobody), pager(rows, "members"));
}

function permissions(rights) {
  const { subject } = rights;
  // Nobody asks for a pattern, so there is no answer to link to.
  const why = (domain, permission, look) => (permission.pattern
    ? h("span", { class: `chip ${look}` }, t("people.pattern", { object: permission.object }))
    : h("a", {
      class: `chip ${look}`, "aria-label": t("people.why", { permission: permissionText(permission), denied: Boolean(look) }),
      href: href("check", { subject: subject.name, object: permission.object, action: permission.action, target: domain.name }),
    }, h("bdi", {}, objectText(permission.object))));
  const byAction = (domain, shifts, look) => shifts.length > 0 && [
    h("dl", { class: "holdings" }, [...Map.groupBy(shifts, (p) => p.action)].sort(([a], [b]) => a.localeCompare(b)).map(([action, group]) =>
      [h("dt", {}, actionText(action)), h("dd", { class: "chips" }, joined(group.map((p) => why(domain, p, look)), " "))])),
    shifts.map((p) => exceptions(p, t("people.except", { permission: permissionText(p) }))),
  ];
  const item = ({ domain, permissions: held, denied = [], ends = [] }) => line([
    h("p", {}, definesRole({ subject, domain }) ? h("strong", {}, t("people.whereGiven")) : domainName(domain), " ", domain.kind && h("small", {}, h("bdi", {}, kindText(domain.kind)))),
    byAction(domain, held, ""),
    [...Map.groupBy(ends, (end) => end.until)].map(([until, some]) =>
      h("p", { class: "hint" }, some.length === held.length ? t("people.allOfThem") : h("bdi", {}, list(some.map(permissionText))), ending({ until }))),
    denied.length > 0 && h("p", { class: "denied" }, t("people.denied")),
    byAction(domain, denied, "loss"),
  ]);
  return card({ title: t("people.may"), about: rights.total > 0 && t("people.may.about") },
    rights.total ? lines(rights.items.map(item)) : nothing(t("people.may.nothing")), pager(rights, "rights"));
}
