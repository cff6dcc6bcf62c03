// Draws an explanation as a path from the subject, through its roles, to the permission.

import { h, icon } from "./dom.js";
import { avatar, subjectName, where } from "./names.js";
import { permissionName, rowSentence, rowSource } from "./sentences.js";

function stop(marker, link, name, look) {
  return h("li", { class: look }, marker, h("div", { class: "grow" }, link && h("small", {}, link), " ", h("div", {}, name)));
}

function marker(symbol, look = "square") {
  return h("span", { class: `avatar ${look}` }, icon(symbol));
}

function step({ row, hidden }) {
  if (hidden) return stop(marker("lock"), "through", "rows in a wider domain, which you may not see", "unseen");
  if (!row.subject) return stop(marker("rows"), "by the row", rowSentence(row));
  if (row.role) return stop(marker("role"), row.subject.person ? "has the role" : "which has the role", [subjectName(row.role), " ", where(row.domain), rowSource(row)]);
  if (row.deny) return stop(marker("no", "loss"), "is stopped by the row", rowSentence(row), "broken");
  return stop(marker("yes", "gain"), row.subject.person ? "may" : "which may", [permissionName(row), " ", where(row.domain)]);
}

/** Draws a path for each permission that the question needs. */
export function paths(explanation) {
  const { subject, needs = [], step: failed } = explanation;
  if (!needs.length) return path(explanation);
  return h("div", { class: "stack" }, needs.map((need, i) => h("section", { class: "need" },
    h("h3", {}, i ? "It also needs " : "It needs ", permissionName(need)),
    path({ ...need, subject, allowed: need.held, step: failed }))));
}

function path(explanation) {
  const { subject, allowed, path: steps } = explanation;
  const reached = steps.at(-1)?.row && !steps.at(-1).row.role;
  const isSuper = (steps.length ? steps.at(-1).row?.role : subject)?.super;
  const ending = allowed
    ? !reached && stop(marker("yes", "gain"), isSuper ? "is a super-administrator, and so may" : "and so may", permissionName(explanation))
    : !reached && stop(marker("no", "loss"), ...obstacle(explanation), "broken");
  return h("ol", { class: "path" }, stop(avatar(subject), null, subjectName(subject)), steps.map(step), ending);
}

// A failing step of 2 is a missing target, and 3 an unmet condition.
function obstacle(explanation) {
  if (explanation.step === 2) return ["is stopped, because", "the target does not exist"];
  if (explanation.step === 3) return ["is stopped, whatever their roles, by", "a condition of the operation"];
  if (explanation.path.length) return ["is stopped by a row that denies", permissionName(explanation)];
  return ["has no role here that may", permissionName(explanation)];
}
