// The forms and buttons that lead to a preview.

import { ask } from "./dialog.js";
import { button, h } from "./dom.js";
import { field, select, textField } from "./fields.js";
import { where } from "./names.js";
import { domainPicker, rolePicker, subjectPicker } from "./pickers.js";
import { reviewChange } from "./review.js";
import { rowText } from "./sentences.js";
import { domainWord, session } from "./session.js";
import { grantRow, has, model, permissionRow } from "./shapes.js";
import { count } from "./words.js";

export function reviewRemoval(rows) {
  const what = rows.length === 1 && rows[0].subject ? `a ${rows[0].role ? "grant" : rows[0].deny ? "deny" : "permission"}` : count(rows.length, "row");
  return reviewChange(`Remove ${what}`, { remove: rows.map((row) => row.key) });
}

export function removeButton(row) {
  return row.editable && button("Remove", () => reviewRemoval([row]), { look: "small quiet", label: `Remove: ${rowText(row)}` });
}

/** Any of subject, role and domain may be filled in beforehand. */
export function grantButton(text, known = {}, look = "primary") {
  return model().grant.length > 0 && button(text, () => askForGrant(known), { look, symbol: "plus" });
}

function askForGrant({ subject, role, domain }) {
  const who = subjectPicker({ label: "Who", required: true, value: subject });
  const place = has(model().grant, "dom") && placePicker(domain, "role");
  const what = rolePicker({
    label: "Role", required: true, value: role, domain: () => place?.value,
    hint: !session.me.edit_everywhere && "You can grant the roles that you hold there yourself.",
  });
  ask({
    title: "Grant a role",
    fields: [who.element, place?.element, what.element],
    proceed: () => reviewChange("Grant a role", { add: [grantRow(who.value.name, what.value.name, place?.value?.name)] }),
  });
}

function placePicker(value, what) {
  return domainPicker({
    label: "Where", required: true, editable: true, value,
    placeholder: `Search for a ${domainWord()}`, hint: model().nested && `The ${what} also holds in everything within it.`,
  });
}

/** Asks for the subject and the domain too, unless they are given. */
export function askForPermission(subject, domain) {
  const { permission: shape, denies } = model();
  const title = denies ? "Allow or deny" : "Add a permission";
  const who = !subject && subjectPicker({ label: "Who", required: true, otherwise: "a role of this name" });
  const place = !domain && has(shape, "dom") && placePicker(null, "row");
  const effect = denies && select([["allow", "Allow"], ["deny", "Deny"]]);
  const action = has(shape, "act") && textField("Action", { hint: `In use: ${session.vocabulary.actions.slice(0, 8).join(", ")}` });
  const object = has(shape, "obj") && textField("Object", { hint: "Spelled exactly as the application spells it." });
  const own = shape.filter((each) => !each.means).map(({ name }) => ({ name, ...textField(name) }));
  const row = () => permissionRow({
    sub: (subject ?? who.value).name, dom: (domain ?? place.value)?.name,
    obj: object && object.text(), act: action && action.text(), ...(effect && { eft: effect.value }),
  }, Object.fromEntries(own.map((each) => [each.name, each.text()])));
  ask({
    title,
    fields: [
      subject && h("p", { class: "muted" }, "For ", h("bdi", { class: "role" }, subject.label), domain && [" ", where(domain, { link: false })], "."),
      who.element, place.element, action.element, object.element, own.map((each) => each.element),
      effect && field("Effect", effect, { hint: "A deny wins over every row that allows." }),
    ],
    proceed: () => reviewChange(title, { add: [row()] }),
  });
}

/** The default model gives permissions to roles, in their grids. Others often name a person, or deny. */
export function permissionButton(subject) {
  const { standard_model: standard, ordinary_model: ordinary } = session.me;
  return ordinary && !standard && button(model().denies ? "Allow or deny" : "Add a permission", () => askForPermission(subject), { symbol: "plus" });
}

/** For rows whose meaning the page does not know, such as those that group objects. */
export function askForRow() {
  const type = textField("Type", { hint: "Such as p for a permission, or g for a grant." });
  const values = [1, 2, 3, 4, 5, 6].map((n) => textField(`Field ${n}`, { required: n === 1 }));
  ask({
    title: "Add a row",
    fields: [type.element, h("div", { class: "pairs" }, values.map((value) => value.element))],
    proceed() {
      const fields = [type, ...values].map((each) => each.text());
      return reviewChange("Add a row", { add: [fields.slice(0, fields.findLastIndex(Boolean) + 1)] });
    },
  });
}
