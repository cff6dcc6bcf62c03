// Draws an explanation as a path from the subject, through its roles, to the permission.

import { h, icon, joined } from "./dom.js";
import { t } from "./messages.js";
import { avatar, subjectName, where } from "./names.js";
import { ending, permissionName, rowSentence, rowSource } from "./sentences.js";

function stop(marker, link, name, look) {
  return h("li", { class: look }, marker, h("div", { class: "grow" }, link && h("small", {}, link), " ", h("div", {}, name)));
}

function marker(symbol, look = "square") {
  return h("span", { class: `avatar ${look}` }, icon(symbol));
}

/** A path holds only in its innermost place, so just the first step there names it. Any other place would read as a wider right. */
function placedStep(steps, chain) {
  const depths = steps.map(({ row }) => chain.findIndex((place) => place.name === row?.domain?.name)).map((at) => (at < 0 ? Infinity : at));
  return steps[depths.indexOf(Math.min(...depths))];
}

function placed(gift, step, steps, chain) {
  return step === placedStep(steps, chain) ? t("sentence.giftWhere", { gift, where: where(step.row.domain) }) : gift;
}

function stepStop(step, steps, chain) {
  const { row, hidden } = step;
  if (hidden) return stop(marker("lock"), t("path.through"), t("path.hidden"), "unseen");
  if (!row.subject) return stop(marker("rows"), t("path.byEntry"), rowSentence(row));
  if (row.role) {
    const link = row.membership ? t("path.member") : row.subject.person ? t("path.hasRole") : t("path.whichHasRole");
    return stop(marker("role"), link, [placed(subjectName(row.role), step, steps, chain), ending(row), rowSource(row)]);
  }
  if (row.deny) return stop(marker("no", "loss"), t("path.stoppedBy"), rowSentence(row), "broken");
  return stop(marker("yes", "gain"), row.subject.person ? t("path.may") : t("path.soMay"), placed(permissionName(row), step, steps, chain));
}

/** Draws a path for each permission that the question needs. */
export function paths(explanation) {
  const { subject, chain, needs = [], step: failed } = explanation;
  if (!needs.length) return path(explanation);
  return h("div", { class: "stack" }, needs.map((need, i) => h("section", { class: "need" },
    h("h3", {}, i ? t("path.alsoNeeds", { permission: permissionName(need) }) : t("path.needs", { permission: permissionName(need) })),
    path({ ...need, subject, chain, allowed: need.held, step: failed }))));
}

function path(explanation) {
  const { subject, allowed, chain, path: steps } = explanation;
  const reached = steps.at(-1)?.row && !steps.at(-1).row.role;
  const isSuper = (steps.length ? steps.at(-1).row?.role : subject)?.super;
  const last = allowed
    ? !reached && stop(marker("yes", "gain"), isSuper ? t("path.superMay") : t("path.soMay"), permissionName(explanation))
    : !reached && stop(marker("no", "loss"), ...obstacle(explanation), "broken");
  return h("ol", { class: "path" }, stop(avatar(subject), null, subjectName(subject)), steps.map((step) => stepStop(step, steps, chain)), last);
}

// A failing step of 2 is a missing target, and 3 an unmet condition.
function obstacle(explanation) {
  if (explanation.step === 2) return [t("path.stopped"), t("path.missing")];
  if (explanation.step === 3) return [t("path.stoppedAnyway"), t("path.condition")];
  if (explanation.path.length) return [t("path.denied"), permissionName(explanation)];
  return [t("path.noRole"), permissionName(explanation)];
}

/** A path in one line. It stops at the grant that names the place, unless one further on ends or is kept in a table. */
export function reason(subject, steps, chain) {
  if (!steps.length) return t("path.reason.super");
  if (steps.every((step) => step.hidden)) return t("path.reason.above");
  const decisive = steps.indexOf(placedStep(steps, chain));
  const told = steps.filter(({ row }, i) => row?.subject && (i <= decisive || row.until || row.source?.table));
  return joined(told.map((step, i) => {
    const { row } = step;
    const gift = placed(row.role ? subjectName(row.role) : t("sentence.gift.may", { permission: permissionName(row) }), step, steps, chain);
    // The grant that made them a member is out of sight, but its group is not.
    return [i === 0 && row.subject.name !== subject.name && [subjectName(row.subject), " › "], gift, ending(row), rowSource(row)];
  }), " › ");
}
