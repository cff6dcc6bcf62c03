// Shows people, roles and domains. Each name is isolated, so right-to-left text cannot reorder the sentence around it.

import { h, icon, joined } from "./dom.js";
import { t } from "./messages.js";
import { href } from "./router.js";
import { session } from "./session.js";
import { isEverywhere, kindText, thingText } from "./words.js";

function named(text, look, title, link) {
  const linked = link && session.me.ordinary_model;
  return h(linked ? "a" : "span", { class: look, title, href: linked && link }, h("bdi", {}, text));
}

export function subjectName({ name, label, person, description }, { link = true } = {}) {
  if (person) return named(label, "name", name, link && href("people", { subject: name }));
  return named(label, "role", description, link && href("roles", { role: name }));
}

export function domainName(domain, { link = true } = {}) {
  return named(thingText(domain), "name", domain.name, link && href("domains", { domain: domain.name }));
}

/** "in comic Blue Moon", or "everywhere". In Japanese it is a noun, and the message around it has the particle. */
export function where(domain, options) {
  if (isEverywhere(domain)) return h("span", { class: "where" }, t("names.everywhere"));
  const name = domainName(domain, options);
  const titled = domain.kind && domain.label !== domain.name;
  return h("span", { class: "where" }, titled ? t("names.inKind", { kind: kindText(domain.kind), name }) : t("names.in", { name }));
}

/** Lists the domains that a permission leaves out. */
export function exceptions({ except = [], except_count: total = 0 }, lead, options) {
  const names = joined(except.map((domain) => domainName(domain, options)), t("words.comma"));
  const count = total - except.length;
  return total > 0 && h("p", { class: "hint" }, lead, count > 0 ? t("names.andMore", { names, count }) : names, t("words.fullStop"));
}

export function avatar({ label, person, held_by: heldBy }) {
  if (!person) return h("span", { class: "avatar square" }, icon(heldBy ? "everywhere" : "role"));
  const [initial] = label.replace(session.me.user_prefix, "").toUpperCase();
  return h("span", { class: "avatar", "aria-hidden": "true", "data-initial": initial });
}

export function domainAvatar({ name }) {
  return h("span", { class: "avatar square" }, icon(name === "*" ? "everywhere" : "domain"));
}

/** Shows a chain, which comes innermost first, from the outside in. */
export function trail(chain) {
  const steps = chain.toReversed().map((domain) => domainName(domain));
  return h("span", { class: "trail" }, joined(steps, " › "));
}
