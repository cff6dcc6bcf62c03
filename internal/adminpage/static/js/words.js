// Turns the API's names and numbers into plain text.

export function spaced(name) {
  return name.replaceAll("_", " ");
}

export function capital(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function number(n) {
  return n.toLocaleString("en");
}

export function count(n, one, many = `${one}s`) {
  return `${number(n)} ${n === 1 ? one : many}`;
}

/** Makes a sentence of a server's message. One that opens with a name keeps the name's case. */
export function sentence(message) {
  const text = /^[a-z]+ /.test(message) ? capital(message) : message;
  return /[.?!]\)?$/.test(text) ? text : `${text}.`;
}

/** "comic.department_id" reads "comic (department id)". */
export function objectText(object) {
  if (/[*?+[\](){}|^$\\/]/.test(object)) return object; // a path or a pattern
  return spaced(object).replace(/^([^.]+)\.(.+)$/, "$1 ($2)");
}

/** An action keeps its case, since edit is not Edit. A pattern keeps every sign. */
export function permissionText({ object, action, pattern }) {
  return pattern ? `${action} ${object} (pattern)` : `${action} ${objectText(object)}`;
}

/** "free_viewing_term.create" reads "create free viewing term". */
export function operationText(name) {
  return spaced(name).replace(/^(.+)\.([^.]+)$/, "$2 $1");
}

/** Under some models "*" is no wildcard, but one more domain. */
export function isEverywhere({ name, alone }) {
  return name === "*" && !alone;
}

/** What to call a domain or a thing. One with no label goes by its kind and ID. */
export function thingText({ name, label, kind, alone, pattern }) {
  if (name === "*") return alone ? "* itself" : "Everywhere";
  if (pattern) return `all that matches ${name}`;
  return (kind && label === name ? `${spaced(kind)} ${name.slice(kind.length + 1)}` : label) + (alone ? " itself" : "");
}

/** Who holds a role without being granted it, by the API's held_by. */
export function audienceText(heldBy) {
  return heldBy === "everyone" ? "everyone, signed in or not" : "every signed-in user";
}

export function timeText(time) {
  return new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
}
