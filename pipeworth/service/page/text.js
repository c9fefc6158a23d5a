// The text editor, which covers every key and every kind of study, and the list of the study's files.

import { button, card, dropZone, h, put } from "./dom.js";
import { fileName } from "./route.js";
import { fixed, t } from "./words.js";

/** Build the list of input errors. An error in the study file links to its line. */
export function faultList(draft, faults, goTo) {
  const item = ({ file, line, key, message }) => {
    const own = file === "study.yaml" && line;
    const jump = () => {
      if (goTo) return goTo(line);
      draft.line = line;
      location.hash = `#/study/${draft.id}/text`;
    };
    const where = own ? button(t("Line {line}", { line }), jump, { class: "link" }) : [file, line].filter(Boolean).join(":");
    return h("li", {}, where, " ", key && h("code", {}, key), " ", h("span", { lang: "en" }, message));
  };
  return faults.length > 0 && h("ul", { class: "notice bad" }, faults.slice(0, 50).map(item));
}

function filesCard(draft, signal) {
  const list = h("ul", { class: "files" });
  const change = (name, file) => {
    draft.upload(name, file);
    draft.saved();
  };
  const item = ([name, size]) =>
    h(
      "li",
      {},
      h("a", { href: `api/studies/${draft.id}/files/${encodeURIComponent(name)}` }, name),
      h("span", { class: "muted" }, `${fixed(Math.ceil(size / 1000))} kB`),
      button(t("Remove"), () => change(name, null), { class: "quiet", "aria-label": `${t("Remove")}: ${name}` }),
    );
  const show = () => put(list, Object.entries(draft.files).map(item));
  draft.addEventListener("checked", show, { signal });
  show();
  const take = async (files) => {
    for (const file of files) change(fileName(file), file);
    if (files.some((file) => file.name === "study.yaml") && (await draft.saved())) await draft.reload();
  };
  const hint = h("p", { class: "hint" }, t("The study can refer only to these files. A new file replaces any file with the same name."));
  return card(t("Files"), hint, list, dropZone(t("Drop files here"), t("Choose files"), take, true));
}

export function textScreen(draft, signal) {
  const faults = h("div", { id: "faults", role: "status", tabindex: -1 });
  const numbers = h("pre", { "aria-hidden": "true" });
  const about = { "aria-label": t("The study file"), "aria-describedby": "faults", "data-arrive": true };
  const box = h("textarea", { ...about, class: "code", wrap: "off", spellcheck: "false", autocapitalize: "off" });
  box.value = draft.text;
  const count = () => {
    numbers.textContent = box.value.split("\n").map((_, n) => n + 1).join("\n") + "\n\n";
    numbers.scrollTop = box.scrollTop;
  };
  const goTo = (line) => {
    const lines = box.value.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    box.focus();
    box.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
    box.scrollTop = (line - 6) * parseFloat(getComputedStyle(box).lineHeight);
  };
  const check = () => put(faults, faultList(draft, draft.faults, goTo) || h("p", { class: "notice good" }, t("The study has no input errors.")));
  box.addEventListener("input", () => {
    draft.type(box.value);
    count();
  });
  box.addEventListener("scroll", () => (numbers.scrollTop = box.scrollTop));
  box.addEventListener("arrive", () => {
    if (draft.line) goTo(draft.line);
    draft.line = null;
  });
  draft.addEventListener("checked", check, { signal });
  draft.addEventListener("refused", () => faults.focus(), { signal });
  count();
  check();
  return [card(t("The study file"), h("div", { class: "editor" }, numbers, box), faults), filesCard(draft, signal)];
}
