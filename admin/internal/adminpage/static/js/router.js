// Keeps the view and its parameters in the address's fragment, so that any state can be bookmarked.

import { queryString } from "./api.js";

export function currentRoute() {
  const [, view, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
  return { view, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

export function href(view, parameters = {}) {
  return `#/${view}${queryString(parameters)}`;
}

export function go(view, parameters) {
  location.hash = href(view, parameters);
}

/** Changes some parameters of the current view. With replace, Back passes over the step. */
export function amend(changes, { replace = false } = {}) {
  const { view, parameters } = currentRoute();
  const next = href(view, { ...parameters, ...changes });
  if (replace) location.replace(next);
  else location.hash = next;
}
