// Whether a design is sound, and what a simpler one would cost. A run that an earlier release stored has neither.

import { card, h, heading, table, tag } from "./dom.js";
import { fixed, percent, signed, t } from "./words.js";

export const failed = (one) => (one.checks ?? []).filter((check) => check.status === "fail");

export function soundness(one) {
  if (!one.feasible) return tag(t("cannot work"), "bad");
  return one.checks && (one.sound ? tag(t("sound"), "good") : tag(t("Failed checks: {count}", { count: failed(one).length }), "bad"));
}

/** Build the table of one design's checks. `extra` gives anything more to put beside a remedy. */
export function checksTable(one, extra = () => null) {
  const finding = (check) => [check.note, check.remedy && [" ", h("strong", {}, check.remedy), extra(check)]];
  const columns = [
    [t("Check"), (check) => check.title, "words"],
    [t("Result"), (check) => tag(check.result, { pass: "good", fail: "bad" }[check.status]), "label"],
    [t("Utilisation"), (check) => check.used],
    [t("Where"), (check) => check.where, "label"],
    [t("Finding and remedy"), finding, "words finding"],
  ];
  return one.checks && table(t("Design checks"), columns, one.checks, (check) => ({ class: check.status === "fail" && "failed" }));
}

export function simplicityCard({ simplicity: steps, alternatives, recommended, currency }) {
  if (!steps?.[1]) return null;
  const bar = (step) => {
    const drawn = h("span", { class: "extra" });
    drawn.style.width = `${(100 * step.above_best) / steps[0].above_best}%`;
    return drawn;
  };
  const columns = [
    [t("Distinct pipes"), (step) => step.pipes],
    [t("Design"), (step) => `${step.rank}. ${alternatives[step.rank - 1].name}`, "words"],
    [heading(t("Life-cycle cost"), currency), (step) => fixed(step.life_cycle_cost), "wide-only"],
    [t("Extra cost over the best"), (step) => (step.rank > 1 ? signed(step.above_best, percent) : "")],
    [h("span", { class: "unseen" }, t("Chart")), bar, "bars"],
  ];
  const rows = table(t("The price of simplicity"), columns, steps, (step) => ({ class: step.rank === recommended && "chosen" }));
  return card(t("The price of simplicity"), h("p", { class: "hint" }, t("Each row is the cheapest design that was found with that number of distinct pipes.")), rows);
}
