// Comboboxes for subjects, roles, domains and things.

import { get } from "./api.js";
import { Combobox } from "./combobox.js";
import { session } from "./session.js";
import { audienceText, spaced, thingText } from "./words.js";

const limit = 20;

function presentSubject({ name, label, person, novel, held_by: heldBy }) {
  if (heldBy) return { text: label, note: audienceText(heldBy) };
  return { text: label, note: novel ?? (person ? name !== label && name : "role or group") };
}

// The ID tells apart two things with one title.
function presentThing(thing) {
  const labelled = thing.kind && thing.label !== thing.name;
  return { text: thingText(thing), note: labelled && `${spaced(thing.kind)} ${thing.name.slice(thing.kind.length + 1)}` };
}

function withNovel(choices, candidates) {
  const unlisted = candidates.filter(({ name }) => !choices.items.some((item) => item.name === name));
  return { ...choices, items: [...choices.items, ...unlisted.map((item) => ({ ...item, label: item.name }))] };
}

/** Someone who has no rows yet, and is in no directory, can still be named by their ID. */
function novelSubjects(text, otherwise) {
  const prefix = session.me.user_prefix;
  if (!text) return [];
  if (text.startsWith(prefix)) return text === prefix ? [] : [{ name: text, person: true, novel: "the person with this ID" }];
  return [{ name: prefix + text, person: true, novel: "the person with this ID" }, { name: text, novel: otherwise }];
}

/** otherwise says what a typed name is taken for, if not a person's ID. */
export function subjectPicker({ otherwise = "a group of this name", ...settings }) {
  return new Combobox({
    placeholder: "Search by name", present: presentSubject,
    search: async (q, signal) => withNovel(await get("pick/subjects", { q, limit }, signal), novelSubjects(q, otherwise)),
    lookUp: async (subject) => session.me.ordinary_model && (await get("rights", { subject, limit: 1 })).subject,
    ...settings,
  });
}

/** Offers the roles that the caller may grant in domain(). */
export function rolePicker({ domain, ...settings }) {
  return new Combobox({
    placeholder: "Search roles and groups",
    present: ({ label, novel, held_by: heldBy }) => ({ text: label, note: heldBy ? `held by ${audienceText(heldBy)}` : novel }),
    async search(q, signal) {
      const choices = await get("pick/roles", { q, domain: domain()?.name, limit }, signal);
      return withNovel(choices, q && session.me.edit_everywhere ? [{ name: q, novel: "a new role or group" }] : []);
    },
    ...settings,
  });
}

async function lookUpThing(name) {
  const kind = session.vocabulary.kinds.find((known) => name.startsWith(`${known.name}:`))?.name;
  const { items } = kind ? await get("pick/things", { kind, q: name, limit: 1000 }) : { items: [] };
  return items.find((item) => item.name === name);
}

export function domainPicker({ editable, ...settings }) {
  return new Combobox({
    placeholder: "Search by name", present: presentThing, lookUp: lookUpThing,
    search: (q, signal) => get("pick/domains", { q, editable, limit }, signal),
    ...settings,
  });
}

/** Offers things of kind(), or of every kind if that gives none. */
export function thingPicker({ kind, ...settings }) {
  async function search(q, signal) {
    if (kind()) return get("pick/things", { kind: kind(), q, limit }, signal);
    const others = session.vocabulary.kinds.filter((known) => !known.domain);
    const lists = await Promise.all([
      get("pick/domains", { q, limit }, signal),
      ...others.map((other) => get("pick/things", { kind: other.name, q, limit: 5 }, signal)),
    ]);
    return { items: lists.flatMap((list) => list.items), more: lists.some((list) => list.more) };
  }
  return new Combobox({ placeholder: "Search by name", present: presentThing, lookUp: lookUpThing, search, ...settings });
}
