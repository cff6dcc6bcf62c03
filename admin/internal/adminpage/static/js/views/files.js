// Import and export.

import { address, upload } from "../api.js";
import { button, fill, h, icon } from "../dom.js";
import { field, select } from "../fields.js";
import { card, line, lines } from "../layout.js";
import { t } from "../messages.js";
import { nothing, notice } from "../notices.js";
import { review } from "../review.js";
import { mayEdit, session } from "../session.js";
import { zone } from "../words.js";

const maxBytes = Number(document.body.dataset.maxFileBytes);

const encodings = [
  ["", t("files.encoding.detect")], ["utf-8", "UTF-8"], ["shift_jis", t("files.encoding.shiftJIS")], ["euc-jp", "EUC-JP"],
  ["utf-16le", t("files.encoding.utf16LE")], ["utf-16be", t("files.encoding.utf16BE")], ["windows-1252", t("files.encoding.western")],
  ["gb18030", t("files.encoding.simplified")], ["big5", t("files.encoding.traditional")], ["euc-kr", t("files.encoding.korean")],
];

export default {
  name: "files", section: t("section.changes"), symbol: "files",
  title: () => t("files.title"),
  about: () => t("files.about"),
  open: () => ({ content: h("div", { class: "columns" }, importCard(), exportCard()) }),
};

function exportCard() {
  const offer = (title, about, format) => line(
    [h("p", { class: "name" }, title), h("small", {}, about)],
    h("a", { class: "button", href: address("export", { format }), download: true, "aria-label": t("files.download.label", { title }) }, icon("download"), t("files.download")));
  return card({ title: t("files.export"), about: session.me.watch_everywhere ? t("files.export.all") : t("files.export.own") }, lines([
    offer(t("files.sheet"), t("files.sheet.about"), "spreadsheet"),
    offer(t("files.plain"), t("files.plain.about"), "plain"),
  ]));
}

function speaksOfEncoding({ message }) {
  return message.includes(t("files.encoding").toLowerCase());
}

function askForEncoding(settings, retry) {
  const encoding = select(encodings, { onchange: () => (settings.encoding = encoding.value) });
  encoding.value = settings.encoding;
  return [field(t("files.encoding"), encoding), button(t("files.again"), retry)];
}

function importCard() {
  if (!mayEdit()) return card({ title: t("files.import") }, nothing(t("files.import.closed")));
  const chooser = h("input", { type: "file", required: true, onchange: () => showChosen(chooser.files[0]) });
  const chosenName = h("bdi", {}, t("files.unchosen"));
  // The browser words its own control in its own language, so that lies unseen over this.
  const wrapper = h("div", { class: "chooser" }, h("p", { "aria-hidden": "true" }, h("span", { class: "button small" }, t("files.choose")), chosenName), chooser);
  const encoding = select(encodings);
  const replace = h("input", { type: "checkbox" });
  const trouble = h("div", { class: "trouble" });

  function showChosen(file) {
    fill(chosenName, file?.name ?? t("files.unchosen"));
    fill(trouble);
  }

  async function submit(event) {
    event.preventDefault();
    const [chosen] = chooser.files;
    const settings = { encoding: encoding.value, replace: replace.checked, zone };
    if (chosen.size > maxBytes) return fill(trouble, notice("error", t("files.tooLarge", { size: chosen.size, limit: maxBytes })));
    // A copy, so that what is applied is what was previewed even if the file is saved again in between.
    const file = await chosen.arrayBuffer().then((bytes) => new Blob([bytes]), () => null);
    if (!file) {
      chooser.value = "";
      showChosen();
      return fill(trouble, notice("error", t("files.moved")));
    }
    if (document.querySelector("dialog")) return; // submitted twice while the file was being read
    const title = settings.replace ? t("files.replacing", { name: chosen.name }) : t("files.importing", { name: chosen.name });
    const send = (options, signal) => upload("import", { ...settings, ...options }, file, signal);
    if (await review(title, send, (error, retry) => speaksOfEncoding(error) && askForEncoding(settings, retry))) form.reset();
  }

  const form = h("form", { class: "stack padded", onsubmit: submit, onreset: () => showChosen() },
    field(t("files.file"), chooser, { hint: t("files.file.hint"), wrapper }),
    trouble,
    field(t("files.encoding"), encoding, { hint: t("files.encoding.hint") }),
    session.me.edit_everywhere && h("label", { class: "tick" }, replace,
      h("span", {}, t("files.replace"), h("small", {}, t("files.replace.hint")))),
    h("button", { class: "button primary" }, t("files.preview")));
  return card({ title: t("files.import"), about: t("files.import.about") }, form);
}
