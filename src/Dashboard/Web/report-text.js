/** @import { Drive, Summary } from "./types.js" */
import { byId, element } from "./dom.js";
import { indexAt, quantity } from "./numbers.js";
import { describe } from "./perceived.js";
import { seenAt } from "./report-seen.js";

/** On a long drive, the map may show what was seen this many seconds earlier without saying so. */
const STALE_SECONDS = 0.5;

/** The verdict and the headline figures. @param {Drive} drive */
export function showSummary({ summary, shadow }) {
  const verdict = shadow ? "Shadow" : summary.passed ? "Passed" : "Failed";
  byId("verdict").textContent = verdict;
  byId("verdict").classList.add(verdict.toLowerCase());
  byId("reason").textContent = summary.reason;
  const setup = [summary.vehicle, summary.planner && `${summary.planner} planner`, summary.seed !== null && `seed ${summary.seed}`];
  byId("setup").textContent = setup.filter(Boolean).join(" · ");

  const results = shadow ? [["Scans", String(shadow.scans)], ["With a hard brake", String(shadow.hardBrakes)], ["With a swerve", String(shadow.swerves)]] : [
    ["Least clearance", quantity(summary.minClearance, 2, "m")],
    ["RMS route error", quantity(summary.rmsError, 2, "m")],
    ["Collisions", String(summary.collisions)],
    ["Restarts", String(summary.restarts)],
    ...(summary.latencyMs ? [["Latency, p99", quantity(summary.latencyMs.p99, 1, "ms")]] : []),
  ];
  const figures = [["Duration", quantity(summary.duration, 1, "s")], ["Distance", quantity(summary.distance, summary.distance < 100 ? 1 : 0, "m")], ...results];
  byId("figures").append(...figures.map(([name, value]) => element("div", "card", element("dt", "quiet", name), element("dd", "", value))));
}

/** @param {Drive} drive @param {(time: number) => void} seek */
export function showEvents({ summary, obstaclesUntil }, seek) {
  const overflow = obstaclesUntil === null ? [] : [{ time: obstaclesUntil, kind: "report", text: "too many obstacles to keep: the map shows no later changes" }];
  const events = [...summary.events, ...overflow].sort((a, b) => a.time - b.time);
  byId("no-events").hidden = events.length > 0;
  for (const { time, kind, text } of events) {
    byId("events").append(element("li", "", timeButton(time, seek), element("b", "", kind), element("span", "", text)));
  }
}

/** Each stop, hard slowing or swerve, with the obstacle behind it. @param {Drive} drive @param {(time: number) => void} seek */
export function showIncidents({ incidents, maxIncidents, shadow }, seek) {
  if (shadow) byId("incidents-title").textContent = "Where Tiller would have braked or swerved, and the person did not";
  byId("incidents-note").textContent = incidents.length === 0 ? "None." : incidents.length === maxIncidents ? `Only the first ${maxIncidents} are listed.` : "";
  for (const { time, until, kind, text, obstacle } of incidents) {
    const details = [until > time + 0.05 && `For ${quantity(until - time, 1, "s")}`, obstacle && `Obstacle ${describe(obstacle)}`].filter(Boolean).join(". ");
    byId("incidents").append(element("li", "", timeButton(time, seek), element("b", "", kind), element("span", "", text, element("span", "quiet", details))));
  }
}

/** @param {Summary} summary @param {(time: number) => void} seek */
export function showMissions({ missions }, seek) {
  byId("missions-card").hidden = missions.length === 0;
  for (const { name, from, to, passed, waited, minClearance } of missions) {
    const figures = [
      `took ${quantity(to - from, 1, "s")}`,
      waited > 0.5 && `waited ${quantity(waited, 1, "s")}`,
      minClearance !== null && minClearance < 3 && `came within ${quantity(minClearance, 2, "m")}`,
    ];
    const result = element("span", passed ? "" : "failed", passed ? "passed" : "failed");
    byId("missions").append(element("li", "", timeButton(from, seek), element("b", "", name), result, element("span", "quiet", figures.filter(Boolean).join(", "))));
  }
}

/** @param {number} time @param {(time: number) => void} seek */
function timeButton(time, seek) {
  const button = element("button", "", quantity(time, 2, "s"));
  button.onclick = () => seek(time);
  return button;
}

/** Where the car was at a sample, in the user's coordinates, and what it was doing. @param {Drive} drive @param {number} index @param {number} cursor The selected time. */
export function showMoment(drive, index, cursor) {
  const { series, origin } = drive;
  const time = series.time[index];
  const state = series.states[indexAt(series.states.map((change) => change.time), time)];
  const [x, y] = series.position[index].map((local, axis) => quantity(local + origin[axis], 2, ""));
  const doing = [state.planner, state.behaviour, state.reason].filter(Boolean).join(" · ");
  const seen = seenAt(drive, cursor);
  const notes = [seen.blamed && `Obstacle ${describe(seen.blamed)}`, cursor - seen.time > STALE_SECONDS && `The map shows what was seen at ${quantity(seen.time, 1, "s")}`];
  const blamed = Object.assign(element("span", "", notes.filter(Boolean).join(". ")), { id: "blamed" });
  byId("moment").replaceChildren(element("b", "", quantity(time, 2, "s")), element("span", "quiet", `x ${x}, y ${y}`), element("span", "doing", doing), blamed);
  byId("moment").title = doing;
  byId("plots").setAttribute("aria-valuenow", String(time));
  byId("plots").setAttribute("aria-valuetext", `${quantity(time, 2, "s")}, ${doing}`);
}
