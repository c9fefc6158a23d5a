// A run's result: the recommendation, the ranking, and the selected design compared with another.

import { api, outputPath, watch } from "./api.js";
import { COLOURS, profileChart } from "./chart.js";
import { checksTable, simplicityCard, soundness } from "./checks.js";
import { attempt, button, card, h, heading, labelled, problem, put, select, table, tag } from "./dom.js";
import { eventCharts, protectionTable } from "./surge.js";
import { sweepCard } from "./sweep.js";
import { whatIf } from "./what-if.js";
import { figure, fixed, percent, signed, t } from "./words.js";

const FIRST_ROWS = 8;

export function warningList(warnings, title = t("Warnings"), kind = "warn") {
  const list = h("ul", {}, warnings.map((words) => h("li", {}, words)));
  return warnings.length > 0 && h("details", { class: `notice ${kind}`, open: true }, h("summary", {}, `${title} (${warnings.length})`), list);
}

const subjectOf = (study) => study.alternatives[(study.recommended ?? 1) - 1];

function answer(view) {
  const [first, ...rest] = view.recommendation;
  const gap = { gap: percent(Math.max(view.gap, 1e-4)) };
  const marks = { optimal: [t("Least cost, proven within {gap}", gap)], feasible: [t("Least cost, proven only within {gap}", gap), "warn"], infeasible: [t("No design works"), "bad"] };
  const judged = view.status !== "infeasible" && view.sound !== undefined;
  const extra = !view.project && subjectOf(view.studies[0]).above;
  if (extra) marks.optimal = [t("{extra} above the least cost, which is proven within {gap}", { ...gap, extra: percent(extra) })];
  if (extra) marks.feasible = [t("{extra} above the least cost, which is proven within {gap}", { ...gap, extra: percent(extra) }), "warn"];
  const title = h("h2", {}, t("Recommendation"), " ", judged && [view.sound ? tag(t("Sound"), "good") : tag(t("Not sound"), "bad"), " "], tag(...marks[view.status]));
  return h("section", { class: `card answer ${view.status} ${judged && !view.sound ? "unsound" : ""}` }, title, h("p", { class: "first" }, first), rest.map((words) => h("p", {}, words)), view.budget && budgetLine(view), (view.readings ?? []).map((words) => h("p", { class: "hint" }, words)));
}

/** Build a button that runs the study again with these options, and opens that run. */
function rerunButton(draft, run, label, options) {
  const errors = h("span");
  const start = attempt(errors, async () => {
    const solver = { gap: run.options.gap, time_limit: run.options.time_limit, method: run.options.method };
    location.hash = `#/study/${draft.id}/result/${(await api("POST", `studies/${draft.id}/runs`, { of: run.id, ...solver, ...options })).id}`;
  });
  return [" ", button(label, start), errors];
}

function checksCard(draft, run, view) {
  const tryIt = ({ set }) => set && rerunButton(draft, run, t("Try it"), { set: Object.entries(set).map(([key, value]) => ({ key, value: String(value) })) });
  const one = subjectOf(view.studies[0]);
  return !view.project && view.status !== "infeasible" && one.checks && card(t("Design checks"), checksTable(one, tryIt));
}

function budgetLine({ budget, currency }) {
  const facts = { total: fixed(budget.total), low: fixed(budget.low), high: fixed(budget.high), money: currency, count: budget.unpriced };
  return h("p", {}, t("The budget estimate is {total} {money}, with a range of {low} to {high}.", facts), " ", budget.unpriced > 0 && t("Unpriced items not included: {count}.", facts));
}

function ranking(study, choose) {
  const { alternatives, currency, units } = study;
  const subject = subjectOf(study);
  const some = (name) => alternatives.some((one) => one[name]);
  const named = (one) => [
    h("label", { class: "tick" }, h("input", { type: "radio", name: "alternative", checked: one === subject, onchange: () => choose(one) }), h("span", {}, one.name, one === subject && one.feasible && tag(study.adopted ? t("adopted") : t("recommended")), one.given && tag(t("your design")))),
  ];
  const columns = [
    ["#", (one) => one.rank],
    [t("Design"), named, "words design"],
    [heading(t("Capital"), currency), (one) => fixed(one.capital), "wide-only"],
    some("energy") && [heading(t("Energy"), currency), (one) => fixed(one.energy), "wide-only"],
    [heading(t("Life-cycle cost"), currency), (one) => fixed(one.total), "strong"],
    [t("Extra cost over the best"), (one) => (one.feasible && one.rank > 1 ? signed(one.above, percent) : "")],
    some("per_tonne_km") && [heading(t("Unit cost"), `${currency}/${units["t·km"]}`), (one) => figure(one.per_tonne_km), "wide-only"],
    some("pipes") && [t("Distinct pipes"), (one) => one.pipes, "wide-only"],
    [t("Design checks"), soundness, "words"],
  ];
  const pick = (event) => event.target.closest("label") || event.currentTarget.querySelector("input").click();
  const whole = table(t("Ranking"), columns, alternatives, (one) => ({ onclick: pick, class: one.feasible ? "pick" : "pick fails", hidden: one.rank > FIRST_ROWS && one !== subject }));
  const more = button(t("Show all {count}", { count: alternatives.length }), () => {
    for (const row of whole.querySelectorAll("[hidden]")) row.hidden = false;
    whole.querySelectorAll("input")[FIRST_ROWS].focus({ preventScroll: true });
    more.remove();
  }, { class: "quiet" });
  return [h("p", { class: "hint" }, t("Costs are at present value. Choose a design to draw it.")), whole, alternatives.length > FIRST_ROWS && more];
}

