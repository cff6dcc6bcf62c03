// The sidebar, which on a phone is a menu.

import { fill, h, icon } from "./dom.js";
import { avatar } from "./names.js";
import { href } from "./router.js";
import { mayEdit, mayWatch, session } from "./session.js";
import { count, thingText } from "./words.js";

const links = document.getElementById("navigation");
const menu = document.getElementById("menu");

const setMenu = (open) => menu.setAttribute("aria-expanded", String(open));

menu.addEventListener("click", () => setMenu(menu.getAttribute("aria-expanded") !== "true"));
links.addEventListener("click", () => setMenu(false));
// The other language opens at the same view.
for (const link of document.querySelectorAll(".languages a")) link.addEventListener("click", () => (link.hash = location.hash));
document.getElementById("skip").addEventListener("click", () => document.getElementById("main").focus());

export function showNavigation(views, current) {
  const link = (view) => h("li", {}, h("a", { href: href(view.name), "aria-current": view === current && "page" }, icon(view.symbol), view.title()));
  fill(links, [...Map.groupBy(views, (view) => view.section)].map(([section, members]) =>
    [h("p", { "aria-hidden": "true" }, section), h("ul", { "aria-label": section }, members.map(link))]));

  const { subject } = session.me;
  fill(document.getElementById("caller"), avatar(subject), h("div", { class: "grow" }, h("bdi", {}, subject.label), h("small", {}, reach())));
}

function reach() {
  const { me } = session;
  if (!mayWatch()) return "No access to the policy";
  const [verb, everywhere, domains] = mayEdit() ? ["Edits", me.edit_everywhere, me.edit] : ["Sees", me.watch_everywhere, me.watch];
  if (everywhere) return `${verb} the whole policy`;
  if (domains.length === 1) return `${verb} the policy in ${thingText(domains[0])}`;
  // The API lists a hundred at most.
  return `${verb} the policy in ${domains.length < 100 ? count(domains.length, "domain") : "many domains"}`;
}
