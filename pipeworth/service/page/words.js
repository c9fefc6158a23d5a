// Translation, and number formats that match the reports. Each English text is the key to its Spanish in es.json.

export let language = "en";
let catalogue = {};

export async function speak(chosen) {
  language = (chosen ?? localStorage.getItem("language") ?? navigator.language).startsWith("es") ? "es" : "en";
  if (chosen) localStorage.setItem("language", language);
  catalogue = language === "es" ? await (await fetch("page/es.json")).json() : {};
  document.documentElement.lang = language;
}

export function t(text, values = {}) {
  return (Object.hasOwn(catalogue, text) ? catalogue[text] : text).replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

/** Format a number with fixed decimals. Spanish separates thousands with a space, as a comma may be read as the decimal mark. */
export function fixed(value, decimals = 0) {
  if (value == null) return "–";
  const options = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" };
  const text = value.toLocaleString("en-US", options);
  return language === "es" ? text.replaceAll(",", "\u202f") : text;
}

/** Format a number with at least three significant digits. */
export const figure = (value) => fixed(value, value ? Math.min(Math.max(2 - Math.floor(Math.log10(Math.abs(value))), 0), 8) : 0);

export const signed = (value, show = fixed) => (value == null ? "–" : (value > 0 ? "+" : "") + show(value));

export const percent = (share) => `${fixed(100 * share, Math.abs(share) < 0.001 ? 2 : 1)} %`;

export function chainage(value, system) {
  const [step, digits] = system === "us" ? [100, 2] : [1000, 3];
  const whole = Math.round(Math.abs(value));
  return `${value <= -0.5 ? "-" : ""}${Math.floor(whole / step)}+${String(whole % step).padStart(digits, "0")}`;
}

export const moment = (text) => new Date(text).toLocaleString(language, { dateStyle: "medium", timeStyle: "short" });
