// A combobox that takes several choices, and lists them beneath it.

import { Combobox } from "./combobox.js";
import { button, fill, h } from "./dom.js";
import { t } from "./messages.js";

const all = Symbol("all");

/** Takes a Combobox's settings. gather(items) may offer some as one choice, each {items, text, note}. */
export function multiPicker({ value, search, present, ...settings }) {
  const chosen = new Map(value ? [[value.name, value]] : []);
  const chips = h("ul", { class: "chosen", "aria-label": t("picker.chosen", { label: settings.label }) });

  const picker = new Combobox({
    ...settings,
    async search(text, signal) {
      const found = await search(text, signal);
      const [items, novel] = [found.items.filter((item) => !item.novel), found.items.filter((item) => item.novel)];
      const wholes = settings.gather?.(items) ?? [];
      return { ...found, items: [...items, ...wholes.map((whole) => ({ ...whole, [all]: true })), ...novel] };
    },
    present: (item) => (item[all] ? item : present(item)),
    several: {
      size: () => chosen.size,
      has: (item) => (item[all] ? item.items : [item]).every(({ name }) => chosen.has(name)),
      set(item, wanted) {
        for (const each of item[all] ? item.items : [item]) {
          if (wanted) chosen.set(each.name, each);
          else chosen.delete(each.name);
        }
        render();
      },
    },
  });

  function render() {
    fill(chips, [...chosen.values()].map((item) => {
      const { text } = present(item);
      const drop = () => {
        chosen.delete(item.name);
        picker.focus();
        picker.set(null);
        render();
      };
      return h("li", {}, h("bdi", {}, text), button("", drop, { look: "small quiet", symbol: "no", label: t("picker.drop", { name: text }) }));
    }));
    chips.hidden = chosen.size === 0;
  }

  // Before the input in the order of focus, so that Tab goes on to the next field.
  picker.element.firstChild.after(chips);
  picker.element.classList.add("several");
  render();
  return { element: picker.element, values: () => [...chosen.values()] };
}
