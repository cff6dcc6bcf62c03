// Words the page in the language that the server chose for it. The texts are in ../../messages.

import { IntlMessageFormat } from "../vendor/intl-messageformat.js";
import { h } from "./dom.js";

export const language = document.documentElement.lang;

/** The reader's own variety of the language, such as en-US, which orders dates. */
export const locale = navigator.languages.find((each) => each.startsWith(`${language}-`)) ?? { en: "en-GB" }[language] ?? language;

const texts = JSON.parse(document.getElementById("messages").textContent);
const formats = new Map();
const tags = { strong: (parts) => h("strong", {}, parts), code: (parts) => h("code", {}, parts) };

/** Returns a message as a string or, if it has a tag or a value that is an element, as children for h. */
export function t(key, values = {}) {
  if (!formats.has(key)) formats.set(key, new IntlMessageFormat(texts[key], locale));
  return formats.get(key).format({ ...tags, ...values });
}

/** "a, b and c", or with "or" for a disjunction. Strings make a string, and elements make children for h. */
export function list(items, type = "conjunction") {
  const parts = new Intl.ListFormat(locale, { type }).formatToParts(items.map((_, i) => String(i)));
  const listed = parts.map((part) => (part.type === "element" ? items[part.value] : part.value));
  return listed.every((part) => typeof part === "string") ? listed.join("") : listed;
}
