// "May X do Y to Z?"

import { get } from "../api.js";
import { h, icon } from "../dom.js";
import { changeButton, grantButton } from "../edits.js";
import { toolbar } from "../layout.js";
import { t } from "../messages.js";
import { trail } from "../names.js";
import { state } from "../notices.js";
import { paths } from "../path.js";
import { subjectPicker } from "../pickers.js";
import { deedAndTarget, deedText, obstacleText } from "../question.js";
import { region } from "../region.js";
import { amend, href } from "../router.js";
import { rowSentence } from "../sentences.js";
import { isDomain, mayBringGroups, mayEdit, session } from "../session.js";
import { isEverywhere, thingText } from "../words.js";

export default {
  name: "check", section: t("section.access"), symbol: "question",
  title: () => t("check.title"),
  about: () => t("check.about"),
  open() {
    const results = region();
    const who = subjectPicker({ label: t("check.person"), onchange: (subject) => amend({ subject: subject?.name }) });
    const form = deedAndTarget(t("check.deed"), t("check.target"));
    return {
      content: [toolbar(who.element, form.elements), results.element],
      update({ subject, ...parameters }) {
        who.show(subject);
        const question = form.show(parameters);
        results.load(async (signal) => {
          if (!subject || !question) return state("question", t("check.ask"), t("check.ask.advice"));
          const explanation = await get("explain", { subject, ...question }, signal);
          who.set(explanation.subject);
          form.target.set(explanation.target);
          return answer(explanation, question);
        });
      },
    };
  },
};

function verdict({ allowed, subject, target, ...deed }) {
  const values = { allowed, who: h("bdi", {}, subject.label), deed: h("bdi", {}, deedText(deed)), target: h("bdi", {}, thingText(target)) };
  return h("div", { class: `verdict ${allowed ? "gain" : "loss"}`, role: "status" },
    h("span", { class: "emblem" }, icon(allowed ? "yes" : "no")),
    h("div", { class: "grow" },
      h("h2", {}, allowed ? t("check.yes") : t("check.no")),
      h("p", {}, isEverywhere(target) ? t("check.verdict.everywhere", values) : t("check.verdict", values))));
}

function answer(explanation, question) {
  const { allowed, step, subject, target, chain, ended } = explanation;
  const around = chain.filter((domain) => domain.name !== target.name);
  // A refusal has a path only if a row denies, and then no role helps.
  const denied = (explanation.needs ?? [{ held: allowed, path: explanation.path }]).some((need) => !need.held && need.path.length > 0);
  const lacksRole = step === 4 && !denied;
  const place = chain.find((domain) => domain.name !== "*" && isDomain(domain)) ?? (chain.length > 1 ? chain.at(-1) : null);
  const part = (title, ...content) => h("div", {}, h("h3", {}, title), content);
  return h("section", { class: "card" },
    verdict(explanation),
    h("div", { class: "explanation" },
      paths(explanation),
      h("div", { class: "stack" },
        around.length > 0 && part(t("check.lies"),
          h("p", {}, trail(around), " › ", h("bdi", {}, thingText({ ...target, in: null }))),
          h("p", { class: "hint" }, t("check.lies.hint"))),
        !allowed && !lacksRole && part(t("check.stops"), h("p", {}, denied ? t("check.denied") : obstacleText(explanation))),
        ended && part(t("check.ended"), h("p", {}, rowSentence(ended))),
        allowed && explanation.untested && h("p", { class: "hint" }, t("question.untested")),
        lacksRole && mayBringGroups(subject) && h("p", { class: "hint" }, t("check.groups")),
        h("div", { class: "actions" },
          ended && changeButton(ended),
          lacksRole && mayEdit() && grantButton(t("people.grant"), { subject, domain: place }, ""),
          session.me.ordinary_model && h("a", { class: "button", href: href("who", question) }, t("check.whoElse"))))));
}
