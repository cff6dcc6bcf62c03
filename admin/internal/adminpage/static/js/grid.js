// Draws what a role may do as a grid of objects by actions.

import { h, icon, spoken } from "./dom.js";
import { draft, drafted } from "./draft.js";
import { t } from "./messages.js";
import { isPattern, session } from "./session.js";
import { permissionRow } from "./shapes.js";
import { actionText, capital, isEverywhere, objectText, permissionText, thingText } from "./words.js";

const keyOf = ({ object, action }) => JSON.stringify([object, action]);

/** roles is an answer of the API, and entry one of its items. */
export function grid(roles, entry) {
  const held = new Map(entry.cells.map((cell) => [keyOf(cell), cell]));
  const denied = new Map(entry.denied?.map((cell) => [keyOf(cell), cell]));
  const addable = new Set(roles.addable.map(keyOf));
  const inUse = new Set(session.vocabulary.permissions.map(keyOf));

  function cell(permission) {
    const key = keyOf(permission);
    const holding = held.get(key);
    const fields = permissionRow({ sub: entry.role.name, dom: roles.domain.name, obj: permission.object, act: permission.action });
    if (denied.has(key)) return h("td", { class: "loss" }, h("span", { class: "denied" }, icon("no")), h("small", {}, t("grid.denied")));
    if (holding?.direct) {
      const [own, other] = holding.rows;
      return own.editable ? tick(permission, fields, own, other && t("grid.also", { source: source(other, entry, permission) })) : granted();
    }
    if (holding) return granted(source(holding.rows[0], entry, permission));
    if (addable.has(key)) return tick(permission, fields);
    return h("td", {}, inUse.has(key) && h("span", { class: "lacking" }, icon("minus")), spoken(t("grid.no")));
  }

  return h("div", { class: "scroller", role: "region", "aria-label": t("grid.label", { role: entry.role.label }), tabindex: 0 },
    h("table", { class: "grid" },
      h("thead", {}, h("tr", {}, h("th", { scope: "col" }, spoken(t("grid.object"))), roles.actions.map((action) => h("th", { scope: "col" }, actionText(action))))),
      h("tbody", {}, roles.objects.map((object) =>
        h("tr", {}, h("th", { scope: "row", title: object }, h("bdi", {}, capital(objectText(object)))), roles.actions.map((action) => cell({ object, action, pattern: isPattern({ object, action }) })))))));
}

function source(row, entry, permission) {
  if (!row) return entry.role.super ? t("grid.byRules") : t("grid.inherited");
  if (row.subject.name !== entry.role.name) return t("grid.via", { role: row.subject.label });
  if (keyOf(row) !== keyOf(permission)) return row.pattern ? t("grid.byPattern") : t("grid.by", { permission: permissionText(row) });
  return isEverywhere(row.domain) ? t("grid.setEverywhere") : t("grid.setIn", { place: thingText(row.domain) });
}

function granted(note) {
  return h("td", {}, h("span", { class: "granted" }, icon("yes")), spoken(t("grid.yes")), " ", note && h("small", {}, note));
}

function tick(permission, fields, stored, note) {
  const mark = () => (element.className = box.checked === Boolean(stored) ? "" : box.checked ? "gain" : "loss");
  const box = h("input", {
    type: "checkbox", checked: drafted(fields, stored), "aria-label": permissionText(permission), "data-key": keyOf(permission),
    onchange() {
      draft(fields, stored, box.checked);
      mark();
    },
  });
  const element = h("td", {}, h("label", {}, box, note && h("small", {}, note)));
  mark();
  return element;
}
