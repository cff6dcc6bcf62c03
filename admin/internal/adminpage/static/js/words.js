// Turns the API's names, numbers and times into plain text.

import { locale, t } from "./messages.js";

let labels = {};

/** Takes the host's labels, as the vocabulary has them. */
export function useLabels(given = {}) {
  labels = given;
}

function labelOf(sort, name) {
  return Object.hasOwn(labels[sort] ?? {}, name) ? labels[sort][name] : {};
}

/** What the host says about one of its "kinds", "roles", "operations", "objects" or "actions", if anything. */
export function description(sort, name) {
  return labelOf(sort, name).description;
}

export function spaced(name) {
  return name.replaceAll("_", " ");
}

export function capital(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function number(n) {
  return n.toLocaleString(locale);
}

/** Makes a sentence of a server's message, with the ends that it names in the reader's zone. One that opens with a name keeps the name's case. */
export function sentence(message) {
  if (message.includes("\n")) return message.split("\n").map(sentence).join("\n");
  const local = message.replace(/\u2068(\d{4}-[\d-]+T[\d:Z+-]+)\u2069/g, (found, time) => (Date.parse(time) ? endText(time) : found));
  const text = /^[a-z]+ [a-z\d“]/i.test(local) ? capital(local) : local;
  return /[.?!。？！][)）]?$/.test(text) ? text : text + t("words.fullStop");
}

export function kindText(kind) {
  return labelOf("kinds", kind).name ?? spaced(kind);
}

/** For a role's bare name. One that comes from the API as {name, label} has its label already. */
export function roleText(role) {
  return labelOf("roles", role).name ?? role;
}

/** An action keeps its case, since edit is not Edit. */
export function actionText(action) {
  return labelOf("actions", action).name ?? action;
}

/** With no label, "comic.department_id" reads "comic (department id)". */
export function objectText(object) {
  const { name } = labelOf("objects", object);
  if (name || /[*?+[\](){}|^$\\/]/.test(object)) return name ?? object; // a path or a pattern stays whole
  const [, whole, part] = object.match(/^([^.]+)\.(.+)$/) ?? [];
  return part ? t("words.part", { whole: kindText(whole), part: spaced(part) }) : kindText(object);
}

/** A pattern keeps every sign. */
export function permissionText({ object, action, pattern }) {
  return pattern ? t("words.pattern", { action, object }) : t("words.permission", { action: actionText(action), object: objectText(object) });
}

/** With no label, "free_viewing_term.create" reads "create free viewing term". */
export function operationText(name) {
  const [, object, verb] = name.match(/^(.+)\.([^.]+)$/) ?? [];
  return labelOf("operations", name).name ?? (verb ? t("words.operation", { verb: spaced(verb), object: kindText(object) }) : spaced(name));
}

/** Under some models "*" is no wildcard, but one more domain. */
export function isEverywhere({ name, alone }) {
  return name === "*" && !alone;
}

/** What to call a domain or a thing. One with no label goes by its kind and ID, and one that is no domain follows that which it lies in. */
export function thingText({ name, label, kind, alone, pattern, in: around }) {
  if (around) return `${thingText(around)} › ${thingText({ name, label, kind, alone })}`;
  if (name === "*") return alone ? t("words.top") : t("words.everywhere");
  if (pattern) return t("words.matching", { pattern: name });
  const text = kind && label === name ? `${kindText(kind)} ${name.slice(kind.length + 1)}` : label;
  return alone ? t("words.itself", { name: text }) : text;
}

/** Who holds a role without being granted it, by the API's held_by. */
export function audienceText(heldBy) {
  return t("words.audience", { heldBy });
}

const timeFormat = new Intl.DateTimeFormat(locale, { year: "numeric", month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });
const dateFormat = new Intl.DateTimeFormat(locale, { year: "numeric", month: "short", day: "numeric" });

/** The reader's time zone. A browser that does not know it says so by a name that no server has, and then this is undefined. */
export const zone = timeFormat.resolvedOptions().timeZone?.match(/^(?!.*\/[Uu]nknown)[A-Z].*/)?.[0];

/** A moment, in the reader's time zone. */
export function timeText(time) {
  return timeFormat.format(new Date(time));
}

/** The last moment before an end. Its day is the last on which a grant holds. */
export function lastMoment(end) {
  return new Date(new Date(end) - 1);
}

/** An end at midnight is told by the day that it closes, since "until 1 Feb, 0:00" reads as a day more. */
export function endText(end) {
  const date = dateText(lastMoment(end));
  return date === dateText(end) ? timeText(end) : t("words.endOfDay", { date });
}

export function dateText(time) {
  return dateFormat.format(new Date(time));
}
