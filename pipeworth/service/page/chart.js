// SVG charts that are redrawn to fit their width. The pointer or the arrow keys show the values at a point.

import { h, newId, put, svg } from "./dom.js";
import { chainage, figure, fixed, language, t } from "./words.js";

export const COLOURS = ["#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c564b", "#6a3d9a", "#999933", "#117788", "#882255"];
const DUTIES = ["#0b5cad", "#5b9bd5", "#3d4f66", "#2a9d8f"];
const KINDS = { standing: { stroke: "#444", "stroke-dasharray": "1 3" }, surge: { stroke: "#8a6fb8", "stroke-dasharray": "2 3" }, unprotected: { stroke: "#d55e00", "stroke-dasharray": "1 4", "stroke-width": 1.4 }, limit: { stroke: "#b3261e", "stroke-dasharray": "7 4" }, peak: { stroke: "#8a6fb8", "stroke-dasharray": "7 4" } };
const isLimit = (trace) => trace.kind === "limit" || trace.kind === "peak";
const RIVAL = { stroke: "#1c2733", "stroke-dasharray": "10 3 2 3" };

const extent = (values) => values.reduce(([low, high], value) => (value === null ? [low, high] : [Math.min(low, value), Math.max(high, value)]), [Infinity, -Infinity]);

function padded([low, high], share) {
  const room = (high - low || Math.abs(high) / 10 || 1) * share;
  return [low - room, high + room];
}

function ticks([low, high], most) {
  const rough = (high - low) / Math.max(most, 2);
  const step = [1, 2, 5, 10].map((by) => by * 10 ** Math.floor(Math.log10(rough))).find((one) => one >= rough);
  const first = Math.ceil(low / step);
  const values = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
  return values.map((value) => [value, fixed(value, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)))]);
}

function entry(text, style) {
  return h("li", {}, svg("svg", { width: 24, height: 10, "aria-hidden": "true" }, svg("path", { d: "M0 5H24", "stroke-width": 2, ...style })), text);
}

/** Build a chart with axes and a tooltip. `across` and `up` are the ranges of the x and y axes.
 * `paint(x, y, box)` returns the shapes. `read(n)` returns the tooltip's lines for the point at `along[n]`. */
function chart({ name, along, across, up, titles, tick, height, paint, read, legend }) {
  const [picture, tip] = [h("div"), h("div", { class: "tip", role: "status", hidden: true })];
  const frame = h("div", { class: "chart", tabindex: 0, role: "group", "aria-label": t("{name}. Use the arrow keys to read its values.", { name }) }, picture, tip);
  let at = 0;
  let place, cursor, width;
  const draw = () => {
    width = frame.clientWidth;
    const levels = ticks(up, height / 55);
    const box = { left: 14 + 7 * Math.max(...levels.map(([, text]) => text.length)), right: width - 14, top: 24, bottom: height - 40 };
    const x = (place = (value) => box.left + ((value - across[0]) / (across[1] - across[0])) * (box.right - box.left));
    const y = (value) => box.bottom - ((value - up[0]) / (up[1] - up[0])) * (box.bottom - box.top);
    const text = (words, atX, atY, anchor) => svg("text", { x: atX, y: atY, "text-anchor": anchor }, words);
    const clip = newId();
    cursor = svg("path", { class: "cursor", d: `M0 ${box.top}V${box.bottom}`, visibility: "hidden" });
    const parts = [
      svg("clipPath", { id: clip }, svg("rect", { x: box.left - 6, y: box.top, width: box.right - box.left + 12, height: box.bottom - box.top })),
      levels.map(([value, words]) => [svg("path", { class: "rule", d: `M${box.left} ${y(value)}H${box.right}` }), text(words, box.left - 8, y(value) + 4, "end")]),
      ticks(across, (box.right - box.left) / 90).map(([value, words]) => [
        svg("path", { class: "rule", d: `M${x(value)} ${box.top}V${box.bottom + 4}` }),
        text(tick?.(value) ?? words, x(value), box.bottom + 17, x(value) > width - 30 ? "end" : "middle"),
      ]),
      text(titles[0], (box.left + box.right) / 2, height - 4, "middle"),
      text(titles[1], 0, 12, "start"),
      svg("g", { "clip-path": `url(#${clip})`, fill: "none", "stroke-linejoin": "round" }, paint(x, y, box)),
      cursor,
    ];
    put(picture, svg("svg", { width, height, "aria-hidden": "true" }, parts));
  };
  const point = (index) => {
    if (!cursor) return;
    tip.hidden = index === null;
    cursor.setAttribute("visibility", tip.hidden ? "hidden" : "visible");
    if (tip.hidden) return;
    at = Math.min(Math.max(index, 0), along.length - 1);
    const left = place(along[at]);
    cursor.setAttribute("transform", `translate(${left})`);
    put(tip, read(at).filter(Boolean).map((line) => h("div", {}, line)));
    tip.style.left = `${Math.max(0, Math.min(left < width / 2 ? left + 12 : left - 12 - tip.offsetWidth, width - tip.offsetWidth))}px`;
  };
  const follow = (event) => {
    const off = (index) => Math.abs(place(along[index]) - event.clientX + left);
    const { left } = frame.getBoundingClientRect();
    point(along.reduce((best, _, index) => (off(index) < off(best) ? index : best), 0));
  };
  for (const kind of ["pointermove", "pointerdown"]) frame.addEventListener(kind, follow);
  frame.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point(null));
  frame.addEventListener("focus", () => point(at));
  frame.addEventListener("blur", () => point(null));
  frame.addEventListener("keydown", (event) => {
    const stride = Math.ceil(along.length / 200);
    const to = { ArrowLeft: at - stride, ArrowRight: at + stride, Home: 0, End: Infinity, Escape: null }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    point(to);
  });
  frame.style.height = `${height}px`;
  new ResizeObserver(() => frame.clientWidth && frame.clientWidth !== width && draw()).observe(frame);
  return [frame, legend.length > 0 && h("ul", { class: "legend" }, legend)];
}

