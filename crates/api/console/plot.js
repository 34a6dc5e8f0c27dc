// A line plot of rates over time.

import { html, show, svg } from "./dom.js";
import { clock, zone } from "./format.js";
import { node, onStatus } from "./monitor.js";

const HEIGHT = 188;
const MARGIN = { left: 40, right: 6, top: 8, bottom: 22 };
const SHORTEST_SPAN_MS = 60_000;
const TIME_STEPS_MS = [15_000, 30_000, 60_000, 120_000, 300_000];
const TIME_LABEL_WIDTH = 80;
const short = new Intl.NumberFormat("en", { notation: "compact" });

/** The smallest round step of which four reach `highest`. @param {number} highest */
function valueStep(highest) {
  const power = 10 ** Math.floor(Math.log10(highest / 4));
  return power * ([1, 2, 5].find((factor) => factor * power * 4 >= highest) ?? 10);
}

/** @param {number} from @param {number} to @param {number} step */
function multiples(from, to, step) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** @param {string} title @param {string[]} keys @param {number} width @param {number} end */
function drawing(title, keys, width, end) {
  const { points } = node.rates;
  const [left, right, bottom] = [MARGIN.left, width - MARGIN.right, HEIGHT - MARGIN.bottom];
  const span = Math.max(SHORTEST_SPAN_MS, end - (points[0]?.at ?? end));
  const highest = Math.max(1, ...points.flatMap((point) => keys.map((key) => point.values[key])));
  const step = valueStep(highest);
  const top = Math.ceil(highest / step) * step;
  const x = (/** @type {number} */ at) => Math.round(right - ((end - at) / span) * (right - left));
  const y = (/** @type {number} */ value) => Math.round(bottom - (value / top) * (bottom - MARGIN.top));
  const timeStep = TIME_STEPS_MS.find((ms) => right - x(end - ms) >= TIME_LABEL_WIDTH) ?? span;
  const line = (/** @type {string} */ key) =>
    points.map(
      ({ at, values, run }, index) => `${points[index - 1]?.run === run ? "L" : "M"}${x(at)} ${y(values[key])}`,
    );
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${HEIGHT}`, height: HEIGHT, role: "img", "aria-label": `${title} per second` },
    multiples(0, top, step).map((value) => [
      svg("line", { x1: left, x2: right, y1: y(value), y2: y(value) }),
      svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, short.format(value)),
    ]),
    multiples(end - span, end, timeStep).map((at) => [
      svg("line", { x1: x(at), x2: x(at), y1: bottom, y2: bottom + 5 }),
      x(at) < width - 26 && svg("text", { x: x(at), y: HEIGHT - 3, "text-anchor": "middle" }, clock(at)),
    ]),
    keys.map((key) => svg("path", { class: key, d: line(key).join("") })).reverse(),
  );
}

/** @param {AbortSignal} left @param {string} title @param {Record<string, string>} series The label of each rate. */
export function plot(left, title, series) {
  const area = html("div", { class: "area" });
  const legend = html("ul", { class: "legend" });
  function draw() {
    if (!node.status || area.clientWidth === 0) return;
    const latest = node.contact === "connected" ? node.rates.points.at(-1) : undefined;
    const entry = (/** @type {string[]} */ [key, label]) =>
      html("li", { class: key }, `${label} `, html("b", {}, latest?.values[key].toFixed(1) ?? "–"));
    show(area, drawing(title, Object.keys(series), area.clientWidth, Date.parse(node.status.now)));
    show(legend, Object.entries(series).map(entry));
  }
  onStatus(draw, left);
  addEventListener("resize", draw, { signal: left });
  requestAnimationFrame(draw);
  const unit = html("small", {}, `operations per second · ${zone(Date.now())}`);
  return html("section", { class: "card plot", "aria-label": title }, html("h2", {}, title, unit), area, legend);
}
