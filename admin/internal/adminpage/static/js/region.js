// A part of a view that is loaded from the API.

import { fill, h } from "./dom.js";
import { failure, loading } from "./notices.js";

/** load(produce) shows what produce(signal) resolves to. A later load cancels an earlier one. */
export function region() {
  const element = h("div", { class: "region", tabindex: -1 }, loading());
  let latest;

  async function load(produce) {
    latest?.abort();
    const { signal } = (latest = new AbortController());
    element.setAttribute("aria-busy", "true");
    const content = await produce(signal).catch((error) => signal.aborted || failure(error, () => load(produce)));
    if (signal.aborted) return;
    swap(element, content);
    element.removeAttribute("aria-busy");
  }

  return { element, load };
}

/** Replaces an element's content without dropping the keyboard's focus to the top of the page. */
export function swap(element, content) {
  const focused = element.contains(document.activeElement) && document.activeElement;
  fill(element, content);
  if (!focused) return;
  const { key } = focused.dataset;
  const twin = key && element.querySelector(`[data-key="${CSS.escape(key)}"]:not(:disabled)`);
  (twin || element).focus({ preventScroll: true });
}
