/** @import { Drive, Summary } from "./types.js" */
import { byId, element } from "./dom.js";
import { indexAt, quantity } from "./numbers.js";

/** The verdict and the headline figures. @param {Summary} summary */
export function showSummary(summary) {
  byId("verdict").textContent = summary.passed ? "Passed" : "Failed";
  byId("verdict").classList.add(summary.passed ? "passed" : "failed");
  byId("reason").textContent = summary.reason;
  const setup = [summary.vehicle, summary.planner && `${summary.planner} planner`, summary.seed !== null && `seed ${summary.seed}`];
  byId("setup").textContent = setup.filter(Boolean).join(" · ");

  const figures = [
    ["Duration", quantity(summary.duration, 1, "s")],
    ["Distance", quantity(summary.distance, summary.distance < 100 ? 1 : 0, "m")],
    ["Least clearance", quantity(summary.minClearance, 2, "m")],
    ["RMS route error", quantity(summary.rmsError, 2, "m")],
    ["Collisions", String(summary.collisions)],
    ["Restarts", String(summary.restarts)],
    ...(summary.latencyMs ? [["Latency, p99", quantity(summary.latencyMs.p99, 1, "ms")]] : []),
  ];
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

/** Where the car was at a sample, in the user's coordinates, and what it was doing. @param {Drive} drive @param {number} index */
export function showMoment({ series, origin }, index) {
  const time = series.time[index];
  const state = series.states[indexAt(series.states.map((change) => change.time), time)];
  const [x, y] = series.position[index].map((local, axis) => quantity(local + origin[axis], 2, ""));
  const doing = [state.planner, state.behaviour, state.reason].filter(Boolean).join(" · ");
  byId("moment").replaceChildren(element("b", "", quantity(time, 2, "s")), element("span", "quiet", `x ${x}, y ${y}`), element("span", "doing", doing));
  byId("moment").title = doing;
  byId("plots").setAttribute("aria-valuenow", String(time));
  byId("plots").setAttribute("aria-valuetext", `${quantity(time, 2, "s")}, ${doing}`);
}
