// A domain's people.

import { get } from "../api.js";
import { attention, ownAttention } from "../attention.js";
import { h, joined } from "../dom.js";
import { grantButton, rowButtons } from "../edits.js";
import { card, line, lines, profile, tiles, toolbar } from "../layout.js";
import { t } from "../messages.js";
import { avatar, domainAvatar, domainName, subjectName, trail } from "../names.js";
import { nothing, sampled, state, supersNote } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { domainPicker } from "../pickers.js";
import { region } from "../region.js";
import { go, href } from "../router.js";
import { authorText, outsiderNote, rowGift, rowNotes } from "../sentences.js";
import { comesWithSignIn, domainWord } from "../session.js";
import { audienceText, capital, dateText, description, isEverywhere, kindText, thingText } from "../words.js";

export default {
  name: "domains", section: t("section.access"), symbol: "domain", followsRoles: true, topic: "domain",
  title: () => t("places.title", { place: domainWord() }),
  about: () => t("places.about"),
  open() {
    const results = region();
    const picker = domainPicker({
      label: t("places.find", { place: domainWord() }),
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
  const [{ items, more }, notes] = await Promise.all([get("pick/domains", { limit: 24 }, signal), ownAttention(signal)]);
  if (!items.length) return state("domain", t("places.none"), t("places.none.advice", { place: domainWord() }));
  return [notes, tiles(items.map((domain) => ({
    link: href("domains", { domain: domain.name }), picture: domainAvatar(domain), title: thingText(domain), about: sortOf(domain),
  })), more)];
}

function sortOf(domain) {
  if (domain.name === "*") return domain.alone ? t("places.starAlone") : t("places.star");
  return domain.pattern ? t("places.pattern") : h("bdi", {}, capital(domain.kind ? kindText(domain.kind) : domainWord()));
}

async function holders(parameters, signal) {
  // Everything lies within "*", and the review is the place to read all that.
  const within = parameters.domain !== "*";
  const people = await getPage("people", { domain: parameters.domain, within }, parameters.page, signal);
  const { domain, chain } = people;
  const notes = within && people.page === 1 && (await attention(domain.name, signal));
  const groups = Map.groupBy(people.items, (item) => item.row.domain.name);
  const unheld = people.page === 1 && !groups.has(domain.name);
  const cards = [...groups.values()].map((items, i) => card(heading(items[0], domain), lines(items.map(holder)), i === groups.size - 1 && pager(people)));
  const kindNote = description("kinds", domain.kind);
  const link = (text, view, query) => h("a", { class: "button", href: href(view, query) }, text);
  return [
    profile({
      picture: domainAvatar(domain), title: thingText(domain),
      about: [sortOf(domain), chain.length > 1 && [" · ", trail(chain.slice(1))], kindNote && [h("br"), h("bdi", {}, kindNote)]],
      actions: [
        link(t("places.who"), "who", { target: domain.name }), link(t("places.review"), "access", { domain: domain.name }),
        link(t("people.history"), "history", within ? { domain: domain.name } : {}), people.editable && grantButton(t("places.add"), { domain }),
      ],
    }),
    sampled(people),
    notes,
    unheld && card({ title: t("places.here") }, nothing(t("places.here.nobody"))),
    cards,
    supersNote(),
    people.partial && h("p", { class: "footnote" }, t("places.partial")),
  ];
}

function heading({ row: { domain }, inherited }, opened) {
  if (domain.name === opened.name && !inherited) return { title: t("places.here") };
  if (!inherited) return { title: domainName(domain), about: sortOf(domain) };
  return { title: isEverywhere(domain) ? t("places.everywhere") : t("places.above", { place: domainName(domain) }), about: t("places.above.about") };
}

function membersOf({ row: { subject }, members = [], member_count: total = 0 }) {
  if (subject.held_by) return capital(audienceText(subject.held_by));
  const names = joined(members.map((member) => subjectName(member)), t("words.comma"));
  const known = total > members.length ? t("places.members.more", { names, count: total - members.length }) : names;
  if (comesWithSignIn(subject)) return total ? t("places.members.signIn", { known }) : t("people.signInGroup");
  return total ? known : t("places.members.none");
}

// Changing an inherited row would reach further than this view shows, so that is done where it was granted.
function holder(item) {
  const { row, inherited, granted } = item;
  const gift = rowGift(row);
  return line(
    h("div", { class: "holder" },
      avatar(row.subject),
      h("div", { class: "grow" }, subjectName(row.subject), " ", !row.subject.person && h("small", {}, membersOf(item))), " ",
      h("div", { class: "sentence" },
        row.membership ? t("sentence.memberOf", { gift }) : row.role ? t("places.hasRole", { gift }) : gift, rowNotes(row),
        granted && [" ", h("small", {}, t("places.granted", { author: h("bdi", {}, authorText(granted.by, granted.outside)), date: dateText(granted.at) }))],
        outsiderNote(granted))),
    !inherited && rowButtons(row));
}
