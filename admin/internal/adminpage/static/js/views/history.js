// Past changes, newest first, each of which can be undone.

import { get } from "../api.js";
import { button, h, icon } from "../dom.js";
import { field } from "../fields.js";
import { toolbar } from "../layout.js";
import { t } from "../messages.js";
import { avatar } from "../names.js";
import { state } from "../notices.js";
import { domainPicker, subjectPicker } from "../pickers.js";
import { region } from "../region.js";
import { reviewUndo } from "../review.js";
import { amend, href } from "../router.js";
import { authorText, difference, timeOf } from "../sentences.js";

const fewRows = 5;

export default {
  name: "history", section: t("section.changes"), symbol: "history",
  title: () => t("history.title"),
  about: () => t("history.about"),
  open() {
    const results = region();
    const filter = (parameter) => (chosen) => amend({ [parameter]: chosen?.name, before: "" });
    const controls = {
      subject: subjectPicker({ label: t("history.subject"), placeholder: t("history.anyone"), onchange: filter("subject") }),
      domain: domainPicker({ label: t("history.place"), placeholder: t("history.anywhere"), onchange: filter("domain") }),
      author: subjectPicker({ label: t("history.author"), placeholder: t("history.anyone"), otherwise: t("history.author.named"), onchange: filter("author") }),
      from: dayField(t("history.from"), "from"),
      to: dayField(t("history.to"), "to"),
    };
    const { subject, domain, author, from, to } = controls;
    return {
      content: [toolbar(subject.element, domain.element, author.element, h("div", { class: "period" }, from.element, to.element)), results.element],
      update(parameters) {
        for (const [name, control] of Object.entries(controls)) control.show(parameters[name]);
        results.load((signal) => entries(parameters, signal));
      },
    };
  },
};

function dayField(label, parameter) {
  // While a year is being typed, it is one in antiquity.
  const input = h("input", {
    type: "date", min: "2000-01-01", max: "2999-12-31",
    onchange: () => input.validity.valid && amend({ [parameter]: input.value, before: "" }, { replace: true }),
  });
  return {
    element: field(label, input),
    show(day = "") {
      if (input.value !== day && input !== document.activeElement) input.value = day;
    },
  };
}

/** The start of a day, or of one so many days later, in the reader's time zone. The server refuses what is no day. */
function startOf(day, later = 0) {
  const [, year, month, date] = day?.match(/^(\d{4})-(\d\d)-(\d\d)$/)?.map(Number) ?? [];
  return year ? new Date(year, month - 1, date + later).toISOString() : day;
}

async function entries({ subject, domain, author, from, to, before }, signal) {
  const query = { subject, domain, within: domain && domain !== "*", author, from: startOf(from), to: startOf(to, 1), before, limit: 20 };
  const { items, next } = await get("history", query, signal);
  const showAll = h("a", { class: "button small", href: href("history") }, t("history.showAll"));
  if (!items.length) {
    return subject || domain || author || from || to || before
      ? state("history", t("history.noMatch"), t("history.noMatch.advice"), showAll)
      : state("history", t("history.none"), t("history.none.advice"));
  }
  const turn = (text, revision, disabled) => button(text, () => {
    scrollTo(0, 0);
    amend({ before: revision });
  }, { look: "small", disabled });
  return [
    Boolean(subject || domain || author || from || to) && h("p", { class: "filtered" }, t("history.filtered"), " ", showAll),
    h("div", { class: "card" },
      h("ol", { class: "lines" }, items.map(entry)),
      Boolean(next || before) && h("div", { class: "pager" }, turn(t("history.newest"), "", !before), turn(t("history.older"), next, !next))),
  ];
}

function changedRows({ removed, added, omitted }) {
  const list = (rows) => difference(rows, { worded: true });
  const total = removed.length + added.length + omitted;
  if (total <= fewRows + 1) return list({ removed, added, omitted });
  const firstAdded = Math.max(0, fewRows - removed.length);
  return [
    list({ removed: removed.slice(0, fewRows), added: added.slice(0, firstAdded) }),
    h("details", {}, h("summary", {}, t("history.more", { count: total - fewRows })), list({ removed: removed.slice(fewRows), added: added.slice(firstAdded), omitted })),
  ];
}

function entry(change) {
  const { revision, time, author, reason, outside, added, removed } = change;
  const rows = [...added, ...removed];
  const undoable = rows.length > 0 && rows.every((row) => row.editable);
  return h("li", { class: "entry" },
    author.person ? avatar(author) : h("span", { class: "avatar square" }, icon("rows")),
    h("div", { class: "grow" },
      h("p", {},
        h("bdi", { class: "name" }, authorText(author, outside)), " ",
        h("small", {}, timeOf(time), " · ", t("history.number", { revision: String(revision) }))),
      reason && h("p", { class: "reason" }, h("bdi", {}, reason)),
      changedRows(change)),
    undoable && button(t("history.undo"), () => reviewUndo(revision), { look: "small", symbol: "undo", label: t("history.undo.label", { revision: String(revision) }) }));
}
