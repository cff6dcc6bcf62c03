// Past changes, newest first, each of which can be undone.

import { get } from "../api.js";
import { button, h, icon } from "../dom.js";
import { toolbar } from "../layout.js";
import { t } from "../messages.js";
import { avatar } from "../names.js";
import { state } from "../notices.js";
import { domainPicker, subjectPicker } from "../pickers.js";
import { region } from "../region.js";
import { reviewUndo } from "../review.js";
import { amend, href } from "../router.js";
import { difference } from "../sentences.js";
import { count, timeText } from "../words.js";

const fewRows = 5;

export default {
  name: "history", section: t("section.changes"), symbol: "history",
  title: () => "History",
  about: () => "Every change, with who made it and why. Undoing one makes a new change.",
  open() {
    const results = region();
    const filter = (parameter) => (chosen) => amend({ [parameter]: chosen?.name, before: "" });
    const pickers = {
      subject: subjectPicker({ label: "About", placeholder: "Anyone", onchange: filter("subject") }),
      domain: domainPicker({ label: "Where", placeholder: "Anywhere", onchange: filter("domain") }),
      author: subjectPicker({ label: "Made by", placeholder: "Anyone", otherwise: "an author of this name", onchange: filter("author") }),
    };
    return {
      content: [toolbar(Object.values(pickers).map((picker) => picker.element)), results.element],
      update(parameters) {
        for (const [name, picker] of Object.entries(pickers)) picker.show(parameters[name]);
        results.load((signal) => entries(parameters, signal));
      },
    };
  },
};

async function entries({ subject, domain, author, before }, signal) {
  const { items, next } = await get("history", { subject, domain, author, before, limit: 20 }, signal);
  const filtered = Boolean(subject || domain || author);
  const showAll = h("a", { class: "button small", href: href("history") }, "Show all changes");
  if (!items.length) {
    return filtered || before ? state("history", "No changes match", "Try fewer filters.", showAll) : state("history", "No changes yet", "Each change will be listed here.");
  }
  const turn = (text, to, disabled) => button(text, () => {
    scrollTo(0, 0);
    amend({ before: to });
  }, { look: "small", disabled });
  return [
    filtered && h("p", { class: "filtered" }, "Only the matching rows are shown. Undo reverses a whole change. ", showAll),
    h("div", { class: "card" },
      h("ol", { class: "lines" }, items.map(entry)),
      Boolean(next || before) && h("div", { class: "pager" }, turn("Newest", "", !before), turn("Older", next, !next))),
  ];
}

function changedRows({ removed, added, omitted }) {
  const list = (rows) => difference(rows, { worded: true });
  const total = removed.length + added.length + omitted;
  if (total <= fewRows + 1) return list({ removed, added, omitted });
  const firstAdded = Math.max(0, fewRows - removed.length);
  return [
    list({ removed: removed.slice(0, fewRows), added: added.slice(0, firstAdded) }),
    h("details", {}, h("summary", {}, count(total - fewRows, "more row")), list({ removed: removed.slice(fewRows), added: added.slice(firstAdded), omitted })),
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
        h("bdi", { class: "name" }, outside ? "Another program" : author.label || "Unnamed author"), " ",
        h("small", {}, h("time", { datetime: time }, timeText(time)), ` · revision ${revision}`)),
      reason && h("p", { class: "reason" }, h("bdi", {}, reason)),
      changedRows(change)),
    undoable && button("Undo", () => reviewUndo(revision), { look: "small", symbol: "undo", label: `Undo revision ${revision}` }));
}
