// Functions that build DOM elements. They never parse markup, so a user's text cannot inject HTML.

import { t } from "./words.js";

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return put(element, children);
}

export const h = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function put(element, ...children) {
  const parts = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (child || child === 0) parts.append(child);
  element.replaceChildren(parts);
  return element;
}

let made = 0;
export const newId = () => `part-${++made}`;

export const button = (label, onclick, more = {}) => h("button", { type: "button", onclick, ...more }, label);

export const card = (title, ...children) => h("section", { class: "card" }, h("h2", {}, title), children);

export const tag = (text, kind = "") => h("span", { class: `tag ${kind}` }, text);

export function labelled(text, control, ...more) {
  control.id ||= newId();
  return h("div", { class: "field" }, h("label", { for: control.id }, text), control, more);
}

/** Build a drop-down list. Each choice is [value, text]. */
export function select(choices, chosen, attributes = {}) {
  return h("select", attributes, choices.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));
}

/** Build a table. Each column is [heading, function from a row to its cell, CSS class]. */
export function table(name, columns, rows, attributesOf = () => ({})) {
  const shown = columns.filter(Boolean);
  const head = h("tr", {}, shown.map(([text, , kind]) => h("th", { scope: "col", class: kind }, text)));
  const body = rows.map((row) => h("tr", attributesOf(row), shown.map(([, cell, kind]) => h("td", { class: kind }, cell(row)))));
  const frame = { class: "scroll", tabindex: 0, role: "group", "aria-label": name };
  return h("div", frame, h("table", { "aria-label": name }, h("thead", {}, head), h("tbody", {}, body)));
}

export const heading = (text, unit) => [text, " ", h("span", { class: "unit" }, unit)];

export const problem = (error) => h("p", { class: "notice bad", role: "alert" }, error.message);

/** Wrap an action as an event handler that shows any error in `place`, and ignores clicks while the action runs. */
export function attempt(place, action) {
  let busy = false;
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    if (busy) return;
    const control = event?.submitter ?? event?.currentTarget;
    busy = true;
    control?.setAttribute?.("aria-busy", "true");
    put(place);
    try {
      await action(event);
    } catch (error) {
      put(place, problem(error));
      place.scrollIntoView({ block: "nearest" });
    } finally {
      busy = false;
      control?.removeAttribute?.("aria-busy");
    }
  };
}

/** Show a confirmation dialog, and resolve to whether the user agreed. */
export function ask(title, body, yes, kind = "primary") {
  return new Promise((resolve) => {
    const no = button(t("Cancel"), () => dialog.close(), { autofocus: kind === "danger" });
    const buttons = h("div", { class: "row end" }, no, h("button", { value: "yes", class: kind }, yes));
    const dialog = h("dialog", { "aria-label": title }, h("form", { method: "dialog" }, h("h2", {}, title), body, buttons));
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
    document.body.append(dialog);
    dialog.showModal();
  });
}

/** Build an area to drop files on, with a button to browse for them. `take` receives the files. */
export function dropZone(words, choose, take, multiple = false) {
  const picked = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) take(files);
  };
  const input = h("input", { type: "file", class: "unseen", id: newId(), multiple, onchange: picked });
  const zone = h("div", { class: "drop" }, h("span", {}, words), input, h("label", { class: "button", for: input.id }, choose));
  for (const kind of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(kind, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", kind === "dragover");
      if (kind === "drop" && event.dataTransfer.files.length) take([...event.dataTransfer.files]);
    });
  }
  return zone;
}
