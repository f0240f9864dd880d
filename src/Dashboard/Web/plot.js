import { element } from "./dom.js";
import { extent, indexAt, quantity, roundStep, tidy } from "./numbers.js";
import { Surface } from "./surface.js";

/**
 * @typedef {object} PlotData
 * @property {number[]} time Seconds, rising.
 * @property {(number | null)[]} values Null leaves a gap.
 * @property {(number | null)[]} [target] Drawn dashed behind the values.
 * @property {number[]} [marks] The times of events.
 */

/**
 * @typedef {object} PlotStyle
 * @property {string} title
 * @property {string} unit
 * @property {string} [note] Follows the unit, as in "left positive".
 * @property {string} [targetName] What the dashed line is, if not a target.
 * @property {number} decimals
 * @property {number} leastSpan The axis covers at least this, so that noise is not blown up to look like a fault.
 * @property {number} [ceiling] Greater values run off the top, unless there are no others.
 */

const MARGIN = { left: 44, right: 16, top: 8, bottom: 22 };

/** The multiples of a step within a range. @param {number} low @param {number} high @param {number} step */
function ticks(low, high, step) {
  const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
  return Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
}

/** One quantity against time, with a cursor and its reading. */
export class Plot {
  #style;
  #reading = element("span", "reading");
  #surface = new Surface(element("canvas", ""), () => this.#paint());
  /** @type {PlotData} */
  #data = { time: [], values: [] };
  #cursor = 0;

  /** @param {HTMLElement} parent @param {PlotStyle} style */
  constructor(parent, style) {
    this.#style = style;
    const caption = element("figcaption", "", element("b", "", style.title), element("span", "quiet", `(${[style.unit, style.note].filter(Boolean).join(", ")})`), this.#reading);
    parent.append(element("figure", "plot", caption, this.#surface.canvas));
  }

  /** @param {PlotData} data @param {number} cursor In seconds. */
  show(data, cursor) {
    [this.#data, this.#cursor] = [data, cursor];
    const i = indexAt(data.time, cursor);
    const read = (/** @type {(number | null)[]} */ column) => quantity(column[i], this.#style.decimals, this.#style.unit);
    this.#reading.textContent = read(data.values) + (typeof data.target?.[i] === "number" ? ` (${this.#style.targetName ?? "target"} ${read(data.target)})` : "");
    this.#surface.redraw();
  }

  /** The time under a pointer. @param {number} clientX */
  timeAt(clientX) {
    const [start, end] = this.#timeRange();
    const { left, width } = this.#surface.canvas.getBoundingClientRect();
    return start + ((clientX - left - MARGIN.left) / (width - MARGIN.left - MARGIN.right)) * (end - start);
  }

  #timeRange() {
    const start = this.#data.time[0] ?? 0;
    return [start, Math.max(this.#data.time.at(-1) ?? 0, start + 1)];
  }

  /** Takes in zero, and ends on whole steps. @param {number} pixels */
  #valueAxis(pixels) {
    const { leastSpan, ceiling = Infinity } = this.#style;
    const [least, greatest] = extent([...this.#data.values, ...(this.#data.target ?? [])]);
    const low = least < 0 ? Math.min(least, -leastSpan / 2) : 0;
    const high = Math.max(least < ceiling ? Math.min(greatest, ceiling) : greatest, low + leastSpan, 0);
    const step = roundStep((high - low) / Math.max(2, pixels / 20));
    return { low: Math.floor(low / step) * step, high: Math.ceil(high / step) * step, step };
  }

  #paint() {
    const surface = this.#surface;
    const { time, values, target = [], marks = [] } = this.#data;
    const [left, right, top, bottom] = [MARGIN.left, surface.width - MARGIN.right, MARGIN.top, surface.height - MARGIN.bottom];
    if (values.every((value) => value === null)) {
      surface.label("Nothing measured", [surface.width / 2, surface.height / 2], "center");
      return;
    }

    const [start, end] = this.#timeRange();
    const { low, high, step } = this.#valueAxis(bottom - top);
    const x = (/** @type {number} */ seconds) => left + ((seconds - start) / (end - start)) * (right - left);
    const y = (/** @type {number} */ value) => bottom - ((value - low) / (high - low)) * (bottom - top);
    const upright = (/** @type {number} */ seconds) => surface.path([[x(seconds), top], [x(seconds), bottom]]);
    const curve = (/** @type {(number | null)[]} */ column) => surface.path(column.map((value, i) => (value === null ? null : [x(time[i]), y(value)])));

    for (const value of ticks(low, high, step)) {
      surface.path([[left, y(value)], [right, y(value)]]).stroke(value === 0 ? "edge" : "rule");
      surface.label(tidy(value), [left - 6, y(value)], "right");
    }
    for (const seconds of ticks(start, end, roundStep((56 * (end - start)) / (right - left)))) {
      surface.label(`${tidy(seconds)} s`, [x(seconds), bottom + 13], "center");
    }

    surface.pen.beginPath();
    surface.pen.rect(0, top - 4, surface.width, bottom - top + 8);
    surface.pen.clip();
    for (const seconds of marks) upright(seconds).stroke("obstacle", 1, [2, 3]);
    curve(target).stroke("quiet", 1, [4, 3]);
    curve(values).stroke("accent", 1.75);
    upright(this.#cursor).stroke("ink");
    const i = indexAt(time, this.#cursor);
    const value = values[i];
    if (typeof value === "number") surface.circle([x(time[i]), y(value)], 3.5).fill("accent");
  }
}
