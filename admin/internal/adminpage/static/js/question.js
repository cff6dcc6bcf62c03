// The parts of a question that "Check access" and "Who can?" share: what is done, and to which thing.

import { h } from "./dom.js";
import { field } from "./fields.js";
import { list, t } from "./messages.js";
import { thingPicker } from "./pickers.js";
import { amend } from "./router.js";
import { isPattern, session } from "./session.js";
import { model } from "./shapes.js";
import { capital, description, objectText, operationText, permissionText } from "./words.js";

/** A kind, and those around it of which an operation on it can be asked too. */
function kindsAround(name) {
  const kind = session.vocabulary.kinds.find((known) => known.name === name);
  return [name, ...(kind?.parent && model().nested ? kindsAround(kind.parent) : [])];
}

export function deedText(deed) {
  return deed.operation ? operationText(deed.operation) : permissionText(deed);
}

/** show(parameters) returns the question for the API, if it is whole. */
export function deedAndTarget(deedLabel, targetLabel) {
  const kinds = () => what.chosen().kind && kindsAround(what.chosen().kind);
  const what = deedSelect(deedLabel, ({ operation, object, action }) => {
    const fits = !kinds() || kinds().some((kind) => target.value?.name.startsWith(`${kind}:`));
    amend({ operation, object, action, page: "", ...(!fits && { target: "" }) });
  });
  const target = thingPicker({ label: targetLabel, kinds, onchange: (thing) => amend({ target: thing?.name, page: "" }) });
  return {
    elements: [what.element, target.element], target,
    show({ target: ref, operation, object, action }) {
      const deed = operation ? { operation } : { object, action };
      what.show(deed);
      target.show(ref);
      return ref && (operation || (object && action)) ? { target: ref, ...deed } : null;
    },
  };
}

/** A deed is an operation with its kind, or a bare object and action. */
function deedSelect(label, onchange) {
  const { operations, permissions } = session.vocabulary;
  const deeds = new Map();
  const keyOf = ({ operation, object, action }) => (operation || (object && action) ? JSON.stringify([operation, object, action]) : "");
  const option = (deed) => {
    deeds.set(keyOf(deed), deed);
    return h("option", { value: keyOf(deed) }, deed.operation ? capital(deedText(deed)) : deedText(deed));
  };
  const chosen = () => deeds.get(control.value) ?? {};
  const control = h("select", { onchange: () => onchange(chosen()) },
    h("option", { value: "" }, t("question.choose")),
    operations.length > 0 && h("optgroup", { label: t("question.operations") }, operations.map(({ name, kind }) => option({ operation: name, kind }))),
    h("optgroup", { label: t("question.permissions") }, permissions.filter((p) => !isPattern(p)).map(option)));
  return {
    element: field(label, control), chosen,
    show(deed) {
      if (keyOf(deed) && !deeds.has(keyOf(deed))) control.append(option(deed));
      control.value = keyOf(deed);
    },
  };
}

/** Says what stops everyone, at a failing step of 2 or 3. */
export function obstacleText({ step, unmet = "", operation }) {
  if (step === 2) return t("question.missing");
  const note = description("operations", operation);
  return [conditionText(unmet), note && [" ", h("bdi", {}, note)]];
}

const valueWords = new Map([["true", t("question.value.yes")], ["false", t("question.value.no")], ["null", t("question.value.empty")]]);

/** The API spells a condition as: comic.state is "open" or null. */
function conditionText(unmet) {
  const [, column, spelled] = unmet.match(/^(.+?) is (.+)$/s) ?? [];
  if (!column) return t("question.unmet");
  const values = spelled.match(/"(?:[^"\\]|\\.)*"|\S+/g).filter((word) => word !== "or");
  const worded = (value) => t("question.value", { value: valueWords.get(value) ?? h("bdi", {}, value.replace(/^"(.*)"$/s, "$1")) });
  return t("question.unmet.column", { column: h("bdi", {}, objectText(column)), values: list(values.map(worded), "disjunction") });
}
