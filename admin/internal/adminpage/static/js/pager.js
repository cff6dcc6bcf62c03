// Pages through a long list, so that the page never holds more than a screenful or two.

import { get } from "./api.js";
import { button, h } from "./dom.js";
import { t } from "./messages.js";
import { amend } from "./router.js";

const size = 50;

const lastPage = (total) => Math.max(1, Math.ceil(total / size));

/** Gets a page by its number. Past the end, as after removing a page's last row, it gets the last page. */
export async function getPage(path, parameters, wanted, signal) {
  const page = /^[1-9]\d{0,6}$/.test(wanted) ? Number(wanted) : 1;
  const list = await get(path, { ...parameters, offset: (page - 1) * size, limit: size }, signal);
  return page > lastPage(list.total) ? getPage(path, parameters, lastPage(list.total), signal) : { ...list, page };
}

/** parameter is the part of the address that holds this list's page. */
export function pager({ page, total, items }, parameter = "page") {
  const last = lastPage(total);
  if (last === 1) return null;
  const step = (text, to) => button(text, (event) => {
    event.currentTarget.closest(".card")?.scrollIntoView();
    amend({ [parameter]: to === 1 ? "" : to });
  }, { look: "small", key: `${parameter} ${text}`, disabled: to === page || to < 1 || to > last });
  const first = (page - 1) * size + 1;
  return h("div", { class: "pager" },
    h("span", {}, t("pager.range", { first, last: first + items.length - 1, total })),
    h("div", { class: "actions" }, last > 2 && step(t("pager.first"), 1), step(t("pager.previous"), page - 1), step(t("pager.next"), page + 1), last > 2 && step(t("pager.last"), last)));
}
