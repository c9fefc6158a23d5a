// A study's runs: the list of them, and the screen that follows one run until it ends.

import { api, isOpen, outputPath, watch } from "./api.js";
import { ask, attempt, button, card, h, problem, put, table, tag } from "./dom.js";
import { resultScreen } from "./result.js";
import { sweepScreen } from "./sweep.js";
import { changesOf } from "./what-if.js";
import { fixed, language, moment, t } from "./words.js";

const statuses = () => ({ queued: t("Queued"), running: t("Running"), failed: t("Failed"), cancelled: t("Cancelled"), done: t("Done") });

export function outcome({ status, summary }) {
  if (summary?.status === "infeasible") return tag(t("No design works"), "bad");
  const cost = summary?.life_cycle_cost ?? summary?.total;
  if (cost === undefined) return tag(statuses()[status], status === "failed" ? "bad" : "");
  return [summary.best && `${summary.best[language]} · `, h("span", { class: "figure" }, `${fixed(cost)} ${summary.currency}`)];
}

function nameOf({ kind, options }) {
  const changes = changesOf(options);
  if (kind === "run") return changes ? `${t("What if")}: ${changes}` : options.adopt ? t("Design run, with rank {adopt} adopted", options) : t("Design run");
  const varied = Object.keys(options.sensitivity?.sweeps?.[0].vary ?? {}).join(", ");
  const sweep = varied ? t("Sweep of {varied}", { varied }) : options.sensitivity?.tornado ? t("Sensitivity to each input") : t("Sweep");
  const name = kind === "sweep" ? sweep : options.alternative ? t("Budget of rank {alternative}", options) : t("Budget of the recommended design");
  return changes ? t("{name}, with {changes}", { name, changes }) : name;
}

export async function runsScreen(draft, signal) {
  const [list, errors] = [h("div", { tabindex: -1 }), h("div")];
  let shown, timer;
  const show = async () => {
    const runs = await api("GET", `studies/${draft.id}/runs`);
    clearTimeout(timer);
    if (runs.some(isOpen) && !signal.aborted) timer = setTimeout(() => show().catch((error) => put(errors, problem(error))), 1000);
    if (shown === (shown = runs.map((run) => run.id + run.status).join())) return;
    const end = (run) =>
      attempt(errors, async () => {
        if (isOpen(run)) await api("POST", `runs/${run.id}/cancel`);
        else if (await ask(t("Delete the run?"), h("p", {}, t("The run's results will be deleted. The study is kept.")), t("Delete"), "danger")) await api("DELETE", `runs/${run.id}`);
        await show();
        list.focus();
      });
    const columns = [
      [t("What was run"), (run) => h("a", { href: `#/study/${draft.id}/result/${run.id}` }, nameOf(run)), "words strong"],
      [t("Outcome"), outcome, "words"],
      [t("When"), (run) => moment(run.created), "words"],
      [h("span", { class: "unseen" }, t("Actions")), (run) => button(isOpen(run) ? t("Cancel") : t("Delete"), end(run), { class: "quiet" }), "actions"],
    ];
    put(list, runs.length ? h("div", { class: "stacked" }, table(t("Runs"), columns, runs)) : h("p", { class: "muted" }, t("Not run yet")));
  };
  await show();
  return card(t("Runs"), errors, list);
}

function progressCard(id) {
  const [doing, clock, errors] = [h("span", { role: "status" }), h("span", { class: "muted" }), h("div")];
  const bar = h("progress", { "aria-label": t("Progress") });
  const cancel = button(t("Cancel the run"), attempt(errors, () => api("POST", `runs/${id}/cancel`)));
  const [title, began] = [h("h2"), Date.now()];
  const show = (run, error) => {
    if (!run) return put(doing, error.message);
    const { progress: step, status } = run;
    put(title, nameOf(run));
    const words = step ? t(step.doing) : status === "queued" ? statuses().queued : t("Starting");
    if (doing.textContent !== words) put(doing, words);
    if (step?.done) Object.assign(bar, { max: step.total, value: step.done });
    else bar.removeAttribute("value");
    put(clock, step?.total > 1 && `${t("{done} of {total}", step)} · `, `${fixed((Date.now() - began) / 1000)} s`);
  };
  return [h("section", { class: "card" }, title, h("div", { class: "row spread" }, doing, clock), bar, cancel, errors), show];
}

async function ended(draft, run, signal) {
  if (run.status === "cancelled") return card(nameOf(run), h("p", { role: "status" }, t("The run was cancelled. The study is saved as it was.")));
  if (run.status === "failed") return card(nameOf(run), problem({ message: run.error.detail }));
  const link = (name, text) => h("a", { class: "button", href: `api/${outputPath(run.id, name)}` }, text);
  if (run.kind === "budget") return card(nameOf(run), h("p", {}, outcome(run)), h("div", { class: "row" }, link("budget.xlsx", t("Budget workbook")), link("budget.html", t("Budget page"))));
  const view = (await api("GET", outputPath(run.id, "page/view.json")))[language];
  return [
    run.revision !== draft.revision && h("p", { class: "notice warn" }, t("The study has changed since this run. Run it again to bring the result up to date.")),
    await (run.kind === "sweep" ? sweepScreen : resultScreen)(draft, run, view, signal),
  ];
}

export async function runScreen(draft, id, signal) {
  id ??= (await api("GET", `studies/${draft.id}/runs`)).find((run) => run.kind === "run" && !run.options.set)?.id;
  if (!id) return card(t("Result"), h("p", { class: "muted" }, t("There is no result yet. Press Run.")));
  const now = await api("GET", `runs/${id}?result=false`);
  if (!isOpen(now)) return ended(draft, now, signal);
  const [waiting, show] = progressCard(id);
  const place = h("div", { tabindex: -1 }, waiting);
  show(now);
  watch(id, signal, show)
    .then(async (run) => run && put(place, await ended(draft, run, signal)).focus({ preventScroll: true }))
    .catch((error) => put(place, problem(error)));
  return place;
}
