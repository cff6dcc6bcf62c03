// Builds elements. A string always becomes a text node, never markup.

/** Makes an element. "on…" attributes are listeners; false, null and undefined are left out, among children too. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (present(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(present));
  return element;
}

function present(value) {
  return value !== false && value !== null && value !== undefined;
}

export function icon(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(namespace, "use")).setAttribute("href", `#icon-${name}`);
  return svg;
}

/** Makes a button. Its key lets focus find it again after a reload. */
export function button(text, onclick, { look = "", symbol, label, key = label ?? text, disabled } = {}) {
  const attributes = { type: "button", class: `button ${look}`, "aria-label": label, "data-key": key, disabled, onclick };
  return h("button", attributes, symbol && icon(symbol), text);
}

/** Makes text that only a screen reader gets. */
export function spoken(text) {
  return h("span", { class: "spoken" }, text);
}

export function joined(items, separator) {
  return items.map((item, i) => (i ? [separator, item] : item));
}

let lastID = 0;

export function newID() {
  return `id-${++lastID}`;
}
