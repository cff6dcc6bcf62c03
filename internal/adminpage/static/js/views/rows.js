// All rows, searched and paged.

import { button, h } from "../dom.js";
import { askForRow, grantButton, permissionButton, reviewRemoval } from "../edits.js";
import { field, searchField, select } from "../fields.js";
import { lines, toolbar } from "../layout.js";
import { t } from "../messages.js";
import { state } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { region, swap } from "../region.js";
import { amend } from "../router.js";
import { rowSentence, rowText } from "../sentences.js";
import { mayEdit, session } from "../session.js";
import { count } from "../words.js";

export default {
  name: "rows", section: t("section.upkeep"), symbol: "rows",
  title: () => "All rows",
  about: () => "The policy as it is stored. A row is either a grant of a role, or a permission.",
  open() {
    const results = region();
    const search = searchField("Search", "A name, title, role or action", (q) => amend({ q, page: "" }, { replace: true }));
    const type = select([["", "Grants and permissions"], ["g", "Grants"], ["p", "Permissions"]], { onchange: () => amend({ type: type.value, page: "" }) });
    const total = h("p", { class: "footnote", role: "status" });
    const selection = newSelection();
    const { standard_model: standard, ordinary_model: ordinary, edit_everywhere: everywhere } = session.me;
    const add = [
      !standard && everywhere && button("Add a row", askForRow, { look: ordinary ? "" : "primary", symbol: "plus" }),
      permissionButton(), grantButton("Grant a role"),
    ];
    return {
      content: [toolbar(search.element, field("Show", type), mayEdit() && add), total, results.element, selection.bar],
      update(parameters) {
        search.show(parameters.q);
        type.value = parameters.type ?? "";
        results.load(async (signal) => {
          const rows = await getPage("rows", { q: parameters.q, type: parameters.type }, parameters.page, signal);
          total.textContent = count(rows.total, "row");
          if (!rows.total) return state("rows", "No rows found", parameters.q ? "Try a shorter search." : "There are none here yet.");
          const item = (row) => h("li", {}, mayEdit() && selection.box(row), h("div", { class: "grow" }, rowSentence(row)));
          return h("div", { class: "card" }, lines(rows.items.map(item)), pager(rows));
        });
      },
    };
  },
};

/** The rows that are ticked for removal, over any number of pages and searches. */
function newSelection() {
  const ticked = new Map();
  const bar = h("div", { class: "action-bar", tabindex: -1 });

  function render() {
    swap(bar, ticked.size > 0 && h("div", {},
      h("span", { class: "grow", role: "status" }, `${count(ticked.size, "row")} selected`),
      button("Clear", clear),
      button("Preview removal", async () => (await reviewRemoval([...ticked.values()])) && clear(), { look: "primary" })));
  }

  function clear() {
    ticked.clear();
    for (const box of document.querySelectorAll(".selector input")) box.checked = false;
    render();
  }

  const box = (row) => h("label", { class: "selector" }, h("input", {
    type: "checkbox", checked: ticked.has(row.key), disabled: !row.editable, "aria-label": `Select: ${rowText(row)}`, "data-key": row.key,
    onchange(event) {
      if (event.target.checked) ticked.set(row.key, row);
      else ticked.delete(row.key);
      render();
    },
  }));

  return { bar, box };
}
