// All rows, searched and paged.

import { button, h } from "../dom.js";
import { askForRow, grantButton, permissionButton } from "../edits.js";
import { field, searchField, select } from "../fields.js";
import { lines, toolbar } from "../layout.js";
import { t } from "../messages.js";
import { state } from "../notices.js";
import { getPage, pager } from "../pager.js";
import { region } from "../region.js";
import { amend } from "../router.js";
import { newSelection } from "../selection.js";
import { rowSentence } from "../sentences.js";
import { mayEdit, session } from "../session.js";

export default {
  name: "rows", section: t("section.upkeep"), symbol: "rows",
  title: () => t("rows.title"),
  about: () => t("rows.about"),
  open() {
    const results = region();
    const search = searchField(t("rows.search"), t("rows.search.hint"), (q) => amend({ q, page: "" }, { replace: true }));
    const type = select([["", t("rows.both")], ["g", t("rows.grants")], ["p", t("rows.permissions")]], { onchange: () => amend({ type: type.value, page: "" }) });
    const total = h("p", { class: "footnote", role: "status" });
    const selection = newSelection();
    const { standard_model: standard, ordinary_model: ordinary, edit_everywhere: everywhere } = session.me;
    const add = [
      !standard && everywhere && button(t("rows.add"), askForRow, { look: ordinary ? "" : "primary", symbol: "plus" }),
      permissionButton(), grantButton(t("people.grant")),
    ];
    return {
      content: [toolbar(search.element, field(t("rows.show"), type), mayEdit() && add), total, results.element, selection.bar],
      update(parameters) {
        search.show(parameters.q);
        type.value = parameters.type ?? "";
        results.load(async (signal) => {
          const rows = await getPage("rows", { q: parameters.q, type: parameters.type }, parameters.page, signal);
          total.textContent = t("rows.count", { count: rows.total });
          if (!rows.total) return state("rows", t("rows.none"), parameters.q ? t("rows.none.shorter") : t("rows.none.yet"));
          const item = (row) => h("li", {}, mayEdit() && selection.box(row), h("div", { class: "grow" }, rowSentence(row)));
          return h("div", { class: "card" }, lines(rows.items.map(item)), pager(rows));
        });
      },
    };
  },
};
