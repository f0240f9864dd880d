// The report page: one moment of the drive, shared by the map, the plots and the text.

/** @import { Drive } from "./types.js" */
/** @import { PlotData, PlotStyle } from "./plot.js" */
import { byId } from "./dom.js";
import { watchKeys } from "./gestures.js";
import { clamp, extent, indexAt } from "./numbers.js";
import { Plot } from "./plot.js";
import { ReportMap } from "./report-map.js";
import { showEvents, showIncidents, showMissions, showMoment, showSummary } from "./report-text.js";
import { Timeline } from "./timeline.js";

/** @type {Drive} */
const drive = JSON.parse(byId("drive").textContent ?? "");
const { series, summary, vehicle, shadow, incidents } = drive;
const end = series.time.at(-1) ?? 0;
const marks = (shadow ? incidents : summary.events).map((event) => event.time);
const panel = byId("plots");
const slider = /** @type {HTMLInputElement} */ (byId("slider"));

const map = new ReportMap(drive, seek);
const timeline = new Timeline(panel, series.states, end);
const degrees = (/** @type {number[]} */ angles) => angles.map((angle) => (angle * 180) / Math.PI);
const speed = { title: "Speed", unit: "m/s", decimals: 2, leastSpan: 0.5, values: series.speed, target: series.targetSpeed };
const steering = { title: "Steering", unit: "°", note: "left positive", decimals: 1, leastSpan: 4, values: degrees(series.steer) };

/** @type {(PlotStyle & Pick<PlotData, "values" | "target">)[]} */
const quantities = shadow ? [
  { ...speed, note: "the person's", targetName: "Tiller" },
  { ...steering, target: degrees(shadow.steer), targetName: "Tiller" },
  { title: "Tiller's braking", unit: "m/s²", decimals: 1, leastSpan: 4, values: shadow.braking, target: shadow.personBraking, targetName: "person" },
  { title: "Tiller's swerve", unit: "m", note: "left positive", decimals: 2, leastSpan: vehicle.width, values: series.error },
] : [
  speed,
  steering,
  { title: "Route error", unit: "m", note: "left positive", decimals: 2, leastSpan: vehicle.width / 10, values: series.error },
  { title: "Clearance", unit: "m", decimals: 2, leastSpan: vehicle.width / 2, ceiling: 2 * vehicle.width, values: series.clearance },
];
const plots = quantities.map(({ values, target, ...style }) => ({ plot: new Plot(panel, style), data: { time: series.time, values, target, marks } }));
let index = 0;
let playing = 0;

/** @param {number} sample @param {number} [time] Between it and the next, where a long drive has few samples. */
function show(sample, time) {
  if (series.time.length === 0) return;
  index = clamp(sample, 0, series.time.length - 1);
  slider.valueAsNumber = series.time[index];
  const cursor = clamp(time ?? 0, series.time[index], end);
  map.show(index, cursor);
  timeline.show(series.time[index]);
  for (const { plot, data } of plots) plot.show(data, series.time[index]);
  showMoment(drive, index, cursor);
}

/** @param {number} time */
function seek(time) {
  show(indexAt(series.time, time), time);
}

/** @param {boolean} on */
function play(on) {
  clearInterval(playing);
  const [from, began] = [index < series.time.length - 1 ? series.time[index] : 0, performance.now()];
  const step = () => {
    const time = from + (performance.now() - began) / 1000;
    seek(time);
    if (time >= end) play(false);
  };
  playing = on ? setInterval(step, 40) : 0;
  byId("play").setAttribute("aria-pressed", String(on));
}

/** What a reader looks for first: where a failed drive ended, or else the closest pass. */
function firstSample() {
  const closest = series.clearance.indexOf(extent(series.clearance)[0]);
  return summary.passed && closest >= 0 ? closest : Infinity;
}

for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
  panel.addEventListener(type, (event) => playing || seek(plots[0].plot.timeAt(event.clientX)));
}
slider.max = String(Math.ceil(10 * end) / 10);
slider.oninput = () => {
  const time = slider.valueAsNumber;
  play(false);
  seek(time);

  // Samples may lie further apart than a key moves the slider.
  slider.valueAsNumber = time;
};
byId("play").onclick = () => play(!playing);
panel.setAttribute("aria-valuemax", String(end));
watchKeys(panel, {
  ArrowLeft: () => show(index - 1),
  ArrowRight: () => show(index + 1),
  PageDown: () => seek(series.time[index] - end / 20),
  PageUp: () => seek(series.time[index] + end / 20),
  Home: () => show(0),
  End: () => show(Infinity),
});
showSummary(drive);
showIncidents(drive, seek);
showMissions(summary, seek);
showEvents(drive, seek);
if (shadow) seek(incidents[0]?.time ?? 0);
else show(firstSample());
