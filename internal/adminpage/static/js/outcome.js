// Shows what a dry run found.

import { h, icon, joined } from "./dom.js";
import { avatar, exceptions, subjectName, where } from "./names.js";
import { notice } from "./notices.js";
import { difference, permissionName } from "./sentences.js";
import { mayBringGroups, session } from "./session.js";
import { audienceText, capital, count, number, sentence } from "./words.js";

// A link would leave the dialog.
const unlinked = { link: false };
const fewRows = 8;

export function outcomeView(outcome) {
  if (!outcome.changed) {
    return [fileNote(outcome), notice("info", h("strong", {}, "Nothing would change."), " The policy is like this already."), warnings(outcome)];
  }
  return [opening(outcome.preview), fileNote(outcome), summary(outcome), ownLoss(outcome.preview), warnings(outcome), rows(outcome), effects(outcome.preview)];
}

function opening(preview) {
  return preview?.opens_to?.map((heldBy) => {
    const given = preview.effects.filter((effect) => effect.subject.held_by === heldBy && effect.gains.length > 0);
    const [{ gains, domain }] = given.length ? given : [{}];
    return notice("warning", h("strong", {}, `This gives something to ${audienceText(heldBy)}.`), gains && [
      " They may then ", joined(gains.map(permissionName), ", "), " ", where(domain, unlinked), given.length > 1 && ", and more that is listed below", "."]);
  });
}

function fileNote({ file }) {
  if (!file) return null;
  const repeats = file.repeats ? `, not counting ${count(file.repeats, "repeat")}` : "";
  return h("p", { class: "muted" }, `The file was read as ${file.encoding}. It holds ${count(file.rows, "row")}${repeats}.`);
}

function summary({ preview, no_preview: obstacle }) {
  if (!preview) return notice("info", "The preview can show rows but not who is affected. ", obstacle && sentence(obstacle));
  if (preview.counted_all && !preview.people) {
    return notice("info", h("strong", {}, "Nobody gains or loses anything."), preview.effects.length
      ? " Only roles or groups change, which matters to whoever is given them later."
      : " These rows make no difference beside the others.");
  }
  if (!preview.people) return null; // a warning says who could not be counted
  const figure = (look, n, one, many) => h("li", { class: n > 0 && look },
    h("strong", {}, number(n), !preview.counted_all && "+"), " ", n === 1 ? one : many);
  return h("ul", { class: "figures" },
    figure("", preview.people, "person affected", "people affected"),
    figure("gain", preview.gains, "permission gained", "permissions gained"),
    figure("loss", preview.losses, "permission lost", "permissions lost"));
}

function ownLoss(preview) {
  const own = preview?.effects.filter((effect) => effect.subject.name === session.me.subject.name);
  return own?.some((effect) => effect.losses.some((loss) => loss.object === "policy"))
    && notice("warning", h("strong", {}, "You would lose some of your own rights to this page."), " You may be unable to undo this yourself.");
}

function warnings(outcome) {
  // The first ones say what the opening has said.
  const said = outcome.preview?.opens_to?.length ?? 0;
  const [listed, total] = [outcome.warnings?.slice(said), outcome.warning_count - said];
  if (!total) return null;
  return notice("warning", h("ul", { class: "warnings", tabindex: total > 3 && 0 },
    listed.map((warning) => h("li", {}, sentence(warning))),
    total > listed.length && h("li", {}, `And ${count(total - listed.length, "more warning")}.`)));
}

function rows(outcome) {
  const side = (name, total, verb, open) => total > 0 && h("details", { open },
    h("summary", {}, `${count(total, "row")} will be ${verb}`),
    difference({ [name]: outcome[name], omitted: total - outcome[name].length }, unlinked));
  if (!outcome.added_count && !outcome.removed_count) return h("p", {}, "Only the order of the rows will change.");
  return [
    side("removed", outcome.removed_count, "removed", true),
    side("added", outcome.added_count, "added", outcome.added_count <= fewRows),
  ];
}

function effects(preview) {
  if (!preview?.effects.length) return null;
  return h("section", {},
    h("h3", {}, "Who gains and who loses"),
    preview.cut && h("p", { class: "hint" }, `The list is cut: these are the first ${number(preview.effects.length)}.`),
    preview.effects.some(({ subject, losses }) => losses.length > 0 && mayBringGroups(subject))
      && h("p", { class: "hint" }, "People also keep whatever the groups of their sign-in give them, which is not known here."),
    h("ul", { class: "effects" }, preview.effects.map(({ subject, domain, gains, losses, denied = [], lifted = [] }) =>
      h("li", {}, avatar(subject), h("div", { class: "grow" },
        h("p", {}, subject.held_by && [h("strong", {}, capital(audienceText(subject.held_by))), " "], subjectName(subject, unlinked), " ", where(domain, unlinked)),
        shifts("gain", "plus", "Gains", gains),
        shifts("loss", "minus", "Loses", losses),
        shifts("loss", "no", "Denied", denied),
        shifts("gain", "undo", "Deny lifted", lifted))))));
}

function shifts(look, symbol, verb, list) {
  if (!list.length) return null;
  // Permissions with the same exceptions share one note.
  const groups = Map.groupBy(list.toSorted((a, b) => a.action.localeCompare(b.action)), ({ except = [], except_count }) => JSON.stringify([except_count, except.map((domain) => domain.name)]));
  return [...groups.values()].map((group) => h("div", { class: `shifts ${look}` },
    h("span", { class: "verb" }, verb), " ",
    h("div", { class: "chips" },
      joined(group.map((shift) => h("span", { class: "chip" }, icon(symbol), permissionName(shift))), " "),
      exceptions(group[0], "Except in ", unlinked))));
}
