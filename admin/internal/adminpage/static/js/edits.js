// The forms and buttons that lead to a preview.

import { ask } from "./dialog.js";
import { button, h } from "./dom.js";
import { endField, withEnd } from "./ending.js";
import { field, select, textField } from "./fields.js";
import { t } from "./messages.js";
import { where } from "./names.js";
import { domainPicker, rolePicker, subjectPicker } from "./pickers.js";
import { reviewChange } from "./review.js";
import { rowSentence, rowText } from "./sentences.js";
import { domainWord, session } from "./session.js";
import { grantRow, has, model, permissionRow } from "./shapes.js";

export function reviewRemoval(rows) {
  const [{ role, deny, subject }] = rows;
  const one = role ? t("edits.remove.role") : deny ? t("edits.remove.deny") : t("edits.remove.permission");
  return reviewChange(rows.length === 1 && subject ? one : t("edits.remove.entries", { count: rows.length }), { remove: rows.map((row) => row.key) });
}

export function removeButton(row) {
  const sort = row.role ? "role" : "other";
  return row.editable && button(t("edits.remove", { sort }), () => reviewRemoval([row]), { look: "small quiet", label: t("edits.remove.label", { sort, what: rowText(row) }) });
}

export function changeButton(row) {
  // The key stays when the end moves, so that focus comes back.
  return row.editable && row.role && !row.problem
    && button(t("edits.change"), () => askForChange([row]), { look: "small", label: t("edits.change.label", { what: rowText(row) }), key: `change ${row.key}` });
}

export function rowButtons(row) {
  return row.editable && h("div", { class: "row-buttons" }, changeButton(row), removeButton(row));
}

/** Any of subject, role and domain may be filled in beforehand. */
export function grantButton(text, known = {}, look = "primary") {
  return model().grant.length > 0 && button(text, () => askForGrant(known), { look, symbol: "plus" });
}

function askForGrant({ subject, role, domain }) {
  const who = subjectPicker({ label: t("edits.who"), required: true, several: true, value: subject });
  const place = has(model().grant, "dom") && placePicker(domain, { several: true });
  const places = () => (place ? place.values() : [undefined]);
  const what = grantableRole({ required: true, value: role, domain: () => places()[0] });
  const end = endField();
  const rows = () => who.values().flatMap((each) => places().map((at) => withEnd(grantRow(each.name, what.value.name, at?.name), end.value())));
  ask({
    title: t("edits.grant"),
    fields: [who.element, place.element, what.element, end.element],
    proceed: () => reviewChange(t("edits.grant"), { add: rows() }),
  });
}

/** Changes the role or the end of some grants, in place. */
export function askForChange(given) {
  const rows = given.filter((row) => row.role);
  const [first] = rows;
  const shared = (part) => rows.every((row) => part(row) === part(first));
  const sameRole = shared((row) => row.role.name);
  const what = grantableRole({ required: sameRole, value: sameRole ? first.role : null, domain: () => first.domain, ...(!sameRole && { placeholder: t("edits.asItIs") }) });
  const running = rows.filter((row) => !row.ended);
  const end = endField({
    keep: running.length > 0 && rows.some((row) => row.until) && t("edits.asItIs"), from: shared((row) => row.until) && first.until, chosen: !running.length && "2w",
  });

  function proceed() {
    const keeping = end.value() === undefined;
    const wanted = (keeping ? running : rows).map((row) => ({ row, role: what.value?.name ?? row.role.name, until: keeping ? row.until : end.value() }));
    const differing = wanted.filter(({ row, role, until }) => role !== row.role.name || (until ?? null) !== (row.until ?? null));
    return reviewChange(t("edits.change.title"), {
      add: (differing.length ? differing : wanted).map(({ row, role, until }) => withEnd(grantRow(row.subject.name, role, row.domain.name), until)),
      remove: differing.filter(({ row, role }) => role !== row.role.name).map(({ row }) => row.key),
    });
  }

  const about = rows.length === 1 ? rowSentence(first, { link: false }) : t("edits.change.several", { count: rows.length });
  const mixed = running.length > 0 && running.length < rows.length && h("p", { class: "hint" }, t("edits.change.ended"));
  return ask({ title: t("edits.change.title"), fields: [h("p", { class: "muted" }, about), what.element, end.element, mixed], proceed });
}

function grantableRole(settings) {
  return rolePicker({ label: t("edits.role"), hint: !session.me.edit_everywhere && t("edits.role.hint"), ...settings });
}

function placePicker(value, settings) {
  return domainPicker({
    label: t("edits.where"), required: true, editable: true, value,
    placeholder: t("edits.where.search", { place: domainWord() }), hint: model().nested && t("edits.where.hint"), ...settings,
  });
}

/** Asks for the subject and the domain too, unless they are given. */
export function askForPermission(subject, domain) {
  const { permission: shape, denies } = model();
  const title = denies ? t("edits.allowOrDeny") : t("edits.addPermission");
  const who = !subject && subjectPicker({ label: t("edits.who"), required: true, otherwise: t("edits.roleByName") });
  const place = !domain && has(shape, "dom") && placePicker(null);
  const effect = denies && select([["allow", t("edits.allow")], ["deny", t("edits.deny")]]);
  const action = has(shape, "act") && textField(t("edits.action"), { hint: t("edits.action.hint", { names: h("code", {}, session.vocabulary.actions.slice(0, 8).join(", ")) }) });
  const object = has(shape, "obj") && textField(t("edits.object"), { hint: t("edits.object.hint") });
  const own = shape.filter((each) => !each.means).map(({ name }) => ({ name, ...textField(name) }));
  const row = () => permissionRow({
    sub: (subject ?? who.value).name, dom: (domain ?? place.value)?.name,
    obj: object && object.text(), act: action && action.text(), ...(effect && { eft: effect.value }),
  }, Object.fromEntries(own.map((each) => [each.name, each.text()])));
  const named = subject && h("bdi", { class: "role" }, subject.label);
  ask({
    title,
    fields: [
      subject && h("p", { class: "muted" }, domain ? t("edits.forThere", { who: named, where: where(domain, { link: false }) }) : t("edits.for", { who: named })),
      who.element, place.element, action.element, object.element, own.map((each) => each.element),
      effect && field(t("edits.effect"), effect, { hint: t("edits.effect.hint") }),
    ],
    proceed: () => reviewChange(title, { add: [row()] }),
  });
}

/** The default model gives permissions to roles, in their grids. Others often name a person, or deny. */
export function permissionButton(subject) {
  const { standard_model: standard, ordinary_model: ordinary } = session.me;
  return ordinary && !standard && button(model().denies ? t("edits.allowOrDeny") : t("edits.addPermission"), () => askForPermission(subject), { symbol: "plus" });
}

/** For rows whose meaning the page does not know, such as those that group objects. */
export function askForRow() {
  const type = textField(t("edits.type"), { hint: t("edits.type.hint") });
  const values = [1, 2, 3, 4, 5, 6].map((n) => textField(t("edits.field", { n }), { required: n === 1 }));
  ask({
    title: t("edits.addEntry"),
    fields: [type.element, h("div", { class: "pairs" }, values.map((value) => value.element))],
    proceed() {
      const fields = [type, ...values].map((each) => each.text());
      return reviewChange(t("edits.addEntry"), { add: [fields.slice(0, fields.findLastIndex(Boolean) + 1)] });
    },
  });
}
