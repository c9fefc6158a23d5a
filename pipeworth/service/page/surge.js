// A design's surge protection, and its simulated events against time.

import { timeChart } from "./chart.js";
import { h, heading, table } from "./dom.js";
import { fixed, language, t } from "./words.js";

export function protectionTable({ currency }, { protection = [] }) {
  const columns = [
    [t("Chainage"), (one) => one.at, "label"],
    [t("Device"), (one) => one.name, "label"],
    [t("Size and settings"), (one) => one.size, "words"],
    [heading(t("Installed cost"), currency), (one) => [fixed(one.cost), one.assumed && " *"]],
  ];
  const assumed = protection.some((one) => one.assumed) && h("p", { class: "hint" }, t("* The price is assumed."));
  return protection.length > 0 && [h("h3", {}, t("Surge protection")), table(t("Surge protection"), columns, protection), assumed];
}

export function eventCharts({ units }, { events = [] }) {
  return events.map((event) => {
    const heads = event.heads.map(({ name, values }) => ({ text: name[language], values }));
    const gas = event.gas && [{ text: t("Gas"), values: event.gas }, { text: t("Volume of the vessel"), values: event.gas.map(() => event.vessel), limit: true }];
    return [
      h("h3", {}, event.title[language]),
      h("p", { class: "hint" }, event.words[language]),
      timeChart(event.time, heads, t("Head"), units.m, 260),
      gas && timeChart(event.time, gas, t("Gas"), event.gas_unit, 180),
    ];
  });
}
