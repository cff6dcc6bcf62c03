// Words the browser's complaints about a form, which it would make in its own language and not the page's.

import { t } from "./messages.js";

const reworded = new Set();

function complaint({ type, validity }) {
  if (type === "file") return t("frame.invalid.file");
  if (validity.rangeUnderflow) return t("frame.invalid.early");
  return validity.valueMissing || validity.patternMismatch ? t("frame.invalid.missing") : t("frame.invalid.other");
}

export function rewordComplaints() {
  addEventListener("invalid", ({ target }) => {
    if (target.validity.customError) return;
    target.setCustomValidity(complaint(target));
    reworded.add(target);
  }, true);
  // A control stays invalid while it has a message, so ours go before anything can submit again.
  for (const type of ["input", "change", "click", "keydown"]) {
    addEventListener(type, () => {
      for (const control of reworded) control.setCustomValidity("");
      reworded.clear();
    }, true);
  }
}
