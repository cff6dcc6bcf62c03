// "Who can do Y to Z?"

import { h } from "../dom.js";
import { card, line, lines, toolbar } from "../layout.js";
import { t } from "../messages.js";
import { avatar, subjectName } from "../names.js";
import { nothing, notice, state } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { reason } from "../path.js";
import { deedAndTarget, deedText, obstacleText } from "../question.js";
import { region } from "../region.js";
import { href } from "../router.js";
import { comesWithSignIn } from "../session.js";
import { audienceText, capital, thingText } from "../words.js";

export default {
  name: "who", section: t("section.access"), symbol: "search", followsRoles: true,
  title: () => t("who.title"),
  about: () => t("who.about"),
  open() {
    const results = region();
    const form = deedAndTarget(t("who.deed"), t("who.target"));
    return {
      content: [toolbar(form.elements), results.element],
      update(parameters) {
        const question = form.show(parameters);
        results.load(async (signal) => {
          if (!question) return state("search", t("who.ask"), t("who.ask.advice"));
          const who = await getPage("who", question, parameters.page, signal);
          form.target.set(who.target);
          return answer(who, question);
        });
      },
    };
  },
};

function answer(who, question) {
  const item = ({ subject, path, needs = [{ path }] }) => line(
    h("div", { class: "holder" },
      avatar(subject),
      h("div", { class: "grow" }, subjectName(subject), " ",
        !subject.person && h("small", {}, comesWithSignIn(subject) ? t("people.signInGroup") : capital(audienceText(subject.held_by)))), " ",
      h("div", { class: "sentence" }, needs.map((need) => h("div", {}, reason(subject, need.path, who.chain))))),
    h("a", { class: "button small", href: href("check", { subject: subject.name, ...question }), "aria-label": t("who.why.label", { name: subject.label }) }, t("who.why")));
  return [
    who.untested && notice("info", t("question.untested")),
    card({ title: t("who.answer", { deed: h("bdi", {}, deedText(who)), target: h("bdi", {}, thingText(who.target)) }), about: who.total > 0 && t("who.count", { count: who.total }) },
      who.total ? lines(who.items.map(item)) : nothing(who.step ? t("who.stopped", { why: obstacleText(who) }) : t("who.nobody")), pager(who)),
  ];
}
