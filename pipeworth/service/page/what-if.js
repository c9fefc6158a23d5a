// What-if runs: repeat a run with another input, such as the energy price, and say whether the recommended design changes.

import { api, outputPath } from "./api.js";
import { attempt, button, card, h, labelled } from "./dom.js";
import { fixed, language, t } from "./words.js";

export const parts = (value) => /^([^a-z\s]+(?:e[-+]?\d+)?)\s*(.*)$/i.exec(value)?.slice(1) ?? [value, ""];

/** Describe the keys that a run changed. `levers` (the what-if inputs) gives labels for some of the keys. */
export function changesOf({ set }, levers = []) {
  const label = (key) => levers.find((lever) => String(lever.key) === String(key))?.label ?? [key].flat().join(".");
  return (set ?? []).map(({ key, value }) => `${label(key)} = ${typeof value === "string" ? value : JSON.stringify(value)}`).join("; ");
}

function verdict(draft, run, view, base) {
  const best = ({ studies: [{ alternatives, recommended = 1 }] }) => (alternatives[0].feasible ? alternatives[recommended - 1] : null);
  const pipes = (one) => JSON.stringify(one.sections.map(({ link, from, pipe, wall }) => [link, from, pipe, wall]));
  const [before, after] = [base && best(base), best(view)];
  const facts = { before: before?.name, after: after?.name, was: fixed(before?.total), now: fixed(after?.total), money: view.currency };
  let words = "";
  if (!after) words = t("No design works.");
  else if (before && before.name !== after.name) words = t("The recommended design changes from {before} to {after}.", facts);
  else if (before) words = pipes(before) === pipes(after) ? t("The recommended design stays the same: {after}.", facts) : t("The recommended design keeps its sizes, {after}, but its wall thicknesses or section lengths change.", facts);
  const errors = h("div");
  const keep = attempt(errors, async () => {
    if (!(await draft.saved())) return;
    await api("PATCH", `studies/${draft.id}`, { edits: run.options.set });
    await draft.reload();
    location.hash = `#/study/${draft.id}/result/${(await api("POST", `studies/${draft.id}/runs`)).id}`;
  });
  return h(
    "section",
    { class: "card verdict" },
    h("h2", {}, `${t("What if")} · ${changesOf(run.options, view.levers)}`),
    h("p", { class: "first", role: "status" }, words),
    before && after && h("p", {}, t("The life-cycle cost changes from {was} to {now} {money}.", facts)),
    h("div", { class: "row" }, button(t("Keep these values in the study"), keep), base && h("a", { href: `#/study/${draft.id}/result/${run.options.of}` }, t("Back to the base case"))),
    errors,
  );
}

/** Return the comparison with the base case, if this is a what-if run, and the card that starts such a run. */
export async function whatIf(draft, run, view) {
  const varied = run.options.set && run.options.of;
  const base = varied && (await api("GET", outputPath(run.options.of, "page/view.json")).catch(() => null))?.[language];
  const errors = h("div");
  const inputs = view.levers.map((lever) => h("input", { value: parts(lever.value)[0], required: true, inputmode: "decimal" }));
  const onsubmit = attempt(errors, async () => {
    const values = view.levers.map(({ key, value }, n) => ({ key, value: `${inputs[n].value.trim()} ${parts(value)[1]}` }));
    const own = (key) => parts((base || view).levers.find((lever) => String(lever.key) === String(key))?.value ?? "").join(" ");
    const set = values.filter(({ key, value }) => value !== own(key));
    if (!set.length && !base) throw new Error(t("Change a value first."));
    const id = set.length ? (await api("POST", `studies/${draft.id}/runs`, { of: base ? run.options.of : run.id, set })).id : run.options.of;
    location.hash = `#/study/${draft.id}/result/${id}`;
  });
  const fields = view.levers.map((lever, n) => labelled(`${lever.label}, ${parts(lever.value)[1].replace("year", t("year"))}`, inputs[n]));
  const form = h("form", { onsubmit }, h("div", { class: "grid" }, fields), h("button", {}, t("Solve again")));
  const hint = h("p", { class: "hint" }, t("See whether the recommended design changes. The saved study is not modified."));
  return [run.options.set && verdict(draft, run, view, base), fields.length > 0 && card(t("What if"), hint, form, errors)];
}
