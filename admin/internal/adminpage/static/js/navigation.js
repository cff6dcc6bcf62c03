// The sidebar, which on a phone is a menu.

import { fill, h, icon } from "./dom.js";
import { t } from "./messages.js";
import { avatar } from "./names.js";
import { href } from "./router.js";
import { mayEdit, mayWatch, session } from "./session.js";
import { thingText } from "./words.js";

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
  if (!mayWatch()) return t("frame.reach.none");
  const edits = String(mayEdit());
  const [everywhere, domains] = mayEdit() ? [me.edit_everywhere, me.edit] : [me.watch_everywhere, me.watch];
  if (everywhere) return t("frame.reach.everywhere", { edits });
  if (domains.length === 1) return t("frame.reach.one", { edits, place: h("bdi", {}, thingText(domains[0])) });
  // The API lists a hundred at most.
  return domains.length < 100 ? t("frame.reach.several", { edits, count: domains.length }) : t("frame.reach.many", { edits });
}
