// "May X do Y to Z?"

import { get } from "../api.js";
import { h, icon } from "../dom.js";
import { grantButton } from "../edits.js";
import { field } from "../fields.js";
import { toolbar } from "../layout.js";
import { t } from "../messages.js";
import { trail } from "../names.js";
import { state } from "../notices.js";
import { paths } from "../path.js";
import { subjectPicker, thingPicker } from "../pickers.js";
import { region } from "../region.js";
import { amend } from "../router.js";
import { isDomain, isPattern, mayBringGroups, mayEdit, session } from "../session.js";
import { capital, isEverywhere, operationText, permissionText, sentence, thingText } from "../words.js";

export default {
  name: "check", section: t("section.access"), symbol: "question",
  title: () => "Check access",
  about: () => "Ask whether someone may do something, and see why.",
  open() {
    const results = region();
    const who = subjectPicker({ label: "May this person", onchange: (subject) => amend({ subject: subject?.name }) });
    const what = deedSelect((deed) => {
      // An operation takes one kind of thing.
      const fits = !deed.kind || target.value?.name.startsWith(`${deed.kind}:`);
      amend({ operation: deed.operation, object: deed.object, action: deed.action, ...(!fits && { target: "" }) });
    });
    const target = thingPicker({ label: "to this?", kind: () => what.chosen().kind, onchange: (thing) => amend({ target: thing?.name }) });
    return {
      content: [toolbar(who.element, what.element, target.element), results.element],
      update({ subject, target: ref, operation, object, action }) {
        const deed = operation ? { operation } : { object, action };
        who.show(subject);
        what.show(deed);
        target.show(ref);
        results.load(async (signal) => {
          if (!subject || !ref || !(operation || (object && action))) {
            return state("question", "Ask a question", "Choose who, what and to which thing. The answer appears here, with the roles that lead to it.");
          }
          const explanation = await get("explain", { subject, target: ref, ...deed }, signal);
          who.set(explanation.subject);
          target.set(explanation.target);
          return answer(explanation);
        });
      },
    };
  },
};

/** A deed is an operation with its kind, or a bare object and action. */
function deedSelect(onchange) {
  const { operations, permissions } = session.vocabulary;
  const deeds = new Map();
  const keyOf = ({ operation, object, action }) => (operation || (object && action) ? JSON.stringify([operation, object, action]) : "");
  const option = (deed) => {
    deeds.set(keyOf(deed), deed);
    return h("option", { value: keyOf(deed) }, deed.operation ? capital(operationText(deed.operation)) : permissionText(deed));
  };
  const chosen = () => deeds.get(control.value) ?? {};
  const control = h("select", { onchange: () => onchange(chosen()) },
    h("option", { value: "" }, "Choose…"),
    operations.length > 0 && h("optgroup", { label: "Operations" }, operations.map(({ name, kind }) => option({ operation: name, kind }))),
    h("optgroup", { label: "Permissions alone, without conditions" }, permissions.filter((p) => !isPattern(p)).map(option)));
  return {
    element: field("do this", control), chosen,
    show(deed) {
      if (keyOf(deed) && !deeds.has(keyOf(deed))) control.append(option(deed));
      control.value = keyOf(deed);
    },
  };
}

function answer(explanation) {
  const { allowed, step, subject, target, operation, chain } = explanation;
  const around = chain.filter((domain) => domain.name !== target.name);
  // A refusal has a path only if a row denies, and then no role helps.
  const denied = (explanation.needs ?? [{ held: allowed, path: explanation.path }]).some((need) => !need.held && need.path.length > 0);
  const lacksRole = step === 4 && !denied;
  return h("section", { class: "card" },
    h("div", { class: `verdict ${allowed ? "gain" : "loss"}`, role: "status" },
      h("span", { class: "emblem" }, icon(allowed ? "yes" : "no")),
      h("div", { class: "grow" },
        h("h2", {}, allowed ? "Yes" : "No"),
        h("p", {}, h("bdi", {}, subject.label), allowed ? " may " : " may not ", operation ? operationText(operation) : permissionText(explanation),
          isEverywhere(target) ? " everywhere" : [": ", h("bdi", {}, thingText(target))], "."))),
    h("div", { class: "explanation" },
      paths(explanation),
      h("div", { class: "stack" },
        around.length > 0 && h("div", {},
          h("h3", {}, "Where it lies"),
          h("p", {}, trail(around), " › ", h("bdi", {}, thingText(target))),
          h("p", { class: "hint" }, "A role granted in any domain along this chain counts.")),
        !allowed && !lacksRole && h("div", {}, h("h3", {}, "What stops it"), h("p", {}, sentence(explanation.reason))),
        lacksRole && mayBringGroups(subject) && h("p", { class: "hint" }, "The groups of their sign-in are not known here, and may allow it."),
        lacksRole && mayEdit() && grantButton("Grant a role", { subject, domain: chain.find((domain) => domain.name !== "*" && isDomain(domain)) ?? (chain.length > 1 ? chain.at(-1) : null) }, ""))));
}
