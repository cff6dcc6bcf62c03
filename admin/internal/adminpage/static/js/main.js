// Starts the page, and shows the view that the address names.

import { fill, h } from "./dom.js";
import { t } from "./messages.js";
import { showNavigation } from "./navigation.js";
import { failure, loading, state } from "./notices.js";
import { currentRoute, href } from "./router.js";
import { loadSession, mayWatch, session } from "./session.js";
import { clearToast } from "./toast.js";
import { rewordComplaints } from "./validity.js";
import access from "./views/access.js";
import check from "./views/check.js";
import domains from "./views/domains.js";
import files from "./views/files.js";
import history from "./views/history.js";
import lint from "./views/lint.js";
import people from "./views/people.js";
import roles from "./views/roles.js";
import rows from "./views/rows.js";
import who from "./views/who.js";

// A view's open() makes its content, and an update(parameters) that is called for each address.
// Its controls thus outlive its results, and keep their focus. Its topic is the parameter that names what it is about.
const views = [people, domains, access, roles, who, check, history, files, rows, lint];
const main = document.getElementById("main");
let shown = null;

function available() {
  return mayWatch() ? views.filter((view) => session.me.ordinary_model || !view.followsRoles) : [];
}

function show() {
  const { view: name, parameters } = currentRoute();
  const offered = available();
  if (!name && offered.length) return location.replace(href(offered[0].name));
  const view = offered.find((each) => each.name === name);
  if (!view || view !== shown?.view) {
    showNavigation(offered, view);
    open(view);
  }
  if (shown.topic !== parameters[view?.topic]) scrollTo(0, 0);
  shown.topic = parameters[view?.topic];
  shown.update?.(parameters);
}

function open(view) {
  const title = view?.title() ?? t("frame.title");
  const heading = h("h1", { tabindex: -1 }, title);
  const { content, update } = view?.open() ?? { content: deadEnd() };
  fill(main, h("header", { class: "heading" }, heading, view && h("p", {}, view.about())), content);
  document.title = `${title} · Sekisho`;
  // On first arrival focus stays where browsers put it, before the navigation.
  if (shown) heading.focus({ preventScroll: true });
  scrollTo(0, 0);
  shown = { view, update };
}

function deadEnd() {
  if (mayWatch()) return state("question", t("frame.noView"), t("frame.noView.advice"));
  return state("lock", t("frame.closed"), t("frame.closed.advice", { name: h("bdi", {}, session.me.subject.label) }));
}

async function start() {
  fill(main, loading());
  try {
    await loadSession();
  } catch (error) {
    return fill(main, failure(error, start));
  }
  addEventListener("hashchange", () => {
    if (currentRoute().view !== shown?.view?.name) clearToast();
    show();
  });
  addEventListener("policychange", refresh);
  show();
}

// A change may have altered the caller's own rights, and with them the controls on offer.
async function refresh() {
  const before = JSON.stringify(session.me);
  main.setAttribute("aria-busy", "true");
  // If this fails, so will the view's own requests, and it says why.
  await loadSession().catch(() => {});
  if (shown && JSON.stringify(session.me) !== before) shown.view = null;
  show();
  main.removeAttribute("aria-busy");
}

rewordComplaints();
start();
