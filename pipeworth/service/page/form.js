// The input form for a water or slurry line. Keys that it does not show are left unchanged.

import { button, card, h, labelled, put, select } from "./dom.js";
import { isBlock } from "./draft.js";
import { Fields } from "./fields.js";
import { routeCard } from "./route.js";
import { faultList } from "./text.js";
import { language, t } from "./words.js";

const SHOWN = ["version", "name", "currency", "basis", "fluid", "route", "duties", "pump", "economics", "materials", "limits", "design", "report"];
const OF_SLURRY = ["solids", "concentration", "rheology", "carrier", "density", "friction_model", "deposition_model", "durand_factor"];
const NAMES = { "API 5L B": "steel", PE100: "HDPE" };
const PRESSURES = ["m", "kPa", "bar", "psi"];
const grid = (...fields) => h("div", { class: "grid" }, fields);
const aside = new WeakMap(); // for each draft, the values that a switch removed, to restore if it is switched back

function swap(draft, key, on, fresh = null) {
  const kept = aside.get(draft) ?? aside.set(draft, new Map()).get(draft);
  if (!on) kept.set(String(key), draft.get(key));
  draft.set(key, on ? (kept.get(String(key)) ?? draft.get(key) ?? fresh) : null);
}

function fluidCard({ fields, draft, slurry, redraw }) {
  const key = (...steps) => ["fluid", ...steps];
  const change = (kind) => {
    draft.set(key("kind"), kind);
    if (slurry !== (kind === "slurry")) for (const name of OF_SLURRY) swap(draft, key(name), !slurry);
    redraw();
  };
  const changeFriction = (model) => {
    draft.set(key("friction_model"), model || null);
    redraw();
  };
  const shares = [["by_weight", t("% by weight")], ["by_volume", t("% by volume")]].map(([basis, text]) => ({ unit: "%", text, key: key("concentration", basis) }));
  const kinds = [["water", t("Water")], ["slurry", t("Slurry")], ["liquid", t("Another liquid")]];
  return card(
    t("Fluid"),
    grid(
      fields.choice(t("Kind"), key("kind"), kinds, change),
      fields.quantity(t("Temperature"), key("temperature"), [{ unit: "degC", text: "°C" }, { unit: "degF", text: "°F" }], { placeholder: "15" }),
      !slurry && fields.choice(t("Friction"), key("friction_model"), [["", "Darcy–Weisbach"], ["hazen-williams", "Hazen–Williams"]], changeFriction),
      slurry && [
        fields.quantity(t("Specific gravity of the solids"), key("solids", "specific_gravity"), [""]),
        fields.quantity(t("Median size, d50"), key("solids", "d50"), ["mm", { unit: "um", text: "µm" }]),
        fields.quantity(t("Concentration"), shares[0].key, shares),
        fields.quantity(t("Yield stress"), key("rheology", "yield_stress"), ["Pa"], { hint: t("Enter it only if it was measured.") }),
        fields.quantity(t("Plastic viscosity"), key("rheology", "plastic_viscosity"), ["cP", "Pa s"]),
      ],
      draft.get(key("kind")) === "liquid" && [
        fields.quantity(t("Density"), key("density"), ["kg/m3", "lb/ft3"]),
        fields.quantity(t("Viscosity"), key("viscosity"), ["cP", "cSt"]),
      ],
    ),
    fields.place([key()]),
  );
}

function dutiesCard({ fields, draft, slurry, redraw }) {
  const duties = draft.get(["duties"]) ?? [];
  const change = (key, value, focus) => () => {
    draft.set(key, value);
    redraw(focus);
  };
  const row = (duty, n) => {
    const key = (name) => ["duties", n, name];
    const dry = slurry || duty?.solids ? [{ unit: "t/h", text: t("t/h dry"), key: key("solids") }] : [];
    const name = t("Duty {number}", { number: n + 1 });
    return h(
      "fieldset",
      {},
      h("legend", {}, name),
      duties[1] && button(t("Remove"), change(["duties", n], null, "add-duty"), { class: "quiet corner", "aria-label": `${t("Remove")}: ${name}` }),
      grid(
        fields.text(t("Name"), key("name")),
        fields.quantity(t("Flow"), key("flow"), [{ unit: "m3/h", text: "m³/h" }, "L/s", "gpm", ...dry]),
        fields.quantity(t("Hours per year"), key("hours_per_year"), [""], { hint: t("With 0, the line must carry this flow, but no energy is charged for it."), placeholder: duties[1] ? "" : "8760" }),
      ),
      fields.place([["duties", n]]),
    );
  };
  const count = duties.length;
  const add = change(["duties", count], { name: t("duty {number}", { number: count + 1 }) }, `field-duties[${count}].name`);
  const rows = Array.isArray(duties) ? [duties.map(row), button(t("Add a duty"), add, { id: "add-duty" })] : h("p", {}, t("set in the Text tab"));
  return card(t("Duties"), rows, fields.place([["duties"]]));
}

