// The access review: everyone with a right in a place, to tick and remove, or to export.

import { address } from "../api.js";
import { h, icon, spoken } from "../dom.js";
import { changeButton } from "../edits.js";
import { searchField } from "../fields.js";
import { toolbar } from "../layout.js";
import { list, t } from "../messages.js";
import { domainName, subjectName } from "../names.js";
import { sampled, state, supersNote } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { domainPicker } from "../pickers.js";
import { region } from "../region.js";
import { amend, href } from "../router.js";
import { newSelection } from "../selection.js";
import { authorText, ending, outsiderNote, permissionName, rowGift, rowProblem, rowSource, soonDays, timeOf } from "../sentences.js";
import { comesWithSignIn, domainWord, mayEdit, session } from "../session.js";
import { audienceText, capital, kindText, number, zone } from "../words.js";

export default {
  name: "access", section: t("section.access"), symbol: "yes", followsRoles: true, topic: "domain",
  title: () => t("access.title"),
  about: () => t("access.about"),
  open() {
    const results = region();
    const selection = newSelection();
    const place = domainPicker({ label: capital(domainWord()), onchange: (domain) => (domain ? amend({ domain: domain.name, page: "" }) : place.set(reviewed)) });
    const search = searchField(t("access.search"), t("access.search.hint"), (q) => amend({ q, page: "" }, { replace: true }));
    let reviewed = null;
    return {
      content: [toolbar(place.element, search.element), results.element, selection.bar],
      update({ domain, q, show, page }) {
        search.show(q);
        results.load(async (signal) => {
          const review = await getPage("access", { domain, q, show }, page, signal);
          if (reviewed?.name !== review.domain.name) selection.clear();
          place.set((reviewed = review.domain));
          return content(review, { domain: reviewed.name, q, show }, selection);
        });
      },
    };
  },
};

function content(review, query, selection) {
  const { all: count, people } = review.counts;
  return [
    filters(review.counts, query),
    sampled(review),
    h("div", { class: "filtered" },
      h("p", { role: "status" }, query.q || query.show ? t("access.matching", { shown: review.total, count }) : t("access.total", { people, count })),
      review.total > 0 && h("a", { class: "button small", href: address("access/export", { ...query, zone }), download: true }, icon("download"), t("access.export"))),
    review.total ? h("div", { class: "card" }, table(review.items, selection), pager(review)) : state("yes", t("access.none"), t("access.none.advice")),
    supersNote(),
    zone && h("p", { class: "footnote" }, t("access.zone", { zone })),
  ];
}

function filters(counts, query) {
  const filter = (show, text, count) => h("li", {},
    h("a", { href: href("access", { ...query, show }), "aria-current": show === (query.show ?? "") && "true", "data-key": show || "every" },
      text, count !== undefined && [" ", h("small", {}, number(count))]));
  return h("ul", { class: "filters", "aria-label": t("access.filters") },
    filter("", t("access.filter.all"), counts.all),
    filter("ending", t("access.filter.ending", { days: soonDays }), counts.ending),
    filter("ended", t("access.filter.ended"), counts.ended),
    filter("others", t("access.filter.others"), counts.others),
    filter("outsiders", t("access.filter.outsiders"), counts.outsiders));
}

// Changing a row from above would reach further than this view shows, so that is done where it was granted.
const changeable = ({ row, inherited }) => Boolean(row?.editable) && !inherited;

function table(items, selection) {
  const [place, role, grantedBy, until] = [t("access.place"), t("access.role"), t("access.grantedBy"), t("access.until")];
  const heading = (...text) => h("th", { scope: "col" }, text);
  const cell = (label, ...text) => h("td", { "data-label": label }, h("div", {}, text));
  const line = (item) => h("tr", {},
    mayEdit() && h("td", { class: "ticked" }, changeable(item) && selection.box(item.row)),
    h("th", { scope: "row" }, holder(item)),
    cell(place, placeOf(item)), cell(role, roleOf(item)), cell(grantedBy, origin(item)), cell(until, endOf(item)),
    mayEdit() && h("td", { class: "controls" }, changeable(item) && changeButton(item.row)));
  return h("table", { class: "access" },
    h("thead", {}, h("tr", {},
      mayEdit() && h("th", { scope: "col", class: "ticked" }, selection.boxOfAll(items.filter(changeable).map((item) => item.row)), h("span", {}, t("selection.all"))),
      [t("access.name"), place, role, grantedBy, until].map((text) => heading(text)), mayEdit() && heading(spoken(t("access.controls"))))),
    h("tbody", {}, items.map(line)));
}

function holder({ holder: subject, row, member_count: count = 0 }) {
  const note = (text) => [" ", h("small", {}, text)];
  const stands = subject.held_by ? capital(audienceText(subject.held_by)) : comesWithSignIn(subject) ? t("people.signInGroup") : t("access.group", { count });
  return [
    subjectName(subject), !subject.person && note(stands),
    row && row.subject.name !== subject.name && note(t("access.through", { group: subjectName(row.subject) })),
  ];
}

function placeOf({ row, inherited }) {
  if (!row) return t("access.above");
  const { domain } = row;
  const titled = domain.kind && domain.label !== domain.name;
  return [domainName(domain, { link: !row.problem }), " ", inherited ? h("small", {}, t("access.inherited")) : titled && h("small", {}, h("bdi", {}, capital(kindText(domain.kind))))];
}

function roleOf({ row, holder: subject, permissions = [] }) {
  if (row) return [rowGift(row), rowProblem(row)];
  const few = 2;
  const named = list(permissions.slice(0, few).map(permissionName));
  const text = permissions.length > few ? t("access.permissions", { count: permissions.length }) : named;
  return permissions.length > 0 && h("a", { class: "name", href: href("people", { subject: subject.name }) }, text);
}

function origin({ row, granted }) {
  if (!row) return h("small", {}, t("access.unseen"));
  if (row.source) return rowSource(row);
  if (!granted) return h("small", {}, t("access.untraced"));
  const mine = !granted.outside && granted.by.name === session.me.subject.name;
  return [h("bdi", { class: mine && "muted" }, authorText(granted.by, granted.outside)), " ", h("small", {}, timeOf(granted.at)), outsiderNote(granted)];
}

function endOf({ row, until }) {
  if (until) return ending({ until, ended: row?.ended });
  return h("small", {}, row ? t("access.noEnd") : "—");
}
