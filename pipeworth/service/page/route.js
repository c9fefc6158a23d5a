// The form's ground profile. It can be pasted, dropped or already in the study, and is drawn as soon as it is read.

import { profileChart } from "./chart.js";
import { card, dropZone, h, labelled, put } from "./dom.js";
import { isBlock } from "./draft.js";
import { language, t } from "./words.js";

export const PASTED = "pasted-profile.txt";
const KEY = ["route", "profile"];

/** Return the file's name, made valid on every operating system. */
export const fileName = (file) => file.name.replace(/[\\/:*?"<>|]/g, "_").replace(/^[. ]+|[. ]+$/g, "");

/** Return the keys of a profile for some dropped files: the route's own file, and any terrain rasters. */
export function profileOf(files) {
  const names = files.map(fileName);
  const terrain = names.filter((name) => /\.(tiff?|asc|hgt)$/i.test(name));
  const file = names.find((name) => !terrain.includes(name) && !/\.(shx|dbf|prj|cpg|sb[nx]|qmd|shp\.xml)$/i.test(name)) ?? (terrain.length ? null : names[0]);
  return { ...(file && { file }), ...(terrain.length && { terrain }) };
}

export function pasteBox(label, take, kind) {
  const placeholder = `${t("Chainage")} (m)\t${t("Elevation")} (m)\n0\t1200\n900\t1215\n1500\t1268`;
  const box = h("textarea", { rows: 5, placeholder, required: true, spellcheck: "false", class: "code" });
  const onsubmit = (event) => {
    event.preventDefault();
    take(new File([box.value], PASTED));
  };
  const field = labelled(t("Two columns from Excel: chainage and elevation"), box);
  return h("form", { onsubmit, class: "paste" }, field, h("button", { class: kind }, label));
}

function reading(fields, file) {
  const key = (name) => [...KEY, name];
  const units = [["", t("detect from the file")], ["m", "m"], ["ft", "ft"]];
  const parts = h(
    "div",
    { class: "grid" },
    fields.text(t("Chainage column"), key("chainage"), { placeholder: t("detect from the file") }),
    fields.text(t("Elevation column"), key("elevation"), { placeholder: t("detect from the file") }),
    fields.choice(t("Unit of chainage"), key("chainage_unit"), [...units, ["km", "km"], ["mi", "mi"]]),
    fields.choice(t("Unit of elevation"), key("elevation_unit"), units),
    fields.choice(t("Decimal mark"), key("decimal"), [units[0], ["point", t("point")], ["comma", t("comma")]]),
    /\.(xls|ods)/i.test(file) && fields.text(t("Sheet"), key("sheet")),
    /\.(km[lz]|gpx|geojson|json|xml|dxf|shp|zip|gpkg)$/i.test(file) && fields.text(t("Track"), key("track")),
    fields.text(t("Coordinate system"), key("crs"), { placeholder: t("detect from the file") }),
    fields.tick(t("The file runs from the outlet to the inlet"), key("reverse")),
  );
  // A bare file name becomes a block, so that these keys can be added beside it.
  const spellOut = () => isBlock(fields.draft.get(KEY)) || fields.draft.set(KEY, { file });
  for (const kind of ["input", "change"]) parts.addEventListener(kind, spellOut, true);
  return h("details", { open: !fields.draft.ground }, h("summary", {}, t("How to read {file}", { file })), parts);
}

export function routeCard(fields, redraw, signal) {
  const { draft } = fields;
  const typed = draft.get(KEY);
  const file = typeof typed === "string" ? typed : typed?.file;
  if (typeof typed === "string") draft.data.route.profile = { file }; // only while the fields are built, as they expect a block
  const how = typeof file === "string" && reading(fields, file);
  if (typeof typed === "string") draft.data.route.profile = typed;

  const picture = h("div");
  let drawn;
  const draw = () => {
    if (drawn === (drawn = JSON.stringify(draft.ground))) return;
    if (!draft.ground) return put(picture);
    const [system, unit, metres] = draft.get(["report", "units"]) === "us" ? ["us", "ft", 0.3048] : ["si", "m", 1];
    const scaled = (name) => draft.ground[name].map((value) => value / metres);
    const ground = { ...draft.ground, along: scaled("along"), ground: scaled("ground") };
    put(
      picture,
      profileChart({ chart: { ...ground, traces: [], marks: [] }, units: { m: unit }, system, height: 210 }),
      h("p", { class: "hint" }, ground.reading[system][language]),
      ground.warnings[language].map((words) => h("p", { class: "notice warn" }, words)),
    );
  };
  draft.addEventListener("checked", draw, { signal });
  draw();

  const take = async (files) => {
    for (const own of files) draft.upload(fileName(own), own);
    const dropped = profileOf(files);
    const now = draft.get(KEY);
    draft.set(KEY, dropped.file ? dropped : { ...(isBlock(now) ? now : { file }), ...dropped }); // a raster alone adds heights
    if (await draft.saved()) redraw();
  };
  const ways = h("div", { class: "pair" }, pasteBox(t("Use this profile"), (own) => take([own])), dropZone(t("Or drop a survey file"), t("Choose a file"), take, true));
  const height = ["m", "ft"];
  return card(
    t("Route"),
    picture,
    fields.place([["route"], `file:${file}`]),
    how,
    h("details", { open: !draft.ground }, h("summary", {}, typed ? t("Use another profile") : t("Add a profile")), ways),
    h(
      "div",
      { class: "grid" },
      fields.quantity(t("Level of the source"), ["route", "inlet_level"], height, { hint: t("Enter an elevation. If it is empty, the first elevation of the profile is used.") }),
      fields.quantity(t("Pressure needed at the outlet"), ["route", "outlet_pressure"], ["m", "kPa", "bar", "psi"], { placeholder: "0" }),
    ),
  );
}