function pumpCard({ fields, draft, money, redraw }) {
  const pumped = draft.get(["pump"]) !== undefined;
  const change = (on) => {
    swap(draft, ["pump"], on, {});
    redraw();
  };
  const usd = (figure) => (money === "USD" ? figure : "");
  return card(
    t("Pump and economics"),
    grid(
      fields.tick(t("The line is pumped; otherwise it runs by gravity"), ["pump"], pumped, change),
      pumped && [
        fields.quantity(t("Pump efficiency"), ["pump", "efficiency"], ["%"], { placeholder: "70" }),
        fields.quantity(t("Motor efficiency"), ["pump", "motor_efficiency"], ["%"], { placeholder: "95" }),
        fields.quantity(t("Pump price"), ["pump", "price"], [`${money}/kW`, `${money}/hp`], { placeholder: usd("1000") }),
        fields.quantity(t("Energy price"), ["economics", "energy_price"], [`${money}/kWh`, `${money}/MWh`], { placeholder: usd("0.08") }),
      ],
      fields.quantity(t("Project life"), ["economics", "life"], [{ unit: "year", text: t("years") }], { placeholder: "20" }),
      fields.quantity(t("Discount rate"), ["economics", "discount_rate"], ["%"], { placeholder: "8" }),
    ),
    h("p", { class: "hint" }, t("Grey numbers are default values. They are used unless you enter your own, and the result says so.")),
    fields.place([["economics"]]),
  );
}

function materialsCard({ fields, draft, money, slurry, redraw }) {
  const byCoefficient = draft.get(["fluid", "friction_model"]) === "hazen-williams";
  const materials = draft.get(["materials"]) ?? {};
  const rates = [{ unit: "mm/year", text: t("mm/year") }, "mpy"];
  const row = ([name, own]) => {
    const key = (...steps) => ["materials", name, ...steps];
    const grade = String(own?.grade ?? name);
    const sizes = /PE100|PEX|^HDPE$|^ductile.?iron$|^DI$/i.test(grade) ? ["mm", "in"] : ["in", "mm"];
    const remove = () => {
      draft.set(key(), null);
      redraw("new-grade");
    };
    return h(
      "fieldset",
      {},
      h("legend", {}, name, grade !== name && h("span", { class: "muted" }, ` · ${grade}`)),
      button(t("Remove"), remove, { class: "quiet corner", "aria-label": `${t("Remove")}: ${name}` }),
      own?.pipes && h("p", { class: "hint" }, t("This material's pipes are listed in the Text tab. A value given for a pipe overrides the values here.")),
      grid(
        !own?.pipes && [
          fields.quantity(t("Smallest size"), key("sizes", "from"), sizes, { placeholder: t("any"), fixedUnit: true }),
          fields.quantity(t("Largest size"), key("sizes", "to"), sizes, { placeholder: t("any"), fixedUnit: true }),
        ],
        fields.quantity(t("Price"), key("price"), ["kg", "t", "lb", "m", "ft"].map((per) => `${money}/${per}`)),
        fields.quantity(t("Installation"), key("install"), ["m", "ft"].map((per) => `${money}/${per}`)),
        (own?.corrosion || !/^(PE|HDPE|PVC|C90)/i.test(grade)) && fields.quantity(t("Corrosion"), key("corrosion"), rates),
        byCoefficient && fields.quantity("Hazen–Williams C", key("hazen_williams"), [""]),
        (slurry || own?.wear) && fields.quantity(t("Wear"), key("wear"), rates),
      ),
      fields.place([key()]),
    );
  };
  const grades = select(draft.grades.map((grade) => [grade, grade]), "PE4710", { id: "new-grade" });
  const add = () => {
    const base = NAMES[grades.value] ?? grades.value;
    let name = base;
    for (let number = 2; Object.hasOwn(materials, name); number++) name = `${base} ${number}`;
    draft.set(["materials", name], { grade: grades.value });
    redraw(`field-materials.${name}.sizes.from`);
  };
  return card(
    t("Materials"),
    h("p", { class: "hint" }, t("If you enter no price, API 5L B, PE100, PE4710 and PEX use built-in prices in 2022 USD. Get quotes before you buy.")),
    isBlock(materials) && !Array.isArray(materials) && [
      Object.entries(materials).map(row),
      h("div", { class: "row" }, labelled(t("Another grade"), grades), button(t("Add material"), add)),
    ],
    fields.place([["materials"]]),
  );
}

