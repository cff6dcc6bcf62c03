// The rows that are ticked, over any number of pages and searches, and the bar that acts on them.

import { button, h } from "./dom.js";
import { askForChange, reviewRemoval } from "./edits.js";
import { t } from "./messages.js";
import { swap } from "./region.js";
import { rowText } from "./sentences.js";

export function newSelection() {
  const ticked = new Map();
  const rowsOf = new WeakMap();
  const bar = h("div", { class: "action-bar", tabindex: -1 });

  // One row may have several boxes: a group's grant is listed under each member.
  function mark(box) {
    const rows = rowsOf.get(box);
    box.checked = rows.length > 0 && rows.every((row) => ticked.has(row.key));
    box.indeterminate = !box.checked && rows.some((row) => ticked.has(row.key));
  }

  function render() {
    document.querySelectorAll("main .selector input").forEach(mark);
    const rows = [...ticked.values()];
    swap(bar, rows.length > 0 && h("div", {},
      h("span", { class: "grow", role: "status" }, t("selection.count", { count: rows.length })),
      button(t("selection.clear"), clear),
      rows.every((row) => row.role) && button(t("selection.change"), () => askForChange(rows)),
      button(t("selection.remove"), () => reviewRemoval(rows), { look: "primary" })));
  }

  function clear() {
    ticked.clear();
    render();
  }

  // After any change, what was ticked may be gone.
  addEventListener("policychange", function forget() {
    if (bar.isConnected) clear();
    else removeEventListener("policychange", forget);
  });

  function boxFor(given, label, key) {
    const rows = given.filter((row) => row.editable);
    const input = h("input", {
      type: "checkbox", disabled: !rows.length, "aria-label": label, "data-key": key,
      onchange() {
        for (const row of rows) {
          if (input.checked) ticked.set(row.key, row);
          else ticked.delete(row.key);
        }
        render();
      },
    });
    rowsOf.set(input, rows);
    mark(input);
    return h("label", { class: "selector" }, input);
  }

  return {
    bar, clear,
    box: (row) => boxFor([row], t("selection.select", { entry: rowText(row) }), row.key),
    boxOfAll: (rows) => boxFor(rows, t("selection.all"), "all"),
  };
}
