// A domain's people.

import { get } from "../api.js";
import { h, joined } from "../dom.js";
import { grantButton, removeButton } from "../edits.js";
import { card, line, lines, profile, tiles, toolbar } from "../layout.js";
import { t } from "../messages.js";
import { avatar, domainAvatar, domainName, subjectName, trail } from "../names.js";
import { nothing, sampled, state } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { domainPicker } from "../pickers.js";
import { region } from "../region.js";
import { go, href } from "../router.js";
import { rowGift, rowSource } from "../sentences.js";
import { comesWithSignIn, domainWord } from "../session.js";
import { model } from "../shapes.js";
import { audienceText, capital, isEverywhere, number, spaced, thingText } from "../words.js";

export default {
  name: "domains", section: t("section.access"), symbol: "domain", followsRoles: true, topic: "domain",
  title: () => `By ${domainWord()}`,
  about: () => "See who has a role there, and add or remove people.",
  open() {
    const results = region();
    const picker = domainPicker({
      label: `Find a ${domainWord()}`,
      onchange(domain) {
        picker.set(null);
        if (domain) go("domains", { domain: domain.name });
      },
    });
    return {
      content: [toolbar(picker.element), results.element],
      update: (parameters) => results.load((signal) => (parameters.domain ? holders(parameters, signal) : directory(signal))),
    };
  },
};

async function directory(signal) {
  const { items, more } = await get("pick/domains", { limit: 24 }, signal);
  if (!items.length) return state("domain", "Nothing to show yet", `You may not see the policy of any ${domainWord()} that exists.`);
  return tiles(items.map((domain) => ({
    link: href("domains", { domain: domain.name }), picture: domainAvatar(domain), title: thingText(domain), about: kindText(domain),
  })), more);
}

function kindText(domain) {
  if (domain.name === "*") return domain.alone ? "Only what is asked of *, such as editing the whole policy" : "All, present and future";
  return domain.pattern ? "Pattern" : capital(spaced(domain.kind ?? "domain"));
}

async function holders(parameters, signal) {
  const people = await getPage("people", { domain: parameters.domain }, parameters.page, signal);
  const { domain, chain } = people;
  const groups = Map.groupBy(people.items, (item) => item.row.domain.name);
  const unheld = people.page === 1 && !groups.has(domain.name);
  const cards = [...groups.values()].map((items, i) => card(
    items[0].inherited ? inherited(items[0].row.domain) : { title: "Granted here" },
    lines(items.map(holder)), i === groups.size - 1 && pager(people)));
  return [
    profile({
      picture: domainAvatar(domain), title: thingText(domain),
      about: [kindText(domain), chain.length > 1 && [" · ", trail(chain.slice(1))]],
      actions: [h("a", { class: "button", href: href("history", { domain: domain.name }) }, "History"), people.editable && grantButton("Add a person", { domain })],
    }),
    sampled(people),
    unheld && card({ title: "Granted here" }, nothing("Nobody has been granted a role here yet.")),
    cards,
    model().supers.length > 0 && h("p", { class: "footnote" }, "The application's model also makes a super-administrator of ",
      joined(model().supers.map((name) => subjectName({ name, label: name, person: true })), " and "), "."),
    people.partial && h("p", { class: "footnote" }, "People with a role in a wider domain than yours are not listed."),
  ];
}

function inherited(domain) {
  return { title: isEverywhere(domain) ? "Granted everywhere" : ["Granted in ", domainName(domain)], about: "These hold here too." };
}

// Removing an inherited row would reach further than this view shows, so that is done where it was granted.
function holder({ row, inherited: fromAbove, members = [], member_count: total = 0 }) {
  const others = total > members.length && ` and ${number(total - members.length)} more`;
  const known = total > 0 && [joined(members.map((member) => subjectName(member)), ", "), others];
  const listed = comesWithSignIn(row.subject) ? ["Whoever signs in with this group", known && [", and ", known]] : known || "No members here";
  const group = !row.subject.person && h("small", {}, row.subject.held_by ? capital(audienceText(row.subject.held_by)) : listed);
  return line(
    h("div", { class: "holder" }, avatar(row.subject), h("div", { class: "grow" }, subjectName(row.subject), " ", group), " ", h("div", { class: "sentence" }, row.role && "has the role ", rowGift(row), rowSource(row))),
    !fromAbove && removeButton(row));
}
