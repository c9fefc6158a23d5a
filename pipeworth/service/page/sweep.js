// The form that starts a sweep, and the sweep's result. It shows the sweeps and the tornado; the report has every chart.

import { api } from "./api.js";
import { COLOURS, pointChart } from "./chart.js";
import { attempt, card, h, heading, labelled, put, select, table } from "./dom.js";
import { downloads, warningList } from "./result.js";
import { changesOf, parts } from "./what-if.js";
import { fixed, signed, t } from "./words.js";

export function sweepCard(draft, run, view) {
  const round = (value) => Number(value.toPrecision(2));
  const ranges = view.levers.filter(({ key }) => key[0] !== "duties").map(({ key, label, value }) => {
    const [number, unit] = parts(value);
    return { key: key.join("."), label, unit, low: round(number / 2), high: round(3 * number || 0.5) };
  });
  ranges.push({ key: "scale.flow", label: t("Flow multiplier"), unit: "", low: 0.7, high: 1.3 });
  const others = [["tornado", t("The main inputs, one at a time")], ...(draft.data?.sensitivity ? [["own", t("The sweeps defined in the study")]] : [])];
  const [errors, span] = [h("div"), h("div", { class: "grid three" })];
  const [low, high, count] = [0, 0, 7].map((value) => h("input", { value, required: true, inputmode: "decimal" }));
  const onchange = () => {
    const range = ranges[what.value];
    if (!range) return put(span);
    [low.value, high.value] = [range.low, range.high];
    const withUnit = (text) => [text, range.unit.replace("year", t("year"))].filter(Boolean).join(", ");
    put(span, labelled(withUnit(t("From")), low), labelled(withUnit(t("To")), high), labelled(t("Points"), count));
  };
  const what = select([...ranges.map((range, n) => [n, range.label]), ...others], 0, { onchange });
  onchange();
  const onsubmit = attempt(errors, async () => {
    const range = ranges[what.value];
    const values = range && [low, high].map((end) => `${end.value} ${range.unit}`.trim()).join(":");
    const asked = range ? { vary: { [range.key]: `${values}:${count.value}` } } : { tornado: what.value === "tornado" };
    location.hash = `#/study/${draft.id}/result/${(await api("POST", `studies/${draft.id}/sweeps`, { of: run.id, ...asked })).id}`;
  });
  const form = h("form", { onsubmit }, labelled(t("Vary"), what), span, h("button", {}, t("Start the sweep")));
  return card(t("Sweep"), h("p", { class: "hint" }, t("Solve over a range of values, and find where the best design changes.")), form, errors);
}

function swept(sweep, currency) {
  const winners = [...new Set(sweep.points.filter((point) => point.total !== null).map((point) => point.winner))];
  const colours = new Map(winners.map((winner, n) => [winner, COLOURS[n % COLOURS.length]]));
  const columns = [
    ...sweep.keys.map(({ key }, n) => [key, (point) => point.words[n], "label"]),
    [t("Best design"), (point) => point.best, "words"],
    [heading(t("Life-cycle cost"), currency), (point) => fixed(point.total)],
    [heading(t("Keeping the base design"), currency), (point) => point.keeping],
  ];
  const [first, second] = sweep.keys;
  const titles = [[first.key, first.unit].filter(Boolean).join(", "), `${t("Life-cycle cost")}, ${currency}`];
  const chart = !second && winners.length > 0 && pointChart(sweep.points.filter((point) => point.total !== null), colours, ...titles);
  return card(sweep.name, chart, h("div", { class: "tall" }, table(sweep.name, columns, sweep.points.slice(0, 500))));
}

function tornado({ bars, base, currency }) {
  const widest = Math.max(1e-9, ...bars.flatMap((bar) => bar.ends.map((end) => Math.abs((end.total ?? base) - base))));
  const drawn = (bar) =>
    h("div", { class: "tornado", "aria-hidden": "true" }, bar.ends.map((end, n) => {
      const share = (50 * ((end.total ?? base) - base)) / widest;
      const part = h("span", { class: n ? "high" : "low" });
      Object.assign(part.style, { left: `${50 + Math.min(share, 0)}%`, width: `${Math.abs(share)}%` });
      return part;
    }));
  const end = (n) => (bar) => [bar.ends[n].total !== null && signed(bar.ends[n].total - base), h("span", { class: "unit" }, bar.ends[n].best)];
  const columns = [
    [t("Input"), (bar) => [bar.label, h("span", { class: "unit" }, bar.span)], "words"],
    [heading(t("At the low value"), currency), end(0), "low"],
    [t("Change in life-cycle cost"), drawn, "wide-only centre"],
    [heading(t("At the high value"), currency), end(1), "high"],
  ];
  return card(t("Sensitivity to each input"), table(t("Sensitivity to each input"), columns, bars));
}

export function sweepScreen(draft, run, view) {
  const changes = changesOf(run.options);
  const about = [
    changes && h("p", { class: "notice warn" }, t("This sweep starts from changed values: {changes}.", { changes })),
    view.summary.map((words) => h("p", {}, words)),
    h("a", { href: `#/study/${draft.id}/result${run.options.of ? `/${run.options.of}` : ""}` }, t("Back to the result")),
  ];
  return [
    h("section", { class: "card answer" }, h("h2", {}, t("Sensitivity analysis")), about),
    warningList(view.warnings),
    view.sweeps.map((sweep) => swept(sweep, view.currency)),
    view.bars.length > 0 && tornado(view),
    downloads(run),
  ];
}
