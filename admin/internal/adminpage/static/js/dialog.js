// A modal form. The browser's own dialog keeps focus inside, and gives it back on closing.

import { button, h, newID } from "./dom.js";
import { containComposition } from "./ime.js";
import { t } from "./messages.js";

export function openDialog({ title, look, body, submitText, onsubmit, onclose }) {
  const heading = h("h2", { id: newID(), tabindex: -1 }, title);
  const submit = h("button", { class: "button primary" }, submitText);
  const cancel = button(t("dialog.cancel"), () => element.close());
  const form = h("form", {
    onsubmit(event) {
      event.preventDefault();
      onsubmit();
    },
  }, heading, h("div", { class: "body" }, body), h("footer", {}, cancel, submit));

  const leave = () => element.close();
  const element = h("dialog", {
    class: look, "aria-labelledby": heading.id, onkeydown: containComposition,
    oncancel: (event) => cancel.disabled && event.preventDefault(),
    onclose() {
      removeEventListener("hashchange", leave);
      element.remove();
      onclose?.();
    },
  }, form);
  addEventListener("hashchange", leave);
  document.body.append(element);
  element.showModal();
  return { element, heading, submit, cancel, close: leave };
}

/** Asks for some fields. It stays open beneath what proceed() opens, and closes if that resolves to true. Resolves to whether it did. */
export function ask({ title, fields, submitText = t("dialog.preview"), proceed }) {
  return new Promise((resolve) => {
    let done = false;
    const dialog = openDialog({
      title, look: "asking", body: fields, submitText,
      onsubmit: async () => (done = await proceed()) && dialog.close(),
      onclose: () => resolve(done),
    });
    const controls = [...dialog.element.querySelectorAll("input, select")];
    (controls.find((control) => !control.validity.valid) ?? controls[0])?.focus();
  });
}
