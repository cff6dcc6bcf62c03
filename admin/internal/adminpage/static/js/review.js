// The one way in which the page changes anything: a dry run, its preview, then the same change if it still does what that showed.

import { post } from "./api.js";
import { openDialog } from "./dialog.js";
import { button, fill, h } from "./dom.js";
import { field } from "./fields.js";
import { t } from "./messages.js";
import { describe, loading, notice, passing } from "./notices.js";
import { allEffects, outcomeView } from "./outcome.js";
import { clearToast, toast } from "./toast.js";

/** Previews adding rows, given as fields, and removing rows, given by their keys. */
export function reviewChange(title, rows) {
  let accepted = false;
  const request = (options, signal) => post("changes", { ...rows, accept_new_names: accepted, ...options }, signal);
  async function send(options, signal) {
    try {
      return await request(options, signal);
    } catch (error) {
      // A refusal is of a near miss if accepting new names gets past it.
      const doubtful = error.status === 400 && options.dry_run && !accepted;
      error.nearMiss = doubtful && await request({ ...options, accept_new_names: true }, signal).then(() => true, () => false);
      throw error;
    }
  }
  return review(title, send, (error, retry) => error.nearMiss && button(t("review.keepSpelling"), () => {
    accepted = true;
    retry();
  }));
}

export function reviewUndo(revision) {
  return review(t("review.undo", { revision: String(revision) }), (options, signal) => post(`history/${revision}/undo`, options, signal));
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
  #reason = h("input", { type: "text", maxlength: 1000, autocomplete: "off", placeholder: t("review.reason.hint") });
  #reasonField = field(t("review.reason"), this.#reason);
  #previewed = null; // the key of the preview on show, if it can be applied
  #saving = false;

  constructor(title, send, remedy, resolve) {
    this.#send = send;
    this.#remedy = remedy;
    this.#resolve = resolve;
    this.#dialog = openDialog({
      title, look: "reviewing", body: this.#content, submitText: t("review.apply"),
      onsubmit: () => this.#apply(),
      onclose: () => {
        this.#closed.abort();
        if (!this.#saving) resolve(false);
      },
    });
    this.#dialog.heading.append(" ", h("small", {}, t("review.unsaved")));
    // The second half of a double click may land on a new preview.
    this.#dialog.submit.addEventListener("click", (event) => event.detail > 1 && event.preventDefault());
    this.#dialog.cancel.before(this.#reasonField);
    this.#content.parentElement.tabIndex = 0; // so that the keyboard can scroll it
  }

  async preview(lead) {
    this.#show(loading(t("review.working")), { busy: true });
    try {
      const outcome = await this.#send({ dry_run: true }, this.#closed.signal);
      this.#show([lead, outcomeView(outcome)], { key: outcome.changed ? outcome.preview_key : null });
      this.#dialog.submit.classList.toggle("danger", dangerous(outcome));
    } catch (error) {
      if (!this.#closed.signal.aborted) this.#show(this.#refusal(error));
    }
  }

  async #apply() {
    if (this.#previewed === null) return;
    const options = { expected_preview: this.#previewed, reason: this.#reason.value.trim() };
    this.#show(loading(t("review.saving")), { busy: true });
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
    if (changed) toast(t("review.saved", { revision: String(revision) }), button(t("review.undoIt"), () => reviewUndo(revision)));
    else toast(t("review.needless"));
    announceChange();
  }

  #fail(error) {
    const unknown = !error.status || error.status >= 500;
    const verdict = unknown ? t("review.unsure") : t("review.notSaved");
    if (unknown || error.status === 409) announceChange();
    if (this.#closed.signal.aborted) {
      toast(t("review.failed", { title: describe(error).title, verdict }));
      this.#resolve(false);
    } else if (error.status === 409) {
      this.preview(notice("warning", t("review.differs")));
    } else if (unknown) {
      this.#show([
        notice("error", h("strong", {}, describe(error).title), h("p", {}, t("review.unsure.advice"))),
        button(t("review.again"), () => this.preview()),
      ]);
    } else {
      this.#show(this.#refusal(error));
    }
  }

  #refusal(error) {
    const { title, text } = describe(error);
    const retry = () => this.preview();
    return [
      notice(error.nearMiss ? "warning" : "error", h("strong", {}, error.nearMiss ? t("review.nearMiss") : title), h("p", {}, text)),
      passing(error) ? button(t("review.again"), retry) : this.#remedy?.(error, retry),
    ];
  }

  // Focus never rests on Apply when the content changes, or a second press of Enter would apply a preview unread.
  #show(content, { busy = false, key = null } = {}) {
    const { element, heading, submit } = this.#dialog;
    this.#previewed = key;
    heading.focus();
    fill(this.#content, content);
    if (this.#content.firstChild.matches(".notice")) this.#content.firstChild.focus();
    submit.disabled = key === null;
    this.#reasonField.hidden = key === null && !busy;
    element.setAttribute("aria-busy", String(busy));
  }
}

function dangerous({ preview, removed_count: removed }) {
  return preview ? preview.losses > 0 || allEffects(preview).some(({ subject, losses }) => subject.held_by || subject.person && losses.length > 0) : removed > 0;
}

function announceChange() {
  dispatchEvent(new Event("policychange"));
}
