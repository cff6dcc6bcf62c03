// The parts that views are laid out with.

import { h } from "./dom.js";
import { t } from "./messages.js";

export function card({ title, about, actions }, ...content) {
  return h("section", { class: "card" },
    h("header", {}, h("div", {}, h("h2", {}, title), about && h("p", {}, about)), h("div", { class: "actions" }, actions)),
    content);
}

/** Heads the person, domain or role that a view is about. */
export function profile({ picture, title, about, actions }) {
  return h("div", { class: "profile" },
    picture,
    h("div", { class: "grow" }, h("h2", {}, h("bdi", {}, title)), h("p", {}, about)),
    h("div", { class: "actions" }, actions));
}

/** A line of a list, with its controls at the end. */
export function line(content, ...controls) {
  return h("li", {}, h("div", { class: "grow" }, content), controls);
}

export function lines(items) {
  return h("ul", { class: "lines" }, items);
}

/** Offers something to open before anything has been searched for. */
export function tiles(items, more) {
  const tile = ({ link, picture, title, about }) =>
    h("li", {}, h("a", { class: "tile", href: link }, picture, h("span", { class: "grow" }, h("bdi", {}, title), h("small", {}, about))));
  return [h("ul", { class: "tiles" }, items.map(tile)), more && h("p", { class: "footnote" }, t("frame.more"))];
}

export function toolbar(...controls) {
  return h("div", { class: "toolbar" }, controls);
}
