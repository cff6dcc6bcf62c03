// Roles, each as a grid of objects by actions.

import { get } from "../api.js";
import { ask } from "../dialog.js";
import { button, h } from "../dom.js";
import { draftBar } from "../draft.js";
import { askForPermission, grantButton, removeButton } from "../edits.js";
import { searchField, textField } from "../fields.js";
import { grid } from "../grid.js";
import { card, line, lines, toolbar } from "../layout.js";
import { t } from "../messages.js";
import { subjectName, where } from "../names.js";
import { nothing, notice, state, superNotice } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { domainPicker } from "../pickers.js";
import { region } from "../region.js";
import { amend, href } from "../router.js";
import { rowSentence, rowSource } from "../sentences.js";
import { session } from "../session.js";
import { has, model } from "../shapes.js";
import { audienceText, number } from "../words.js";

export default {
  name: "roles", section: t("section.access"), symbol: "role", followsRoles: true,
  title: () => "Roles",
  about: () => "A role is a set of permissions. Changing one changes the rights of everyone who holds it.",
  open() {
    const results = region();
    const search = searchField("Find a role", "Search by name", (q) => amend({ q, page: "", role: "" }, { replace: true }));
    const place = domainPicker({ label: "As it applies in", onchange: (domain) => (domain ? amend({ domain: domain.name }) : place.set(applied)) });
    const placed = has([...model().grant, ...model().permission], "dom");
    let applied = null;
    return {
      content: [toolbar(search.element, placed && place.element, session.me.edit_everywhere && button("New role", askForRole, { symbol: "plus" })), results.element, draftBar],
      update(parameters) {
        search.show(parameters.q);
        results.load(async (signal) => {
          const roles = await getPage("roles", { domain: parameters.domain, q: parameters.q }, parameters.page, signal);
          place.set((applied = roles.domain));
          const chosen = await choose(roles, parameters.role, signal);
          if (!chosen) return state("role", "No roles found", parameters.q ? "No role has that in its name." : "There are no roles here yet.");
          return h("div", { class: "master" }, list(roles, chosen.entry, parameters), detail(chosen));
        });
      },
    };
  },
};

function askForRole() {
  const name = textField("Name", { hint: "You choose its permissions next." });
  ask({
    title: "New role", fields: name.element, submitText: "Continue",
    proceed() {
      amend({ role: name.text(), q: "", page: "" });
      return true;
    },
  });
}

/** Finds the named role, on this page or off it. One that no row names yet is shown empty. */
async function choose(roles, name, signal) {
  if (!name) return roles.items.length > 0 && { roles, entry: roles.items[0] };
  const find = (answer) => answer.items.find((item) => item.role.name === name);
  const source = find(roles) ? roles : await get("roles", { domain: roles.domain.name, q: name, limit: 1000 }, signal);
  if (find(source)) return { roles: source, entry: find(source) };
  if (source.total > source.items.length) return null;
  return { roles: source, entry: { role: { name, label: name }, includes: [], cells: [] }, unsaved: true };
}

function list(roles, chosen, parameters) {
  const item = ({ role, cells }) => h("li", {},
    h("a", { href: href("roles", { ...parameters, role: role.name }), "aria-current": role.name === chosen.role.name && "true", "data-key": `role ${role.name}` },
      h("bdi", { class: "grow" }, role.label), " ", h("small", { title: "Permissions" }, number(cells.length))));
  const unlisted = roles.too_many && nothing(`There may be more groups in ${roles.too_many.join(" and ")}. Search for one by its full name.`);
  return h("nav", { class: "card index", "aria-label": "Roles" }, h("ul", {}, roles.items.map(item)), unlisted, pager(roles));
}

function detail({ roles, entry, unsaved }) {
  const { role, includes } = entry;
  const { domain, editable } = roles;
  const included = (row) => line([subjectName(row.role), " ", where(row.domain), rowSource(row)], removeButton(row));
  const denying = [...new Map((entry.denied ?? []).flatMap((cell) => cell.rows).map((row) => [row.key, row])).values()];
  return h("div", { class: "stack" },
    role.held_by && notice("info", `This role is held by ${audienceText(role.held_by)}.`),
    superNotice(role),
    unsaved && notice("info", session.me.edit_everywhere ? "This role does not exist yet. It will once you save its first permission." : "No row that you may see names this role."),
    card({
      title: h("bdi", {}, role.label),
      about: ["What it may do ", where(domain), ". ", editable ? "Tick or untick, then preview." : "You may not edit it here."],
      actions: h("a", { class: "button small", href: href("people", { subject: role.name }) }, "Who holds it"),
    },
    grid(roles, entry),
    editable && (session.me.edit_everywhere || model().denies) && h("footer", {}, button(model().denies ? "Allow or deny" : "Another permission", () => askForPermission(role, domain), { look: "small", symbol: "plus" }))),
    denying.length > 0 && card({ title: "Rows that deny", about: "A deny wins over every row that allows." },
      lines(denying.map((row) => line(rowSentence(row), removeButton(row))))),
    card({
      title: "Roles that it includes", about: "Their permissions come with it.",
      actions: editable && grantButton("Include a role", { subject: role, domain }, "small"),
    }, includes.length ? lines(includes.map(included)) : nothing(session.me.watch_everywhere ? "None." : "None within your own domains.")));
}
