// The fields of the form, each bound to a key of the study, and the input errors shown beside them.

import { h, newId, put, select } from "./dom.js";
import { dotted, isBlock } from "./draft.js";
import { language, t } from "./words.js";

const QUANTITY = /^([-+]?[\d.]+(?:e[-+]?\d+)?)(?:\s+(\S.*)|([^\d\s.,+][^\d]*\d?))?$/i;
const BARE = /^[-+]?[\d.,]+(e[-+]?\d+)?$/i;

const US = /^(degF|gpm|psi|ft|in|mpy|ft\/s|lb\/ft3|.*\/(ft|lb|hp))$/;

export class Fields {
  #places = []; // {keys, errors, control}

  constructor(draft) {
    this.draft = draft;
  }

  /** Return an element that shows the faults of these keys, unless a more specific field shows them.
   * The key "file:NAME" matches the faults in that file. */
  place(keys, control, label) {
    const errors = h("div", { class: "errors", id: newId() });
    control?.setAttribute("aria-describedby", errors.id);
    this.#places.push({ keys: keys.map((key) => (Array.isArray(key) ? dotted(key) : key)), errors, control, label });
    return errors;
  }

  /** Show each fault beside its field, and return the faults that have no field. */
  show(faults, all) {
    const places = this.#places;
    const found = new Map(places.map((place) => [place, []]));
    const homeless = faults.filter((fault) => {
      const inFile = fault.file && fault.file !== "study.yaml";
      const name = inFile ? `file:${fault.file}` : fault.key;
      const fit = ({ keys }) => Math.max(0, ...keys.map((key) => (name === key || name.startsWith(`${key}.`) || name.startsWith(`${key}[`) ? key.length : 0)));
      const best = places.reduce((one, other) => (fit(other) > (one ? fit(one) : 0) ? other : one), null);
      if (!best) return true;
      const exact = best.keys.includes(name) && best.control;
      const where = inFile ? [fault.file, fault.line].filter(Boolean).join(":") : exact ? "" : fault.key;
      const subject = exact && /^[a-z]/.test(fault.message) && best.label;
      if (all || inFile || !/^(is missing|is empty|needs )/.test(fault.message)) found.get(best).push([where ? h("code", {}, where) : subject, " ", fault.message]);
      return false;
    });
    for (const [{ errors, control }, own] of found) {
      put(errors, own.map((words) => h("p", { lang: "en" }, words)));
      control?.setAttribute("aria-invalid", own.length > 0);
    }
    return homeless;
  }

  /** Return whether the value at this key is too complex for a field to show. */
  #locked(key) {
    const holder = (n) => this.draft.get(key.slice(0, n));
    const clashes = (step, n) => holder(n) !== undefined && (!isBlock(holder(n)) || Array.isArray(holder(n)) !== (typeof step === "number"));
    return isBlock(this.draft.get(key)) || key.some(clashes);
  }

  #framed(label, keys, control, beside, hint) {
    control.id = `field-${dotted(keys[0])}`;
    const locked = keys.some((key) => this.#locked(key));
    if (locked) Object.assign(control, { disabled: true, value: "", placeholder: t("set in the Text tab") });
    const controls = h("div", { class: "controls" }, control, !locked && beside);
    return h("div", { class: "field" }, h("label", { for: control.id }, label), controls, hint && h("p", { class: "hint" }, hint), this.place(keys, control, language === "en" && label));
  }

  text(label, key, { hint, placeholder, after } = {}) {
    const input = h("input", { value: this.draft.get(key), placeholder, autocomplete: "off" });
    input.addEventListener("input", () => this.draft.set(key, input.value.trim() || null));
    if (after) input.addEventListener("change", after);
    return this.#framed(label, [key], input, null, hint);
  }

  /** Build a number field with a list of units. A unit may be {unit, key, text}, which stores the value at another key.
   * In a study in US units, an empty field starts with its US unit, unless `fixedUnit` is set. */
  quantity(label, key, units, { hint, placeholder, fixedUnit } = {}) {
    const choices = units.map((one) => (isBlock(one) ? { key, ...one } : { key, unit: one }));
    const keys = [...new Map(choices.map((one) => [dotted(one.key), one.key])).values()];
    const held = keys.find((one) => this.draft.get(one) !== undefined) ?? key;
    const typed = String(this.draft.get(held) ?? "");
    const [, number = typed, spaced, unit = spaced ?? ""] = QUANTITY.exec(typed) ?? [];
    const inUs = this.draft.get(["report", "units"]) === "us" && !fixedUnit;
    const usual = inUs ? Math.max(choices.findIndex((one) => US.test(one.unit)), 0) : 0;
    if (usual && Number(placeholder)) placeholder = `${placeholder} ${choices[0].text ?? choices[0].unit}`;
    let chosen = typed ? choices.findIndex((one) => one.unit === unit && dotted(one.key) === dotted(held)) : usual;
    if (chosen < 0) chosen = choices.push({ key: held, unit }) - 1;
    const input = h("input", { value: number, placeholder, inputmode: "decimal", autocomplete: "off" });
    const list = select(choices.map((one, n) => [n, one.text ?? (one.unit || "–")]), chosen, { "aria-label": t("{name}: unit", { name: label }) });
    const change = () => {
      const [text, choice] = [input.value.trim(), choices[list.value]];
      if (text) this.draft.set(choice.key, BARE.test(text) ? `${text} ${choice.unit}`.trim() : text);
      for (const other of keys) if (!text || dotted(other) !== dotted(choice.key)) this.draft.set(other, null);
    };
    input.addEventListener("input", change);
    list.addEventListener("change", change);
    input.addEventListener("change", () => {
      const [, amount, after, own = after] = QUANTITY.exec(input.value.trim()) ?? []; // a typed unit is moved to the list
      const known = choices.findIndex((one) => one.unit === own);
      if (known < 0 || choices.filter((one) => one.unit === own)[1]) return;
      [input.value, list.value] = [amount, known];
      change();
    });
    const only = h("span", { class: "only" }, choices[0].text ?? choices[0].unit);
    return this.#framed(label, keys, input, choices[1] ? list : choices[0].unit && only, hint);
  }

  /** Build a drop-down field. The first choice is the default. */
  choice(label, key, choices, change = (value) => this.draft.set(key, value || null)) {
    const held = this.draft.get(key) ?? choices[0][0];
    const all = choices.some(([value]) => value === held) ? choices : [...choices, [held, String(held)]];
    const list = select(all, held, { onchange: () => change(list.value) });
    return this.#framed(label, [key], list);
  }

  tick(label, key, checked = /^(true|yes|on)$/i.test(this.draft.get(key)), change = (on) => this.draft.set(key, on ? "true" : null)) {
    const box = h("input", { type: "checkbox", id: `field-${dotted(key)}`, checked, onchange: () => change(box.checked) });
    return h("div", { class: "field whole" }, h("label", { class: "tick" }, box, label), this.place([key]));
  }
}
