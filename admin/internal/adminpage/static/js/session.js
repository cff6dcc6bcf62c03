// Holds who the caller is, and the names that the host has declared.

import { get } from "./api.js";
import { t } from "./messages.js";
import { kindText, useLabels } from "./words.js";

export const session = { me: null, vocabulary: null };

export async function loadSession() {
  const me = await get("me");
  const vocabulary = mayWatch(me) ? await get("vocabulary") : null;
  Object.assign(session, { me, vocabulary });
  useLabels(vocabulary?.labels);
}

export function mayWatch(me = session.me) {
  return me.watch_everywhere || me.watch.length > 0;
}

/** Whether the caller may edit anywhere. The API says where, with each row and domain. */
export function mayEdit() {
  return session.me.edit_everywhere || session.me.edit.length > 0;
}

/** Whether a role comes with a sign-in, so that its members are not known. */
export function comesWithSignIn({ name }) {
  return Boolean(session.me.group_prefix) && name.startsWith(session.me.group_prefix);
}

/** Whether someone may hold more than the API knows. It sees the groups of the caller's own sign-in only. */
export function mayBringGroups({ name, person }) {
  return Boolean(person && session.me.group_prefix) && name !== session.me.subject.name;
}

/** Whether a policy row can name a place. Only table grants can be on any other. */
export function isDomain({ kind }) {
  return !session.vocabulary.kinds.some((known) => known.name === kind && !known.domain);
}

export function isPattern({ object, action }) {
  return Boolean(session.vocabulary.patterns?.some((p) => p.object === object && p.action === action));
}

/** The host's own words for a domain, such as "comic or department". */
export function domainWord() {
  const kinds = session.vocabulary.kinds.filter((kind) => kind.domain).map((kind) => kindText(kind.name));
  const [one, other] = kinds.sort();
  if (kinds.length === 2) return t("words.either", { one, other });
  return kinds.length === 1 ? one : t("words.place");
}
