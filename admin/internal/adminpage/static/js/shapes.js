// Makes rows as the application's model has them.

import { session } from "./session.js";

export function model() {
  return session.vocabulary.model;
}

/** Whether a shape, such as model().grant, has a field with a meaning. */
export function has(shape, meaning) {
  return shape.some((field) => field.means === meaning);
}

export function grantRow(sub, role, dom) {
  return ["g", ...model().grant.map((field) => ({ sub, role, dom })[field.means])];
}

/** parts has values by their meaning, and own those of the model's further fields by their name. */
export function permissionRow(parts, own = {}) {
  return ["p", ...model().permission.map((field) => (field.means ? { eft: "allow", ...parts }[field.means] : own[field.name]))];
}
