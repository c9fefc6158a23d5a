// The frame of a study's screens: its name, its tabs, its save status, and the Run button.

import { api } from "./api.js";
import { attempt, button, h, put } from "./dom.js";
import { fitsForm, formScreen } from "./form.js";
import { runScreen, runsScreen } from "./runs.js";
import { textScreen } from "./text.js";
import { t } from "./words.js";

function savingState(draft, errors, signal) {
  const [state, trouble] = [h("span", { class: "state", role: "status" }), h("div")];
  const show = () => {
    const { error, unsaved } = draft;
    state.textContent = !unsaved ? t("Saved") : error ? t("Not saved") : t("Saving…");
    const clash = error?.status === 409;
    const remedies = clash
      ? [button(t("Use the other version"), attempt(errors, () => draft.reload())), button(t("Keep my changes"), attempt(errors, () => draft.insist()))]
      : unsaved && button(t("Try again"), () => draft.saved());
    const words = clash ? t("Someone has changed this study elsewhere, so your last change is not saved.") : error?.message;
    put(trouble, error && h("div", { class: "notice bad", role: "alert" }, h("p", {}, words), h("div", { class: "row" }, remedies)));
  };
  draft.addEventListener("state", show, { signal });
  show();
  return [state, trouble];
}

export async function studyScreen(draft, tab, runId, signal) {
  tab ??= fitsForm(draft.data) ? "form" : "text";
  const here = `#/study/${draft.id}`;
  const [title, errors, body] = [h("h1", {}, draft.name), h("div"), h("div")];
  const [state, trouble] = savingState(draft, errors, signal);
  const edits = tab !== "result" && tab !== "runs";
  const run = attempt(errors, async () => {
    if (!(await draft.saved())) return;
    draft.tried = true;
    try {
      location.hash = `${here}/result/${(await api("POST", `studies/${draft.id}/runs`)).id}`;
    } catch (error) {
      if (error.status !== 422 || !draft.faults.length) throw error;
      if (edits) draft.dispatchEvent(new Event("refused"));
      else location.hash = `${here}/form`;
    }
  });
  addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run(), { signal });
  const save = attempt(errors, async () => (await draft.saved()) && location.assign(`api/studies/${draft.id}/download`));
  const tabs = Object.entries({ form: t("Form"), text: t("Text"), result: t("Result"), runs: t("Runs") }).map(([name, label]) =>
    h("a", { href: `${here}/${name}`, "aria-current": name === tab && "page" }, label),
  );
  if (edits) {
    let drawn = new AbortController();
    const draw = () => {
      drawn.abort();
      drawn = new AbortController();
      const last = h("div", { class: "row end" }, button(t("Download the study file"), save), button(t("Find the design"), run, { class: "primary" }));
      put(body, (tab === "text" ? textScreen : formScreen)(draft, AbortSignal.any([signal, drawn.signal])), last);
    };
    draft.addEventListener("replaced", draw, { signal });
    draw();
  } else put(body, await (tab === "runs" ? runsScreen(draft, signal) : runScreen(draft, runId, signal)));
  draft.addEventListener("state", () => (title.textContent = draft.name), { signal });
  const start = button(t("Run"), run, { class: edits && "primary", title: "Ctrl+Enter" });
  return [title, h("div", { class: "bar" }, h("nav", { "aria-label": t("This study") }, tabs), state, start), trouble, errors, body];
}
