// Confirms what has just happened. It stays until dismissed, so that nobody has to race for its button.

import { button, fill, h } from "./dom.js";
import { t } from "./messages.js";

const holder = document.getElementById("toast");

export function toast(text, action) {
  const dismiss = button("", clearToast, { symbol: "no", label: t("frame.dismiss") });
  fill(holder, h("div", { class: "toast" }, h("span", { class: "grow" }, text), action, dismiss));
}

export function clearToast() {
  if (holder.contains(document.activeElement)) document.getElementById("main").focus({ preventScroll: true });
  fill(holder);
}