function path(along, values, x, y, from = 0, to = along.length - 1) {
  let steps = "";
  for (let n = from; n <= to; n++) {
    if (values[n] === null) continue;
    const alone = (values[n + 1] ?? null) === null && (values[n - 1] ?? null) === null;
    steps += alone ? `M${x(along[n]) - 6} ${y(values[n])}h12` : `${n === from || values[n - 1] === null ? "M" : "L"}${x(along[n]).toFixed(1)} ${y(values[n]).toFixed(1)}`;
  }
  return steps;
}

/** Draw the pipe at the given heights (the ground, or a horizontal band), with each section in the colour of its size. */
function pipe({ along, section }, design, heights, colours, x, y, thickness) {
  const shapes = [];
  for (let from = 0, to = 1; to < along.length; to++) {
    if (to < along.length - 1 && section[to] === section[from]) continue;
    shapes.push(svg("path", { d: path(along, heights, x, y, from, to), stroke: colours.get(design.sections[section[from]].label), "stroke-width": thickness }));
    from = to;
  }
  return shapes;
}

/** Return the chart's data with interpolated points added, so that any place on a coarse profile can be read. */
function filledIn(own) {
  const most = (own.along.at(-1) - own.along[0]) / 200;
  const spots = own.along.flatMap((at, n) => {
    const count = Math.max(Math.ceil(((own.along[n + 1] ?? at) - at) / most), 1);
    return Array.from({ length: count }, (_, step) => [n, step / count]);
  });
  const between = (values) => values && spots.map(([n, share]) => (!share ? values[n] : values[n] === null || values[n + 1] === null ? null : values[n] + share * (values[n + 1] - values[n])));
  const traces = own.traces.map((trace) => ({ ...trace, head: between(trace.head), pressure: between(trace.pressure) }));
  return { ...own, along: between(own.along), ground: between(own.ground), section: own.section && spots.map(([n]) => own.section[n]), traces };
}

