// The one way in which the page changes anything: a dry run, its preview, then the same change at the previewed revision.

import { post, Problem } from "./api.js";
import { openDialog } from "./dialog.js";
import { button, fill, h } from "./dom.js";
import { field } from "./fields.js";
import { describe, loading, notice, passing } from "./notices.js";
import { outcomeView } from "./outcome.js";
import { clearToast, toast } from "./toast.js";

// How the API ends its refusal of a near miss.
const nearMiss = / \([^()]*accept_new_names[^()]*\)\.?$/;

// How the API points to a row, which a change of one row has no need of.
const pointer = /^the row \[.*?\]: /;

/** Previews adding rows, given as fields, and removing rows, given by their keys. */
export function reviewChange(title, rows) {
  const tidy = (message) => (rows.add?.length === 1 ? message.replace(pointer, "") : message);
  return review(title, (options, signal) => post("changes", { ...rows, ...options }, signal).then(
    (outcome) => ({ ...outcome, warnings: outcome.warnings.map(tidy) }),
    (error) => Promise.reject(error instanceof Problem ? new Problem(error.status, tidy(error.message)) : error)));
}

export function reviewUndo(revision) {
  return review(`Undo revision ${revision}`, (options, signal) => post(`history/${revision}/undo`, options, signal));
}

/**
 * Resolves to whether the change was made. send(options, signal) makes the request,
 * and remedy(error, retry) may offer controls that get past a refusal.
 */
export function review(title, send, remedy) {
  return new Promise((resolve) => new Review(title, send, remedy, resolve).preview());
}

class Review {
  #send;
  #remedy;
  #resolve;
  #dialog;
  #closed = new AbortController();
  #content = h("div", { class: "stack" });
  #reason = h("input", { type: "text", maxlength: 1000, autocomplete: "off", placeholder: "Optional. It is kept in the history." });
  #reasonField = field("Reason", this.#reason);
  #accepted = {};
  #previewed = null; // the revision of the preview on show, if it can be applied
  #saving = false;

  constructor(title, send, remedy, resolve) {
    this.#send = send;
    this.#remedy = remedy;
    this.#resolve = resolve;
    this.#dialog = openDialog({
      title, look: "reviewing", body: this.#content, submitText: "Apply",
      onsubmit: () => this.#apply(),
      onclose: () => {
        this.#closed.abort();
        if (!this.#saving) resolve(false);
      },
    });
    this.#dialog.heading.append(" ", h("small", {}, "Preview. Nothing is saved until you apply it."));
    // The second half of a double click may land on a new preview.
    this.#dialog.submit.addEventListener("click", (event) => event.detail > 1 && event.preventDefault());
    this.#dialog.cancel.before(this.#reasonField);
    this.#content.parentElement.tabIndex = 0; // so that the keyboard can scroll it
  }

  async preview(lead) {
    this.#show(loading("Working out what this would do…"), { busy: true });
    try {
      const outcome = await this.#send({ dry_run: true, ...this.#accepted }, this.#closed.signal);
      this.#show([lead, outcomeView(outcome)], { revision: outcome.changed ? outcome.revision : null });
      this.#dialog.submit.classList.toggle("danger", dangerous(outcome));
    } catch (error) {
      if (!this.#closed.signal.aborted) this.#show(this.#refusal(error));
    }
  }

  async #apply() {
    if (this.#previewed === null) return;
    const options = { expected_revision: this.#previewed, reason: this.#reason.value.trim(), ...this.#accepted };
    this.#show(loading("Saving…"), { busy: true });
    this.#saving = this.#dialog.cancel.disabled = true;
    try {
      // No signal: hanging up would not take the change back, and would only hide how it ended.
      this.#succeed(await this.#send(options));
    } catch (error) {
      this.#saving = this.#dialog.cancel.disabled = false;
      this.#fail(error);
    }
  }

  #succeed({ changed, revision }) {
    this.#dialog.close();
    this.#resolve(true);
    clearToast();
    if (changed) toast(`Saved as revision ${revision}.`, button("Undo", () => reviewUndo(revision)));
    else toast("Nothing had to change.");
    announceChange();
  }

  #fail(error) {
    const unknown = !error.status || error.status >= 500;
    const verdict = unknown ? "The change may or may not have been saved." : "Nothing was saved.";
    if (unknown || error.status === 409) announceChange();
    if (this.#closed.signal.aborted) {
      toast(`${describe(error).title}. ${verdict}`);
      this.#resolve(false);
    } else if (error.status === 409) {
      this.preview(notice("warning", h("strong", {}, "Someone else changed the policy while you were looking."),
        " Nothing was saved. This preview is new: read it again before you apply it."));
    } else if (unknown) {
      this.#show([
        notice("error", h("strong", {}, describe(error).title), h("p", {}, `${verdict} Preview it again: if nothing would change, it was saved.`)),
        button("Preview again", () => this.preview()),
      ]);
    } else {
      this.#show(this.#refusal(error));
    }
  }

  #refusal(error) {
    const { title, text } = describe(error);
    if (error.status === 400 && nearMiss.test(text)) {
      const accept = () => {
        this.#accepted = { accept_new_names: true };
        this.preview();
      };
      return [notice("warning", h("strong", {}, "Is that a typing mistake?"), h("p", {}, text.replace(nearMiss, ""))), button("Keep my spelling", accept)];
    }
    const retry = () => this.preview();
    return [notice("error", h("strong", {}, title), h("p", {}, text)), passing(error) ? button("Preview again", retry) : this.#remedy?.(error, retry)];
  }

  // Focus never rests on Apply when the content changes, or a second press of Enter would apply a preview unread.
  #show(content, { busy = false, revision = null } = {}) {
    const { element, heading, submit } = this.#dialog;
    this.#previewed = revision;
    heading.focus();
    fill(this.#content, content);
    if (this.#content.firstChild.matches(".notice")) this.#content.firstChild.focus();
    submit.disabled = revision === null;
    this.#reasonField.hidden = revision === null && !busy;
    element.setAttribute("aria-busy", String(busy));
  }
}

function dangerous({ preview, removed_count: removed }) {
  return preview ? preview.losses > 0 || preview.effects.some((effect) => effect.subject.held_by) : removed > 0;
}

function announceChange() {
  dispatchEvent(new Event("policychange"));
}