function schedule(study, one, colours) {
  const { units, currency } = study;
  const swatch = (section) => {
    const square = h("span", { class: "swatch" });
    square.style.background = colours.get(section.label);
    return square;
  };
  const figures = (name, text, unit, show = figure) => one.sections.some((own) => own[name] != null) && [heading(text, unit), (own) => show(own[name])];
  const columns = [
    study.medium === "line" ? [t("Chainage"), (own) => `${own.from} – ${own.to}`, "label"] : [t("Link"), (own) => own.link, "words"],
    [t("Pipe"), (own) => [swatch(own), own.pipe], "label"],
    figures("length", t("Length"), units.m),
    figures("wall", t("Wall thickness"), units.mm),
    figures("bore", t("Bore"), units.mm),
    figures("velocity", t("Maximum velocity"), units["m/s"]),
    study.medium !== "ducts" && figures("pressure", t("Maximum pressure"), units.kPa),
    figures("rating", t("Pressure rating"), units.kPa),
    figures("cost", t("Installed cost"), currency, fixed),
  ];
  const most = 500;
  return [
    h("div", { class: "tall" }, table(t("Pipe schedule"), columns, one.sections.slice(0, most))),
    one.sections.length > most && h("p", { class: "hint" }, t("These are the first {count} sections. sections.csv has them all.", { count: most })),
  ];
}

function comparison(study, one, other) {
  const { units, currency } = study;
  const rows = [
    [t("Capital"), currency, "capital", fixed],
    [t("Energy"), currency, "energy", fixed],
    [t("Other running costs"), currency, "other", fixed],
    [t("Life-cycle cost"), currency, "total", fixed],
    [t("Unit cost"), `${currency}/${units["t·km"]}`, "per_tonne_km", figure],
    ["line", "liquid"].includes(study.medium) && [t("Pump head"), units.m, "head", figure],
    [t("Shaft power"), units.kW, "power", figure],
  ].filter((row) => row && (one[row[2]] || other[row[2]]));
  const column = (own) => [[`${own.rank}. ${own.name}`, !own.feasible && tag(t("cannot work"), "bad")], ([, , name, show]) => show(own[name])];
  const difference = ([, , name, show]) => signed(other[name] - one[name], show);
  const columns = [[t("Item"), ([text, unit]) => `${text}, ${unit}`, "words"], column(one), column(other), [t("Difference"), difference]];
  return [table(t("Comparison"), columns, rows, ([, , name]) => ({ class: name === "total" && "strong" })), other.reason && h("p", { class: "notice bad" }, `${other.name}: ${other.reason}`)];
}

function budgetButton(draft, run, rank, signal) {
  const place = h("div", { role: "status" });
  const make = attempt(place, async () => {
    const { id } = await api("POST", `studies/${draft.id}/budgets`, { of: run.id, alternative: rank });
    const made = await watch(id, signal, () => place.textContent || put(place, t("Preparing the budget…")));
    if (made?.error) throw new Error(made.error.detail);
    put(place, made?.status === "done" && h("a", { class: "button primary", href: `api/${outputPath(id, "budget.xlsx")}` }, t("Budget workbook of rank {rank}", { rank })));
  });
  return h("div", { class: "row" }, button(t("Prepare the budget"), make), place);
}

