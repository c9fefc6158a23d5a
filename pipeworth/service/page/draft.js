// The study that is being edited. Its text is the only copy: the form sends edits, and the server applies them to the text.

import { api } from "./api.js";

const PAUSE = 400; // ms without typing before the study is saved

export const isBlock = (value) => value !== null && typeof value === "object";
export const dotted = (key) => key.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("").slice(1);

export class Draft extends EventTarget {
  error = null;
  tried = false; // whether Run was pressed; until then, an empty field is not shown as an error
  #waiting = []; // unsaved changes; each is {edits}, {text}, or {name, file}
  #saving = null;
  #timer = 0;

  constructor(stored) {
    super();
    Object.assign(this, stored);
  }

  get unsaved() {
    return this.#waiting.length > 0;
  }

  get(key) {
    return key.reduce((holder, step) => (isBlock(holder) && Object.hasOwn(holder, step) ? holder[step] : undefined), this.data) ?? undefined;
  }

  /** Set a key. Null removes it and any block left empty, except a pump, material or duty, which has meaning even when empty. */
  set(key, value) {
    if (value === null && this.get(key) === undefined) return;
    const kept = (block) => block[0] === "pump" && block.length === 1 || ["materials", "duties"].includes(block[0]) && block.length <= 2;
    while (value === null && key.length > 1 && !kept(key.slice(0, -1)) && Object.keys(this.get(key.slice(0, -1))).length === 1) {
      key = key.slice(0, -1);
    }
    const holder = key.slice(0, -1).reduce((own, step, n) => (own[step] ??= typeof key[n + 1] === "number" ? [] : {}), this.data);
    if (value !== null) holder[key.at(-1)] = structuredClone(value);
    else if (Array.isArray(holder)) holder.splice(key.at(-1), 1);
    else delete holder[key.at(-1)];
    const last = this.#open();
    if (!last?.edits || last.edits.length >= 100) return this.#later({ edits: [{ key, value }] });
    const before = last.edits.at(-1);
    if (value !== null && before.value !== null && dotted(before.key) === dotted(key)) last.edits.pop();
    last.edits.push({ key, value });
    this.#later();
  }

  type(text) {
    this.text = text;
    const last = this.#open();
    if (last?.text === undefined) return this.#later({ text });
    last.text = text;
    this.#later();
  }

  /** Queue a file to be uploaded, or to be deleted if `file` is null. */
  upload(name, file) {
    this.#waiting.push({ name, file });
  }

  /** Try to save the waiting changes now, and return whether all are saved. */
  async saved() {
    clearTimeout(this.#timer);
    if (this.unsaved) await (this.#saving ??= this.#save().finally(() => (this.#saving = null)));
    return !this.unsaved;
  }

  /** Load the server's version, and discard any unsaved changes. */
  async reload() {
    Object.assign(this, await api("GET", `studies/${this.id}/draft`), { error: null });
    this.#waiting = [];
    this.#tell("replaced");
  }

  /** Save the waiting changes on top of the version that someone else saved. */
  async insist() {
    this.revision = (await api("GET", `studies/${this.id}/draft`)).revision;
    await this.saved();
    this.#tell("replaced");
  }

  #open() {
    return this.#waiting.at(-1)?.sent ? undefined : this.#waiting.at(-1);
  }

  #later(change) {
    if (change) this.#waiting.push(change);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.saved(), PAUSE);
    this.#tell("saving");
  }

  #tell(...kinds) {
    for (const kind of [...kinds, "state"]) this.dispatchEvent(new Event(kind));
  }

  #send({ edits, text, name, file }) {
    if (!name) return api("PATCH", `studies/${this.id}`, { edits, text, revision: this.revision });
    const path = `studies/${this.id}/files/${encodeURIComponent(name)}?revision=${this.revision}`;
    return file ? api("PUT", path, file) : api("DELETE", path);
  }

  async #save() {
    this.error = null;
    while (this.unsaved) {
      const change = Object.assign(this.#waiting[0], { sent: true });
      try {
        const { data, text, ...stored } = await this.#send(change);
        this.#waiting.shift();
        Object.assign(this, stored, this.unsaved ? {} : { data, text });
      } catch (error) {
        if ([413, 422].includes(error.status) && change.text === undefined) await this.reload().catch(() => {}); // this change can never succeed, so discard it
        this.error = error;
        return this.#tell();
      }
    }
    this.#tell("checked");
  }
}
