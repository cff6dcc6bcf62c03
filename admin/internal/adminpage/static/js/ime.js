// Tells the keys that belong to an input method, such as the Enter that settles a Japanese word.

/** Safari ends the composition before it sends that key, and marks it only by the code 229. */
export function composing(event) {
  return event.isComposing || event.keyCode === 229;
}

/** A keydown listener that keeps such a key from also submitting a form or closing a dialog. */
export function containComposition(event) {
  if (composing(event) && (event.key === "Enter" || event.key === "Escape")) event.preventDefault();
}
