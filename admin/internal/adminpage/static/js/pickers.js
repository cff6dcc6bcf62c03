// Comboboxes for subjects, roles, domains and things.

import { get } from "./api.js";
import { Combobox } from "./combobox.js";
import { h } from "./dom.js";
import { t } from "./messages.js";
import { multiPicker } from "./multipicker.js";
import { session } from "./session.js";
import { audienceText, kindText, thingText } from "./words.js";

const limit = 20;

// A department's comics should fit one list, to be ticked there.
const limitOfSeveral = 100;

/** With several it takes more than one choice, and has values() in place of value. */
function picker({ several, ...settings }) {
  return several ? multiPicker(settings) : new Combobox(settings);
}

function presentSubject({ name, label, person, novel, held_by: heldBy }) {
  if (heldBy) return { text: label, note: audienceText(heldBy) };
  return { text: label, note: novel ?? (person ? name !== label && name : t("picker.roleOrGroup")) };
}

// The ID tells apart two things with one title.
function presentThing(thing) {
  const labelled = thing.kind && thing.label !== thing.name;
  return { text: thingText(thing), note: labelled && `${kindText(thing.kind)} ${thing.name.slice(thing.kind.length + 1)}` };
}

function withNovel(choices, candidates) {
  const unlisted = candidates.filter(({ name }) => !choices.items.some((item) => item.name === name));
  return { ...choices, items: [...choices.items, ...unlisted.map((item) => ({ ...item, label: item.name }))] };
}

/** Someone who has no rows yet, and is in no directory, can still be named by their ID. */
function novelSubjects(text, otherwise) {
  const prefix = session.me.user_prefix;
  if (!text) return [];
  if (text.startsWith(prefix)) return text === prefix ? [] : [{ name: text, person: true, novel: t("picker.personByID") }];
  return [{ name: prefix + text, person: true, novel: t("picker.personByID") }, { name: text, novel: otherwise }];
}

/** otherwise says what a typed name is taken for, if not a person's ID. The subject without is not offered. */
export function subjectPicker({ otherwise = t("picker.groupByName"), without, ...settings }) {
  async function search(q, signal) {
    const choices = withNovel(await get("pick/subjects", { q, limit }, signal), novelSubjects(q, otherwise));
    return { ...choices, items: choices.items.filter(({ name }) => name !== without) };
  }
  return picker({
    placeholder: t("picker.byName"), present: presentSubject, search,
    lookUp: async (subject) => session.me.ordinary_model && (await get("rights", { subject, limit: 1 })).subject,
    ...settings,
  });
}

/** Offers the roles that the caller may grant in domain(). */
export function rolePicker({ domain, ...settings }) {
  return new Combobox({
    placeholder: t("picker.roles"),
    present: ({ label, novel, description, held_by: heldBy }) => ({
      text: label, note: heldBy ? t("picker.heldBy", { audience: audienceText(heldBy) }) : novel ?? (description && h("bdi", {}, description)),
    }),
    // The same words for a role that exists and one that does not, since the caller may not know which it is.
    unmatched: (name) => !session.me.edit_everywhere && (name ? t("picker.roleNotYours", { name }) : t("picker.noRoleYours")),
    async search(q, signal) {
      const choices = await get("pick/roles", { q, domain: domain()?.name, limit }, signal);
      // Giving a role that everyone holds adds nothing, so it is no first choice.
      choices.items.sort((a, b) => Boolean(a.held_by) - Boolean(b.held_by));
      return withNovel(choices, q && session.me.edit_everywhere ? [{ name: q, novel: t("picker.newRole") }] : []);
    },
    ...settings,
  });
}

async function lookUpThing(name) {
  const kind = session.vocabulary.kinds.find((known) => name.startsWith(`${known.name}:`))?.name;
  const { items } = kind ? await get("pick/things", { kind, q: name, limit: 1000 }) : { items: [] };
  return items.find((item) => item.name === name);
}

/** Offers all the listed things of one kind as a single choice. */
function gatherByKind(items) {
  return [...Map.groupBy(items.filter(({ kind }) => kind), ({ kind }) => kind)]
    .filter(([, alike]) => alike.length > 1)
    .map(([kind, alike]) => ({ items: alike, text: t("picker.all", { count: alike.length }), note: kindText(kind) }));
}

export function domainPicker({ editable, ...settings }) {
  return picker({
    placeholder: t("picker.byName"), present: presentThing, lookUp: lookUpThing, gather: gatherByKind,
    search: (q, signal) => get("pick/domains", { q, editable, limit: settings.several ? limitOfSeveral : limit }, signal),
    ...settings,
  });
}

/** Offers things of kinds(), the outer ones first, or of every kind if that gives none. */
export function thingPicker({ kinds, ...settings }) {
  async function search(q, signal) {
    const things = (kind, most) => get("pick/things", { kind, q, limit: most }, signal);
    const [own, ...around] = kinds() ?? [];
    const others = session.vocabulary.kinds.filter((known) => !known.domain);
    const lists = await Promise.all(own
      ? [...around.toReversed().map((kind) => things(kind, 5)), things(own, limit)]
      : [get("pick/domains", { q, limit }, signal), ...others.map((other) => things(other.name, 5))]);
    return { items: lists.flatMap((list) => list.items), more: lists.some((list) => list.more) };
  }
  return new Combobox({ placeholder: t("picker.byName"), present: presentThing, lookUp: lookUpThing, search, ...settings });
}
