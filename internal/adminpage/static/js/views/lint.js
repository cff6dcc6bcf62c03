// Rows that are probably mistakes.

import { button, h } from "../dom.js";
import { removeButton, reviewRemoval } from "../edits.js";
import { card, line, lines } from "../layout.js";
import { t } from "../messages.js";
import { state } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { region } from "../region.js";
import { rowSentence } from "../sentences.js";
import { count, sentence } from "../words.js";

// Removing all of a finding's rows is offered only where they do nothing. Of a cycle, just one should go.
const kinds = new Map([
  ["missing-domain", { title: "Rows on something that no longer exists", useless: true }],
  ["unknown-kind", { title: "Rows on an unknown kind of thing", useless: true }],
  ["bad-row", { title: "A malformed row", useless: true }],
  ["redundant-row", { title: "A row that adds nothing" }],
  ["role-without-permissions", { title: "A role without permissions" }],
  ["near-miss", { title: "A name that may be misspelled" }],
  ["person-as-role", { title: "A person given as a role" }],
  ["swapped-values", { title: "A row whose values may be swapped" }],
  ["ignored-effect", { title: "A row that does not allow or deny as it says" }],
  ["cycle", { title: "Roles that include one another" }],
  ["too-deep", { title: "Roles nested too deeply" }],
  ["unfinished", { title: "The search is incomplete" }],
]);

export default {
  name: "lint", section: t("section.upkeep"), symbol: "warning",
  title: () => "Problems",
  about: () => "Rows that are probably mistakes, or that are left over.",
  open() {
    const results = region();
    return { content: results.element, update: ({ page }) => results.load((signal) => findings(page, signal)) };
  },
};

async function findings(page, signal) {
  const list = await getPage("lint", {}, page, signal);
  if (!list.total) return state("yes", "No problems found", "Nothing is left over, misspelled or tangled in the rows that you may see.");
  const pages = pager(list);
  pages?.addEventListener("click", () => scrollTo(0, 0));
  return [h("p", { class: "footnote" }, count(list.total, "problem")), list.items.map(finding), pages];
}

function finding({ code, severity, message, rows, row_count: total }) {
  const { title, useless } = kinds.get(code) ?? { title: code };
  const removable = useless && rows.length > 1 && rows.every((row) => row.editable);
  // The message says what is wrong, so the rows need not repeat it.
  const item = (row) => line(rowSentence({ ...row, problem: undefined }, { link: !row.problem }), removeButton(row));
  return card({
    title: [h("span", { class: `badge ${severity}` }, severity === "error" ? "Error" : "Warning"), " ", title],
    about: sentence(message),
    actions: removable && button(`Remove these ${rows.length}`, () => reviewRemoval(rows), { look: "small" }),
  }, lines([rows.map(item), total > rows.length && line(h("small", {}, `and ${count(total - rows.length, "more row")}`))]));
}