function limitsCard({ fields, draft, slurry, money, redraw }) {
  const prudent = /^prudent$/i.test(draft.get(["basis"]));
  const usual = (underBasis, plain) => ({ placeholder: prudent ? underBasis : /^(none|undefined)$/i.test(draft.get(["basis"])) ? plain : "" });
  const changeBasis = (basis) => {
    draft.set(["basis"], basis || null);
    redraw();
  };
  const holds = (label, name) => fields.choice(label, key(name), [["", t("As the basis says")], ["true", t("Yes")], ["false", t("No")]]);
  const key = (name) => ["limits", name];
  return card(
    t("Limits"),
    h("p", { class: "hint" }, t("The prudent basis makes the design hold the pump's shut-off head, a full vacuum and surge, with no necks. It recommends the simplest design near the least cost.")),
    grid(
      fields.choice(t("Design basis"), ["basis"], [["", t("none")], ["prudent", t("Prudent")]], changeBasis),
      fields.quantity(t("Most to pay for a simpler design"), ["design", "simplicity"], ["%"], usual("2", "")),
      fields.quantity(t("Lowest pressure class"), key("min_rating"), ["bar", "kPa", "psi"]),
      fields.quantity(t("Minimum velocity"), key("min_velocity"), ["m/s", "ft/s"], { placeholder: "0" }),
      fields.quantity(t("Maximum velocity"), key("max_velocity"), ["m/s", "ft/s"], usual(slurry ? "5" : "3", "5")),
      fields.quantity(t("Minimum pressure at any point"), key("min_pressure"), PRESSURES, { placeholder: "0" }),
      fields.quantity(t("Margin below the rating"), key("rating_margin"), ["%", ...PRESSURES], { placeholder: "0" }),
      fields.quantity(t("Minimum wall at end of life"), key("min_remaining_wall"), ["mm", "in"], usual("2", "0")),
      slurry && fields.quantity(t("Margin above deposition velocity"), key("deposition_margin"), ["%", "m/s"], { placeholder: "10" }),
      fields.quantity(t("Cost of each change of pipe"), ["design", "change_cost"], [money], { placeholder: "0" }),
      fields.quantity(t("Minimum section length"), ["design", "min_length"], ["m", "ft", "km"]),
      holds(t("Hold the pump's shut-off head"), "shut_off"),
      holds(t("Resist a full vacuum"), "collapse"),
      holds(t("Withstand simulated water hammer, and buy its protection"), "transient"),
      holds(t("Hold the estimated surge pressure"), "surge"),
    ),
    fields.place([["limits"], ["design"]]),
  );
}

function titleCard({ fields, draft, redraw }) {
  const changeUnits = (units) => {
    draft.set(["report", "units"], units);
    redraw();
  };
  return card(
    t("Study and report"),
    grid(
      fields.text(t("Name of the study"), ["name"]),
      fields.text(t("Currency"), ["currency"], { placeholder: "USD", hint: t("This is only a label. No amounts are converted."), after: () => setTimeout(redraw) }),
      fields.choice(t("Language of the report"), ["report", "language"], [["en", "English"], ["es", "Español"]]),
      fields.choice(t("Units"), ["report", "units"], [["si", "SI"], ["us", t("US customary")]], changeUnits),
    ),
  );
}

export const fitsForm = (data) => data && !data.network && !data.studies && data.fluid?.kind !== "air";

export function formScreen(draft, signal) {
  const [summary, cards, cautions] = [h("div", { tabindex: -1, "data-arrive": true }), h("div"), h("div")];
  const inText = h("a", { href: `#/study/${draft.id}/text` }, t("Open the Text tab"));
  let fields;
  let drawn = new AbortController();
  const check = () => {
    const homeless = fields.show(draft.faults, draft.tried);
    const beside = draft.tried && draft.faults.length > homeless.length;
    put(summary, beside && h("p", { class: "notice bad" }, t("Some inputs need to be corrected. They are marked below.")), faultList(draft, homeless));
    const warnings = draft.warnings[language] ?? [];
    put(cautions, warnings.length > 0 && h("div", { class: "notice warn" }, h("ul", {}, warnings.map((words) => h("li", {}, words)))));
  };
  const redraw = (focus = document.activeElement.id) => {
    drawn.abort();
    drawn = new AbortController();
    fields = new Fields(draft);
    const { data } = draft;
    if (!fitsForm(data)) {
      const why = data ? t("The form covers only water and slurry lines. Edit this study as text, and run it as usual.") : t("The text cannot be read as a study yet, so the form cannot show it.");
      put(cards, h("section", { class: "card" }, h("p", {}, why, " ", inText)));
    } else {
      const form = { fields, draft, redraw, money: String(data.currency ?? "USD"), slurry: /^slurry$/i.test(data.fluid?.kind) };
      const others = Object.keys(data).filter((name) => !SHOWN.includes(name));
      const rest = others.length ? t("The study file also contains: {keys}.", { keys: others.join(", ") }) : t("Enter boosters, fittings, your own designs and all other keys in the Text tab.");
      const parts = [fluidCard, dutiesCard, pumpCard, materialsCard, limitsCard];
      put(cards, titleCard(form), routeCard(fields, redraw, AbortSignal.any([signal, drawn.signal])), parts.map((part) => part(form)), h("p", { class: "muted" }, rest, " ", inText));
    }
    check();
    if (focus) document.getElementById(focus)?.focus();
  };
  const point = () => {
    check();
    const first = cards.querySelector('[aria-invalid="true"], .errors:not(:empty)') ?? summary;
    first.closest("details")?.setAttribute("open", "");
    if (!first.matches("input, select")) first.tabIndex = -1;
    first.focus();
    first.scrollIntoView({ block: "center" });
  };
  draft.addEventListener("checked", check, { signal });
  draft.addEventListener("refused", point, { signal });
  summary.addEventListener("arrive", () => draft.tried && draft.faults.length && point());
  redraw("");
  return [summary, cards, cautions];
}
