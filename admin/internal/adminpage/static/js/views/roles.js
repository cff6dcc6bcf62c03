// Roles, each as a grid of objects by actions.

import { get } from "../api.js";
import { ask } from "../dialog.js";
import { button, h } from "../dom.js";
import { draftBar } from "../draft.js";
import { askForPermission, grantButton, removeButton } from "../edits.js";
import { searchField, textField } from "../fields.js";
import { grid } from "../grid.js";
import { card, line, lines, toolbar } from "../layout.js";
import { list, t } from "../messages.js";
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
  title: () => t("roles.title"),
  about: () => t("roles.about"),
  open() {
    const results = region();
    const search = searchField(t("roles.find"), t("roles.find.hint"), (q) => amend({ q, page: "", role: "" }, { replace: true }));
    const place = domainPicker({ label: t("roles.place"), onchange: (domain) => (domain ? amend({ domain: domain.name }) : place.set(applied)) });
    const placed = has([...model().grant, ...model().permission], "dom");
    let applied = null;
    return {
      content: [toolbar(search.element, placed && place.element, session.me.edit_everywhere && button(t("roles.new"), askForRole, { symbol: "plus" })), results.element, draftBar],
      update(parameters) {
        search.show(parameters.q);
        results.load(async (signal) => {
          const roles = await getPage("roles", { domain: parameters.domain, q: parameters.q }, parameters.page, signal);
          place.set((applied = roles.domain));
          const chosen = await choose(roles, parameters.role, signal);
          if (!chosen) return state("role", t("roles.none"), parameters.q ? t("roles.none.matching") : t("roles.none.yet"));
          return h("div", { class: "master" }, index(roles, chosen.entry, parameters), detail(chosen));
        });
      },
    };
  },
};

function askForRole() {
  const name = textField(t("roles.new.name"), { hint: t("roles.new.hint") });
  ask({
    title: t("roles.new"), fields: name.element, submitText: t("roles.new.continue"),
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

function index(roles, chosen, parameters) {
  const item = ({ role, cells }) => h("li", {},
    h("a", { href: href("roles", { ...parameters, role: role.name }), "aria-current": role.name === chosen.role.name && "true", "data-key": `role ${role.name}` },
      h("bdi", { class: "grow" }, role.label), " ", h("small", { title: t("roles.count") }, number(cells.length))));
  const unlisted = roles.too_many && nothing(t("roles.unlisted", { tables: list(roles.too_many) }));
  return h("nav", { class: "card index", "aria-label": t("roles.title") }, h("ul", {}, roles.items.map(item)), unlisted, pager(roles));
}

function detail({ roles, entry, unsaved }) {
  const { role, includes } = entry;
  const { domain, editable } = roles;
  const included = (row) => line([subjectName(row.role), " ", where(row.domain), rowSource(row)], removeButton(row));
  const denying = [...new Map((entry.denied ?? []).flatMap((cell) => cell.rows).map((row) => [row.key, row])).values()];
  return h("div", { class: "stack" },
    role.held_by && notice("info", t("roles.heldBy", { audience: audienceText(role.held_by) })),
    superNotice(role),
    unsaved && notice("info", session.me.edit_everywhere ? t("roles.unsaved") : t("roles.unseen")),
    card({
      title: h("bdi", {}, role.label),
      about: editable ? t("roles.editable", { where: where(domain) }) : t("roles.fixed", { where: where(domain) }),
      actions: h("a", { class: "button small", href: href("people", { subject: role.name }) }, t("roles.holders")),
    },
    role.description && h("p", { class: "description" }, h("bdi", {}, role.description)),
    grid(roles, entry),
    editable && (session.me.edit_everywhere || model().denies) && h("footer", {}, button(model().denies ? t("roles.allowOrDeny") : t("roles.another"), () => askForPermission(role, domain), { look: "small", symbol: "plus" }))),
    denying.length > 0 && card({ title: t("roles.denies"), about: t("roles.denies.about") },
      lines(denying.map((row) => line(rowSentence(row), removeButton(row))))),
    card({
      title: t("roles.includes"), about: t("roles.includes.about"),
      actions: editable && grantButton(t("roles.include"), { subject: role, domain }, "small"),
    }, includes.length ? lines(includes.map(included)) : nothing(session.me.watch_everywhere ? t("roles.includes.none") : t("roles.includes.noneSeen"))));
}
