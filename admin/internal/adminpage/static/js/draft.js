// Collects ticks in the roles' grids until they are previewed together. It outlives a visit to another view.

import { button, h } from "./dom.js";
import { t } from "./messages.js";
import { swap } from "./region.js";
import { reviewChange } from "./review.js";

// From a row's fields to {add: fields} or {remove: key}.
const pending = new Map();

export const draftBar = h("div", { class: "action-bar", tabindex: -1 });

/** Whether a permission is ticked: as drafted, or else as stored. */
export function drafted(fields, stored) {
  const change = pending.get(JSON.stringify(fields));
  return change ? "add" in change : Boolean(stored);
}

/** stored is the row with these fields, if there is one. */
export function draft(fields, stored, wanted) {
  if (wanted === Boolean(stored)) pending.delete(JSON.stringify(fields));
  else pending.set(JSON.stringify(fields), wanted ? { add: fields } : { remove: stored.key });
  render();
}

function render() {
  swap(draftBar, pending.size > 0 && h("div", {},
    h("span", { class: "grow", role: "status" }, t("draft.unsaved", { count: pending.size })),
    button(t("draft.discard"), discard),
    button(t("dialog.preview"), preview, { look: "primary" })));
}

function discard() {
  pending.clear();
  render();
  dispatchEvent(new Event("policychange"));
}

async function preview() {
  const changes = [...pending.values()];
  const rows = { add: changes.filter((c) => c.add).map((c) => c.add), remove: changes.filter((c) => c.remove).map((c) => c.remove) };
  if (!(await reviewChange(t("draft.title"), rows))) return;
  pending.clear();
  render();
}

addEventListener("beforeunload", (event) => {
  if (pending.size) event.preventDefault();
});
