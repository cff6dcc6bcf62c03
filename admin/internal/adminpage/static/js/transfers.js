// Copies one person's rights to others, hands them over, or removes them all.

import { post } from "./api.js";
import { ask } from "./dialog.js";
import { button, h } from "./dom.js";
import { endField } from "./ending.js";
import { t } from "./messages.js";
import { subjectName } from "./names.js";
import { subjectPicker } from "./pickers.js";
import { review } from "./review.js";
import { mayEdit, session } from "./session.js";

export function personButtons(subject) {
  return mayEdit() && session.me.ordinary_model && [
    button(t("transfer.copy"), () => askToCopy(subject), { look: "small" }),
    button(t("transfer.handOver"), () => askToHandOver(subject), { look: "small" }),
    button(t("transfer.removeAll"), () => reviewRemoveAll(subject), { look: "small quiet" }),
  ];
}

function askToCopy(subject) {
  askForRecipients(t("transfer.copy"), t("transfer.copy.about", { who: subjectName(subject, { link: false }) }), subject, false);
}

function askToHandOver(subject) {
  askForRecipients(t("transfer.handOver.title"), t("transfer.handOver.about", { who: subjectName(subject, { link: false }) }), subject, true);
}

function reviewRemoveAll(subject) {
  return reviewTransfer(t("transfer.removeAll.title"), { from: subject.name, remove: true });
}

function askForRecipients(title, about, subject, remove) {
  const to = subjectPicker({ label: t("transfer.to"), required: true, several: true, without: subject.name });
  const end = endField({ keep: t("transfer.sameEnds"), endless: false });
  ask({
    title, fields: [h("p", { class: "muted" }, about), to.element, end.element],
    proceed: () => reviewTransfer(title, { from: subject.name, to: to.values().map(({ name }) => name), remove, until: end.value() }),
  });
}

// The server reads the person's roles afresh for each request, so one granted meanwhile is not left behind.
function reviewTransfer(title, transfer) {
  const { watch_everywhere: sees, edit_everywhere: edits } = session.me;
  const footnote = !sees && !edits && t("transfer.onlyYours");
  return review(title, async (options, signal) => ({ ...(await post("transfers", { ...transfer, ...options }, signal)), footnote }));
}
