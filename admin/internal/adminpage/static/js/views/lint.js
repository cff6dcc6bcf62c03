// Rows that are probably mistakes.

import { button, h } from "../dom.js";
import { removeButton, reviewRemoval } from "../edits.js";
import { card, line, lines } from "../layout.js";
import { t } from "../messages.js";
import { state } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { region } from "../region.js";
import { rowSentence } from "../sentences.js";
import { sentence } from "../words.js";

// Removing all of a finding's rows is offered only where they do nothing, or serve nobody known. Of a cycle, just one should go.
const kinds = new Map([
  ["missing-domain", { title: t("lint.missingDomain"), useless: true }],
  ["unknown-kind", { title: t("lint.unknownKind"), useless: true }],
  ["unknown-person", { title: t("lint.unknownPerson"), useless: true }],
  ["empty-group", { title: t("lint.emptyGroup") }],
  ["ended-grant", { title: t("lint.ended"), useless: true }],
  ["bad-row", { title: t("lint.badRow"), useless: true }],
  ["redundant-row", { title: t("lint.redundant") }],
  ["role-without-permissions", { title: t("lint.emptyRole") }],
  ["near-miss", { title: t("lint.nearMiss") }],
  ["look-alike", { title: t("lint.lookalike") }],
  ["person-as-role", { title: t("lint.personAsRole") }],
  ["swapped-values", { title: t("lint.swapped") }],
  ["ignored-effect", { title: t("lint.ignoredEffect") }],
  ["ignored-pattern", { title: t("lint.ignoredPattern") }],
  ["cycle", { title: t("lint.cycle") }],
  ["too-deep", { title: t("lint.tooDeep") }],
  ["unfinished", { title: t("lint.unfinished") }],
]);

export default {
  name: "lint", section: t("section.upkeep"), symbol: "warning",
  title: () => t("lint.title"),
  about: () => t("lint.about"),
  open() {
    const results = region();
    return { content: results.element, update: ({ page }) => results.load((signal) => findings(page, signal)) };
  },
};

async function findings(page, signal) {
  const list = await getPage("lint", {}, page, signal);
  if (!list.total) return state("yes", t("lint.none"), t("lint.none.about"));
  const pages = pager(list);
  pages?.addEventListener("click", () => scrollTo(0, 0));
  return [h("p", { class: "footnote" }, t("lint.count", { count: list.total })), list.items.map(finding), pages];
}

function finding({ code, severity, message, rows, row_count: total }) {
  const { title, useless } = kinds.get(code) ?? { title: code };
  const removable = useless && rows.length > 1 && rows.every((row) => row.editable);
  // The message says what is wrong, so the rows need not repeat it.
  const item = (row) => line(rowSentence({ ...row, problem: undefined }, { link: !row.problem }), removeButton(row));
  return card({
    title: [h("span", { class: `badge ${severity}` }, severity === "error" ? t("lint.error") : t("lint.warning")), " ", title],
    about: sentence(message),
    actions: removable && button(t("lint.removeAll", { count: rows.length }), () => reviewRemoval(rows), { look: "small" }),
  }, lines([rows.map(item), total > rows.length && line(h("small", {}, t("lint.more", { count: total - rows.length })))]));
}
