// Import and export.

import { address, upload } from "../api.js";
import { button, fill, h, icon } from "../dom.js";
import { field, select } from "../fields.js";
import { card, line, lines } from "../layout.js";
import { t } from "../messages.js";
import { nothing, notice } from "../notices.js";
import { review } from "../review.js";
import { mayEdit, session } from "../session.js";
import { number } from "../words.js";

const maxBytes = Number(document.body.dataset.maxFileBytes);

const encodings = [
  ["", "Detect it"], ["utf-8", "UTF-8"], ["shift_jis", "Shift_JIS (Japanese Excel)"], ["euc-jp", "EUC-JP"],
  ["utf-16le", "UTF-16, little-endian"], ["utf-16be", "UTF-16, big-endian"], ["windows-1252", "Windows-1252 (Western Excel)"],
  ["gb18030", "GB18030 (Simplified Chinese)"], ["big5", "Big5 (Traditional Chinese)"], ["euc-kr", "EUC-KR (Korean)"],
];

export default {
  name: "files", section: t("section.changes"), symbol: "files",
  title: () => "Import and export",
  about: () => "Move many rows at once, as a file that a spreadsheet can open.",
  open: () => ({ content: h("div", { class: "columns" }, importCard(), exportCard()) }),
};

function exportCard() {
  const offer = (title, about, format) => line(
    [h("p", { class: "name" }, title), h("small", {}, about)],
    h("a", { class: "button", href: address("export", { format }), download: true, "aria-label": `Download: ${title}` }, icon("download"), "Download"));
  return card({ title: "Export", about: session.me.watch_everywhere ? "All rows." : "The rows within your own domains." }, lines([
    offer("For a spreadsheet", "Opens in Excel, and can be imported again.", "spreadsheet"),
    offer("Plain CSV", "For backups, and for other Casbin programs.", "plain"),
  ]));
}

function askForEncoding(settings, retry) {
  const encoding = select(encodings, { onchange: () => (settings.encoding = encoding.value) });
  encoding.value = settings.encoding;
  return [field("Encoding", encoding), button("Read it again", retry)];
}

function importCard() {
  if (!mayEdit()) return card({ title: "Import" }, nothing("You may see the policy but not edit it, so you cannot import."));
  const chooser = h("input", { type: "file", required: true, onchange: () => fill(trouble) });
  const encoding = select(encodings);
  const replace = h("input", { type: "checkbox" });
  const trouble = h("div", { class: "trouble" });

  async function submit(event) {
    event.preventDefault();
    const [chosen] = chooser.files;
    const settings = { encoding: encoding.value, replace: replace.checked };
    if (chosen.size > maxBytes) return fill(trouble, notice("error", `The file has ${number(chosen.size)} bytes, and the limit is ${number(maxBytes)}.`));
    // A copy, so that what is applied is what was previewed even if the file is saved again in between.
    const file = await chosen.arrayBuffer().then((bytes) => new Blob([bytes]), () => null);
    if (!file) {
      chooser.value = "";
      return fill(trouble, notice("error", "The file has changed or moved since you chose it. Choose it again."));
    }
    if (document.querySelector("dialog")) return; // submitted twice while the file was being read
    const title = settings.replace ? `Replace all rows with ${chosen.name}` : `Import ${chosen.name}`;
    const send = (options, signal) => upload("import", { ...settings, ...options }, file, signal);
    if (await review(title, send, (error, retry) => /\bencoding\b/.test(error.message) && askForEncoding(settings, retry))) form.reset();
  }

  const form = h("form", { class: "stack padded", onsubmit: submit },
    field("File", chooser, { hint: "CSV, separated by commas, semicolons or tabs." }),
    trouble,
    field("Encoding", encoding, { hint: "Choose one if names look garbled in the preview." }),
    session.me.edit_everywhere && h("label", { class: "tick" }, replace,
      h("span", {}, "Replace all rows", h("small", {}, "Also removes every row that is not in the file. The preview shows what goes."))),
    h("button", { class: "button primary" }, "Preview import"));
  return card({ title: "Import", about: "Adds the file's rows: all of them, or none." }, form);
}
