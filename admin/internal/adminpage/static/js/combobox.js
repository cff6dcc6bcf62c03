// A text field that searches as one types and offers a list: the ARIA combobox pattern.

import { button, fill, h, icon, newID } from "./dom.js";
import { field, typingPause, verbatim } from "./fields.js";
import { composing } from "./ime.js";
import { t } from "./messages.js";
import { describe } from "./notices.js";

/**
 * search(text, signal) resolves to {items, more}, and present(item) gives an item's {text, note}.
 * An item marked novel is made from the typed text; Enter takes it only once it has been moved to.
 * lookUp(name) resolves to the item for a name from a bookmark, and unmatched(text) may say why nothing is found.
 * With several, the choices are kept there, and the list stays open while it is browsed.
 */
export class Combobox {
  value = null;
  #settings;
  #input;
  #list = h("ul", { role: "listbox", id: newID(), tabindex: -1 });
  #message = h("p", { class: "hint" });
  #popup = h("div", { class: "popup", hidden: true, onmousedown: (event) => event.preventDefault() }, this.#list, this.#message);
  #status = h("span", { class: "spoken", role: "status" });
  #done = button(t("picker.done"), () => this.#close(), { look: "small" });
  #items = [];
  #active = -1;
  #typed = false;
  #timer;
  #request;

  constructor(settings) {
    this.#settings = settings;
    this.#list.setAttribute("aria-label", settings.label);
    this.#input = h("input", {
      type: "text", role: "combobox", placeholder: settings.placeholder, ...verbatim,
      "aria-autocomplete": "list", "aria-expanded": "false", "aria-controls": this.#list.id,
      oninput: () => this.#type(), onkeydown: (event) => this.#press(event),
      onclick: () => this.#popup.hidden && this.#browse(), onblur: () => this.#leave(),
    });
    if (settings.several) {
      this.#list.setAttribute("aria-multiselectable", "true");
      this.#done.tabIndex = -1; // the keyboard has Escape
      this.#popup.append(this.#done);
    }
    const wrapper = h("div", { class: "searching" }, icon("search"), this.#input, this.#popup, this.#status);
    this.element = field(settings.label, this.#input, { hint: settings.hint, wrapper });
    this.set(settings.value ?? null);
  }

  /** Sets the choice without calling onchange. */
  set(item) {
    this.value = item;
    if (!this.#typed) this.#input.value = item ? this.#settings.present(item).text : "";
    this.#validate();
  }

  /** Sets the choice by its name alone. The name stands in until its label is known, or for good if that fails. */
  async show(name) {
    if ((name || undefined) === this.value?.name) return;
    const standIn = name ? { name, label: name } : null;
    this.set(standIn);
    const found = name && (await this.#settings.lookUp(name).catch(() => null));
    if (found && this.value === standIn) this.set(found);
  }

  focus() {
    this.#input.focus();
  }

  #validate() {
    const { required, several } = this.#settings;
    const unsettled = required && (!(several?.size() ?? this.value) || this.#typed);
    this.#input.setCustomValidity(unsettled ? t("picker.choose") : "");
  }

  #type() {
    this.#typed = true;
    this.#validate();
    this.#expect();
    this.#timer = setTimeout(() => this.#search(), typingPause);
  }

  #browse() {
    if (!this.#typed) this.#input.select();
    this.#expect();
    this.#search();
  }

  // The options on show answer an older text, so the keyboard can no longer choose them.
  #expect() {
    this.#cancel();
    this.#items = [];
    this.#activate(-1);
    this.#list.setAttribute("aria-busy", "true");
    if (!this.#list.firstChild) this.#message.textContent = t("picker.searching");
    this.#expand(true);
  }

  async #search() {
    const { signal } = (this.#request = new AbortController());
    const text = this.#typed ? this.#input.value.trim() : "";
    try {
      const { items, more } = await this.#settings.search(text, signal);
      if (signal.aborted) return;
      const found = items.some((item) => !item.novel);
      this.#offer(items, more ? t("picker.more") : found ? "" : this.#settings.unmatched?.(text) || t("picker.nothing"));
      if (this.#popup.closest("dialog")) this.#popup.scrollIntoView({ block: "nearest" }); // whose body may cut it off
      if (text && found) this.#activate(0);
    } catch (error) {
      if (!signal.aborted) this.#offer([], describe(error).title + t("words.fullStop"));
    }
  }

  #offer(items, message) {
    this.#items = items;
    fill(this.#list, items.map((item) => {
      const { text, note } = this.#settings.present(item);
      return h("li", { role: "option", id: newID(), "aria-selected": "false", onclick: () => this.#choose(item) },
        this.#settings.several && icon("yes"), h("bdi", {}, text), " ", h("small", {}, note));
    }));
    this.#list.removeAttribute("aria-busy");
    this.#message.textContent = message;
    this.#status.textContent = t("picker.status", { count: items.length, message });
    this.#tick();
  }

  #press(event) {
    if (composing(event)) return;
    const open = !this.#popup.hidden;
    const total = this.#items.length;
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      if (!open) this.#browse();
      else if (total) this.#activate(event.key === "ArrowDown" ? (this.#active + 1) % total : (Math.max(this.#active, 0) + total - 1) % total);
    } else if (event.key === "Enter" && open) {
      if (this.#active >= 0) this.#choose(this.#items[this.#active]);
      else if (this.#emptied()) this.#choose(null);
    } else if (event.key === "Escape" && open) {
      this.#close();
    } else {
      if (event.key === "Tab" && this.#active >= 0) this.#choose(this.#items[this.#active], { leaving: true });
      return;
    }
    event.preventDefault();
  }

  #activate(index) {
    this.#active = index;
    const options = [...this.#list.children];
    options.forEach((option, i) => option.setAttribute("aria-selected", String(i === index)));
    if (index < 0) return this.#input.removeAttribute("aria-activedescendant");
    this.#input.setAttribute("aria-activedescendant", options[index].id);
    options[index].scrollIntoView({ block: "nearest" });
  }

  #tick() {
    const { several } = this.#settings;
    if (several) this.#items.forEach((item, i) => this.#list.children[i].setAttribute("aria-checked", String(several.has(item))));
  }

  #choose(item, { leaving = false } = {}) {
    const { several } = this.#settings;
    if (several && item && !this.#typed && !leaving) {
      several.set(item, !several.has(item));
      this.#tick();
      return this.#validate();
    }
    if (item) several?.set(item, true);
    this.#close();
    this.#typed = false;
    this.set(several ? null : item);
    this.#settings.onchange?.(item);
  }

  #emptied() {
    return this.#typed && !this.#input.value.trim();
  }

  // A form keeps unsettled text, and refuses it: going back to the earlier choice could grant to the wrong person.
  #leave() {
    if (this.#emptied()) return this.#choose(null);
    this.#close();
    if (this.#settings.required) return;
    this.#typed = false;
    this.set(this.value);
  }

  #close() {
    this.#cancel();
    this.#activate(-1);
    this.#offer([], "");
    this.#status.textContent = "";
    this.#expand(false);
  }

  #cancel() {
    clearTimeout(this.#timer);
    this.#request?.abort();
  }

  #expand(open) {
    this.#popup.hidden = !open;
    this.#input.setAttribute("aria-expanded", String(open));
  }
}
