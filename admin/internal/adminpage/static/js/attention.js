// What calls for a look in a place: grants that end soon or have ended, and those that somebody else made.

import { get } from "./api.js";
import { fill, h, icon } from "./dom.js";
import { changeButton } from "./edits.js";
import { card, line, lines } from "./layout.js";
import { t } from "./messages.js";
import { href } from "./router.js";
import { rowSentence, soonDays } from "./sentences.js";
import { session } from "./session.js";
import { thingText } from "./words.js";

const fewEndings = 3;

// How many milliseconds a view waits for the card. One that comes later moves what is below it.
const wait = 500;

/** Resolves to an element that holds the card, or will. It stays empty if all is quiet. */
export async function attention(place, signal) {
  const slot = h("div", { class: "attention", "aria-busy": "true" });
  const loaded = summary(place, signal)
    .catch(() => h("p", { class: "footnote" }, t("attention.failed")))
    .then((content) => fill(slot, content).removeAttribute("aria-busy"));
  await Promise.race([loaded, new Promise((done) => setTimeout(done, wait))]);
  return slot;
}

async function summary(place, signal) {
  const { domain, counts, items } = await get("access", { domain: place, show: "ending", limit: fewEndings }, signal);
  const pointer = (show, tone, symbol, text) => h("li", {}, h("a", { class: tone, href: href("access", { domain: domain.name, show }) }, icon(symbol), text));
  const pointers = [
    counts.outsiders > 0 && pointer("outsiders", "warning", "warning", t("attention.outsiders", { count: counts.outsiders })),
    counts.ending > 0 && pointer("ending", "warning", "history", t("attention.ending", { count: counts.ending, days: soonDays })),
    counts.ended > 0 && pointer("ended", "info", "history", t("attention.ended", { count: counts.ended })),
    // To an administrator, nearly everything was granted by someone else.
    counts.others > 0 && !session.me.watch_everywhere && pointer("others", "info", "person", t("attention.others", { count: counts.others })),
  ].filter(Boolean);
  const endings = [...new Map(items.filter((item) => item.row?.until && !item.inherited).map(({ row }) => [row.key, row])).values()];
  return pointers.length > 0 && card({ title: t("attention.title", { place: h("bdi", {}, thingText(domain)) }) },
    h("ul", { class: "pointers" }, pointers),
    endings.length > 0 && lines(endings.map((row) => line(rowSentence(row), changeButton(row)))));
}

/** The same for the caller's own places, or the first few of them. */
export function ownAttention(signal) {
  return Promise.all(session.me.watch.slice(0, 3).map((place) => attention(place.name, signal)));
}