/** Build the ranking, with the chart and the pipe schedule of the selected design. */
async function explorer(draft, run, view, number, signal) {
  const study = view.studies[number];
  const labels = [...new Set(study.alternatives.flatMap((one) => one.sections.map((section) => section.label)))];
  const charts = new Map();
  const chartOf = async (one) => charts.get(one) ?? charts.set(one, await api("GET", outputPath(run.id, `page/chart-${number}-${one.rank}.json`))).get(one);
  const [title, picture, details] = [h("h2"), h("div"), h("div")];
  const liquid = ["line", "liquid"].includes(study.medium);
  const subject = subjectOf(study);
  let chosen = subject;
  let drawing = 0;
  const draw = async () => {
    const [one, other, turn] = [chosen, study.alternatives[rival.value - 1], ++drawing];
    const [chart, against] = await Promise.all([chartOf(one), other && study.medium === "line" && chartOf(other)]);
    if (turn !== drawing) return;
    const shown = new Set([one, other].flatMap((own) => own?.sections.map((section) => section.label) ?? []));
    const colours = new Map(labels.filter((label) => shown.has(label)).map((label, n) => [label, COLOURS[n % COLOURS.length]]));
    put(title, `${one.rank}. ${one.name}`, !one.feasible && tag(t("cannot work"), "bad"));
    put(picture, profileChart({ ...study, chart, design: one, rival: against && { chart: against, design: other }, colours, show: liquid ? measure.value : "pressure" }));
    put(
      details,
      one.reason && !one.checks && h("p", { class: "notice bad" }, one.reason),
      other && comparison(study, one, other),
      h("h3", {}, t("Pipe schedule")),
      schedule(study, one, colours),
      protectionTable(study, one),
      eventCharts(study, chart),
      (one !== subject || view.project || view.status === "infeasible") && one.checks && [h("h3", {}, t("Design checks")), checksTable(one)],
      one !== subject && warningList(one.warnings, t("Warnings for this design")),
      one !== subject && one.feasible && !view.project && [budgetButton(draft, run, one.rank, signal), h("div", { class: "row" }, rerunButton(draft, run, t("Adopt this design"), { adopt: one.rank }))],
    );
  };
  const onchange = () => draw().catch((error) => put(picture, problem(error)));
  const rival = select([["", t("none")], ...study.alternatives.map((one) => [one.rank, `${one.rank}. ${one.name}`])], "", { onchange });
  const measure = select([["head", t("Elevation and head")], ["pressure", t("Pressure")]], "head", { onchange });
  const choose = (one) => {
    chosen = one;
    onchange();
  };
  await draw();
  const controls = h("div", { class: "row" }, liquid && labelled(t("Show"), measure), study.alternatives[1] && labelled(t("Compare with"), rival));
  return [card(t("Ranking"), ranking(study, choose)), h("section", { class: "card" }, title, controls, picture, details), simplicityCard(study)];
}

export function downloads(run) {
  const link = (name, text, more = {}) => run.outputs.includes(name) && h("a", { class: "button", href: `api/${outputPath(run.id, name)}`, ...more }, text);
  const main = [
    link("report.html", t("Open the report"), { target: "_blank" }),
    link("report.html", t("Save the report"), { download: "report.html" }),
    link("study.xlsx", t("Study workbook")),
    link("budget.xlsx", t("Budget workbook")),
    h("a", { class: "button", href: `api/runs/${run.id}/download` }, t("Study file")),
  ];
  const all = run.outputs.map((name) => h("li", {}, h("a", { href: `api/${outputPath(run.id, name)}`, download: true }, name)));
  return card(t("Downloads"), h("div", { class: "row" }, main), h("details", {}, h("summary", {}, t("All files")), h("ul", { class: "columns" }, all)));
}

export async function resultScreen(draft, run, view, signal) {
  const [verdict, levers] = await whatIf(draft, run, view);
  const place = h("div", {}, await explorer(draft, run, view, 0, signal));
  const errors = h("div");
  const studies = select(view.studies.map((study, n) => [n, study.name]), 0, {
    onchange: attempt(errors, async () => put(place, await explorer(draft, run, view, Number(studies.value), signal))),
  });
  const columns = [
    [t("Study"), (study) => study.name, "words"],
    [t("Design"), (study) => (subjectOf(study).feasible ? [subjectOf(study).name, soundness(subjectOf(study))] : tag(t("No design works"), "bad")), "words"],
    [heading(t("Life-cycle cost"), view.currency), (study) => fixed(subjectOf(study).feasible ? subjectOf(study).total : null)],
  ];
  return [
    verdict,
    answer(view),
    checksCard(draft, run, view),
    warningList(view.warnings),
    warningList(view.notes ?? [], t("Notes on defaults and prices"), "plain"),
    view.project && card(t("Studies"), table(t("Studies"), columns, view.studies), labelled(t("Show the ranking of"), studies), errors),
    place,
    h("div", { class: "pair" }, levers, sweepCard(draft, run, view)),
    downloads(run),
  ];
}
