// A person's or a group's rights.

import { get, post } from "../api.js";
import { button, h, joined } from "../dom.js";
import { grantButton, permissionButton, removeButton } from "../edits.js";
import { card, line, lines, profile, tiles, toolbar } from "../layout.js";
import { t } from "../messages.js";
import { avatar, domainName, exceptions, subjectName, where } from "../names.js";
import { nothing, sampled, state, superNotice } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { subjectPicker } from "../pickers.js";
import { region } from "../region.js";
import { review } from "../review.js";
import { go, href } from "../router.js";
import { rowGift, rowProblem, rowSource } from "../sentences.js";
import { comesWithSignIn, mayBringGroups, mayEdit, session } from "../session.js";
import { audienceText, capital, objectText, permissionText, spaced } from "../words.js";

export default {
  name: "people", section: t("section.access"), symbol: "person", followsRoles: true, topic: "subject",
  title: () => "By person",
  about: () => "See what someone may do, and grant or remove their roles.",
  open() {
    const results = region();
    const picker = subjectPicker({
      label: "Find a person or group",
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
  const { items, more } = await get("pick/subjects", { limit: 24 }, signal);
  const people = items.filter((item) => item.person);
  if (!people.length) return state("person", "Nobody to show yet", "Search for someone by their name or their ID.");
  const tile = (subject) => ({
    link: href("people", { subject: subject.name }), picture: avatar(subject),
    title: subject.label, about: subject.label !== subject.name && subject.name,
  });
  return tiles(people.map(tile), more && items.at(-1).person);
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
      about: subject.person ? subject.label !== name && name : "Role or group",
      actions: [h("a", { class: "button", href: href("history", { subject: name }) }, "History"), mayEdit() && [permissionButton(subject), grantButton("Grant a role", { subject })]],
    }),
    sampled(rights, rows, members),
    superNotice(subject),
    h("div", { class: "columns" }, h("div", { class: "stack" }, grants(subject, rows), members && holders(subject, members)), permissions(rights)),
    mayBringGroups(subject) && h("p", { class: "footnote" }, "The groups of their sign-in are not known here, and may give them more."),
    !session.me.watch_everywhere && h("p", { class: "footnote" }, "You see only what lies within your own domains."),
  ];
}

function grants(subject, rows) {
  const item = (row) => line(
    row.subject ? [rowGift(row), " ", where(row.domain, { link: !row.problem }), rowProblem(row), rowSource(row)] : [h("code", {}, row.fields.join(", ")), rowProblem(row)],
    removeButton(row));
  const stored = rows.items.filter((row) => !row.source && !row.deny);
  const removable = stored.length > 0 && rows.total > 1 && stored.every((row) => row.editable);
  const items = [...rows.items.map(item), ...(subject.person && rows.page === 1 ? commonRoles() : [])];
  return card({ title: session.me.standard_model ? "Roles" : "Roles and permissions", actions: removable && button("Remove all", () => removeAll(subject), { look: "small quiet" }) },
    items.length ? lines(items) : nothing("No roles yet."), pager(rows));
}

function commonRoles() {
  const { everyone, signed_in: signedIn } = session.vocabulary;
  return [[signedIn, "signed in"], [everyone, "everyone"]].filter(([role]) => role).map(([role, name]) =>
    line([subjectName({ name: role, label: role }), " ", where({ name: "*" }), rowSource({ source: { name } })]));
}

// Each preview reads the rows afresh, so one granted meanwhile is not left behind.
function removeAll(subject) {
  let rows;
  return review("Remove all roles", async (options, signal) => {
    if (options.dry_run) rows = await allRows(subject, signal);
    const remove = rows.filter((row) => row.editable && !row.deny).map((row) => row.key);
    const outcome = remove.length ? await post("changes", { remove, ...options }, signal) : { changed: false, warnings: [], warning_count: 0 };
    const left = [...new Set(rows.filter((row) => row.source).map((row) => row.source.table))]
      .map((table) => `They keep the roles that the table ${table} gives them. Remove those in the application.`);
    if (rows.some((row) => row.deny)) left.push("The rows that deny them something stay. Remove those one by one.");
    // These come first, since a long list of warnings scrolls.
    return { ...outcome, warnings: [...left, ...outcome.warnings], warning_count: outcome.warning_count + left.length };
  });
}

async function allRows(subject, signal) {
  const rows = [];
  for (;;) {
    const { items, total } = await get("rows", { subject: subject.name, offset: rows.length, limit: 1000 }, signal);
    rows.push(...items);
    if (rows.length >= total) return rows;
  }
}

function holders(role, rows) {
  const item = (row) => line(row.subject ? [subjectName(row.subject), " ", where(row.domain), rowProblem(row), rowSource(row)] : row.fields.join(", "), removeButton(row));
  const unlisted = role.held_by ? `${capital(audienceText(role.held_by))}.` : comesWithSignIn(role) && "Whoever signs in with this group.";
  if (role.held_by && !rows.total) return card({ title: "Held by" }, nothing(unlisted));
  return card({ title: "Held by", about: rows.total > 0 && unlisted, actions: mayEdit() && grantButton("Add someone", { role }, "small") },
    rows.total ? lines(rows.items.map(item)) : nothing(unlisted || "Nobody holds it yet."), pager(rows, "members"));
}

function permissions(rights) {
  // Nobody asks for a pattern, so there is no answer to link to.
  const why = (domain, permission, look) => (permission.pattern
    ? h("span", { class: `chip ${look}` }, `${permission.object} (pattern)`)
    : h("a", {
      class: `chip ${look}`, "aria-label": `${permissionText(permission)}: why${look && " not"}?`,
      href: href("check", { subject: rights.subject.name, object: permission.object, action: permission.action, target: domain.name }),
    }, objectText(permission.object)));
  const byAction = (domain, list, look) => list.length > 0 && [
    h("dl", { class: "holdings" }, [...Map.groupBy(list, (p) => p.action)].sort(([a], [b]) => a.localeCompare(b)).map(([action, group]) =>
      [h("dt", {}, action), h("dd", { class: "chips" }, joined(group.map((p) => why(domain, p, look)), " "))])),
    list.map((p) => exceptions(p, `${permissionText(p)}: except in `)),
  ];
  const item = ({ domain, permissions: held, denied = [] }) => line([
    h("p", {}, domainName(domain), " ", domain.kind && h("small", {}, spaced(domain.kind))),
    byAction(domain, held, ""),
    denied.length > 0 && h("p", { class: "denied" }, "Denied, whatever else they hold:"),
    byAction(domain, denied, "loss"),
  ]);
  return card({ title: "What they may do", about: rights.total > 0 && "Through all their roles and groups. Choose one to see why." },
    rights.total ? lines(rights.items.map(item)) : nothing("Nothing yet."), pager(rights, "rights"));
}
