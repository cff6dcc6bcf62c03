// Shows people, roles and domains. Each name is isolated, so right-to-left text cannot reorder the sentence around it.

import { h, icon, joined } from "./dom.js";
import { href } from "./router.js";
import { session } from "./session.js";
import { isEverywhere, number, spaced, thingText } from "./words.js";

function named(text, look, title, link) {
  const linked = link && session.me.ordinary_model;
  return h(linked ? "a" : "span", { class: look, title, href: linked && link }, h("bdi", {}, text));
}

export function subjectName({ name, label, person }, { link = true } = {}) {
  if (person) return named(label, "name", name, link && href("people", { subject: name }));
  return named(label, "role", null, link && href("roles", { role: name }));
}

export function domainName(domain, { link = true } = {}) {
  return named(thingText(domain), "name", domain.name, link && href("domains", { domain: domain.name }));
}

/** "in comic Blue Moon", or "everywhere". */
export function where(domain, options) {
  if (isEverywhere(domain)) return h("span", { class: "where" }, "everywhere");
  const kind = domain.kind && domain.label !== domain.name ? `${spaced(domain.kind)} ` : "";
  return h("span", { class: "where" }, `in ${kind}`, domainName(domain, options));
}

/** Lists the domains that a permission leaves out. */
export function exceptions({ except = [], except_count: total = 0 }, lead, options) {
  return total > 0 && h("p", { class: "hint" },
    lead, joined(except.map((domain) => domainName(domain, options)), ", "),
    total > except.length && ` and ${number(total - except.length)} more`, ".");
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