export function profileChart({ chart: coarse, design, rival, colours, units, system, medium = "line", show = "head", height = 360 }) {
  const own = medium === "line" ? filledIn(coarse) : coarse;
  const { along, ground, marks } = own;
  const [heads, onLine] = [show === "head", medium === "line"];
  const styled = (trace, n) => ({ ...trace, values: trace[show], text: trace.name[language], style: KINDS[trace.kind] ?? { stroke: DUTIES[n % DUTIES.length] } });
  const traces = own.traces.map(styled).filter((trace) => trace.values.some((value) => value !== null) && !(trace.kind === "limit" && medium === "ducts"));
  const other = rival && { ...styled(rival.chart.traces[0]), style: RIVAL };
  const [low, high] = extent([...(heads ? ground : onLine ? [0] : []), ...[...traces.filter((trace) => !isLimit(trace)), other].flatMap((trace) => trace?.values ?? [])]);
  const limits = extent(traces.filter(isLimit).flatMap((trace) => trace.values))[1];
  const up = padded([low, Math.max(high, Math.min(limits, high + 0.5 * (high - low)))], 0.07);
  up[0] -= (up[1] - up[0]) * (rival ? 0.1 : 0.04);
  const paint = (x, y, box) => {
    const band = (drawn, one, level) => pipe(drawn, one, drawn.along.map(() => level), colours, x, (value) => value, 7);
    let taken = -Infinity; // a name that would overlap the previous one is shown only in the tooltip
    const named = (at, name) => {
      const width = 7 * name.length + 8;
      const left = x(at) + width > box.right ? x(at) - width : x(at);
      if (left < taken) return false;
      taken = left + width;
      return svg("text", { x: left < x(at) ? x(at) - 4 : x(at) + 4, y: box.top + 11, "text-anchor": left < x(at) ? "end" : "start" }, name);
    };
    const few = marks.length <= (box.right - box.left) / 40;
    return [
      heads && svg("path", { class: "ground", d: `${path(along, ground, x, y)}V${box.bottom}H${box.left}Z` }),
      (onLine || few) && marks.map(({ at, name }) => [
        svg("path", { class: "mark", d: `M${x(at)} ${box.top}V${box.bottom}` }),
        few && named(at, name[language]),
      ]),
      design ? (heads ? pipe(own, design, ground, colours, x, y, 5) : band(own, design, box.bottom - 4 - 10 * !!rival)) : svg("path", { d: path(along, ground, x, y), stroke: "#7a6a4f", "stroke-width": 2 }),
      rival && band(rival.chart, rival.design, box.bottom - 4),
      traces.map((trace) => svg("path", { d: path(along, trace.values, x, y), "stroke-width": 1.8, ...trace.style })),
      other && svg("path", { d: path(rival.chart.along, other.values, x, y), "stroke-width": 1.5, ...RIVAL }),
    ];
  };
  const read = (n) => {
    const both = (trace) => [trace.head?.[n] != null && `${fixed(trace.head[n], 1)} ${units.m}`, `${figure(trace.pressure[n])} ${units.kPa}`].filter(Boolean).join(" · ");
    const there = rival && rival.design.sections[rival.chart.section[Math.max(rival.chart.along.findLastIndex((at) => at <= along[n]), 0)]];
    return [
      h("strong", {}, onLine ? chainage(along[n], system) : (marks.find(({ at }) => Math.abs(at - along[n]) < 0.01)?.name[language] ?? `${figure(along[n])} ${units.m}`)),
      design?.sections[own.section[n]].pipe,
      ground && `${t("Elevation")}: ${fixed(ground[n], 1)} ${units.m}`,
      ...traces.map((trace) => trace.values[n] !== null && `${trace.text}: ${both(trace)}`),
      there && `${t("Rank {rank}", rival.design)}: ${there.pipe}`,
    ];
  };
  const laid = new Set([[own, design], [rival?.chart, rival?.design]].flatMap(([drawn, one]) => (one ? drawn.section.map((n) => one.sections[n].label) : [])));
  const legend = [
    ...[...laid].map((label) => entry(label, { stroke: colours.get(label), "stroke-width": 6 })),
    ...traces.filter((trace) => extent(trace.values)[0] < up[1]).map((trace) => entry(trace.text, trace.style)),
    other && entry(t("Rank {rank}: {duty}; its pipes are shown along the bottom", { rank: rival.design.rank, duty: other.text }), RIVAL),
  ].filter(Boolean);
  const titles = [
    onLine ? `${t("Chainage")}${system === "us" ? " (100 ft)" : " (km+m)"}` : `${t("Distance along the critical path")}, ${units.m}`,
    heads ? `${design ? t("Elevation and head") : t("Elevation")}, ${units.m}` : `${t("Pressure")}, ${units.kPa}`,
  ];
  const tick = onLine && along.at(-1) - along[0] >= 20 ? (value) => chainage(value, system) : undefined;
  return chart({ name: t("Profile"), along, across: [along[0], along.at(-1)], up, titles, tick, height, paint, read, legend });
}

/** Draw series against time in seconds. One that is a `limit` is dashed. */
export function timeChart(time, series, name, unit, height) {
  const style = (one, n) => (one.limit ? KINDS.limit : { stroke: [DUTIES[0], COLOURS[4]][n] });
  const paint = (x, y) => series.map((one, n) => svg("path", { d: path(time, one.values, x, y), "stroke-width": 1.5, ...style(one, n) }));
  const read = (n) => [h("strong", {}, `${figure(time[n])} s`), ...series.map((one) => `${one.text}: ${figure(one.values[n])} ${unit}`)];
  const [up, legend] = [padded(extent(series.flatMap((one) => one.values)), 0.08), series.map((one, n) => entry(one.text, style(one, n)))];
  return chart({ name, along: time, across: [0, time.at(-1)], up, titles: [`${t("Time")}, s`, `${name}, ${unit}`], height, paint, read, legend });
}

export function pointChart(unsorted, colours, ...titles) {
  const points = unsorted.toSorted((one, other) => one.values[0] - other.values[0]);
  const [along, costs] = [points.map((point) => point.values[0]), points.map((point) => point.total)];
  const paint = (x, y) => [
    svg("path", { d: path(along, costs, x, y), stroke: "#9aa5b1", "stroke-width": 1.5 }),
    points.map((point, n) => svg("circle", { cx: x(along[n]), cy: y(costs[n]), r: 5.5, fill: colours.get(point.winner) })),
  ];
  const read = (n) => [h("strong", {}, points[n].words[0]), points[n].best, fixed(costs[n])];
  const legend = [...colours].map(([winner, stroke]) => entry(winner, { stroke, "stroke-width": 6 }));
  return chart({ name: titles[1], along, across: padded(extent(along), 0.02), up: padded(extent(costs), 0.1), titles, height: 300, paint, read, legend });
}
