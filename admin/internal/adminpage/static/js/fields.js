// Plain form controls, with their labels.

import { h, icon, newID } from "./dom.js";

export const typingPause = 180;

/** For names and searches, where a phone's corrections do harm. */
export const verbatim = { autocomplete: "off", autocapitalize: "none", autocorrect: "off", spellcheck: "false" };

export function field(label, control, { hint, wrapper = control } = {}) {
  control.id ||= newID();
  const note = hint && h("p", { class: "hint", id: newID() }, hint);
  if (note) control.setAttribute("aria-describedby", note.id);
  return h("div", { class: "field" }, h("label", { for: control.id }, label), wrapper, note);
}

export function textField(label, { hint, required = true } = {}) {
  const input = h("input", { type: "text", required, pattern: required && ".*\\S.*", ...verbatim });
  return { element: field(label, input, { hint }), text: () => input.value.trim() };
}

/** options are pairs of a value and its text. */
export function select(options, attributes = {}) {
  return h("select", attributes, options.map(([value, text]) => h("option", { value }, text)));
}

/** Calls onsearch when typing pauses. */
export function searchField(label, placeholder, onsearch) {
  let timer;
  let sent = "";
  const send = () => input.isConnected && onsearch((sent = input.value.trim()));
  const input = h("input", {
    type: "search", placeholder, ...verbatim,
    oninput() {
      clearTimeout(timer);
      timer = setTimeout(send, typingPause);
    },
  });
  return {
    element: field(label, input, { wrapper: h("div", { class: "searching" }, icon("search"), input) }),
    // The echo of a search must not overwrite what has been typed since.
    show(text = "") {
      if (text !== sent) input.value = sent = text;
    },
  };
}
