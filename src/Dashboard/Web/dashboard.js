// The live page: asks for one frame after another, and shows each.

/** @import { Frame, Point, Task } from "./types.js" */
import { ask } from "./car-link.js";
import { enableControls, offerChoices, wireControls } from "./controls.js";
import { byId, element } from "./dom.js";
import { drawCar, drawCloud, drawCourse, drawObstacles, drawPaths, landmarksOf } from "./layers.js";
import { MapPanel } from "./map-panel.js";
import { quantity } from "./numbers.js";
import { describe, drawBlamed, drawSeen } from "./perceived.js";
import { showPipeline } from "./pipeline.js";
import { Plot } from "./plot.js";

const [FRAME_MS, PLOT_SECONDS] = [100, 30];

const WORDS = new Map(Object.entries({
  cruise: "following the route", avoid: "steering round an obstacle", "stop-line": "stopping at a line", signal: "stopping at a light", yield: "giving way",
  follow: "following", queue: "queuing", unseen: "lost sight of something", overtake: "overtaking", oncoming: "giving way", barrier: "waiting at a bar", detour: "on a detour", "back-up": "backing up",
  manoeuvre: "manoeuvring", park: "parking",
}));

/** @type {{task: Task, frame: Frame} | undefined} */
let shown;
/** @type {{time: number, speed: number?, target: number?, steer: number?, latency: number?}[]} */
let history = [];
let eventsShown = "";

const map = new MapPanel({
  landmarks: () => /** @type {Point[]} */ (shown ? [...landmarksOf(shown.task.course), ...shown.frame.path] : []),
  focus: () => shown?.frame.car?.position,
  wheelbase: () => shown?.task.vehicle.wheelbase ?? 1,
  draw(scene) {
    if (!shown) return;
    const { task, frame } = shown;
    drawCourse(scene, task.course);
    if (frame.cloud) drawCloud(scene, frame.cloud);
    drawPaths(scene, frame);
    drawObstacles(scene, task.course.mapped);
    drawSeen(scene, frame.obstacles, frame.car?.position ?? [0, 0], "obstacle");
    if (frame.car) drawCar(scene, task.vehicle, frame.car);
    if (frame.blamed) drawBlamed(scene, frame.blamed);
  },
});
const plots = {
  speed: new Plot(byId("plots"), { title: "Speed", unit: "m/s", decimals: 1, leastSpan: 2 }),
  steer: new Plot(byId("plots"), { title: "Steering", unit: "°", note: "left positive", decimals: 1, leastSpan: 4 }),
  latency: new Plot(byId("plots"), { title: "Sweep to command", unit: "ms", decimals: 1, leastSpan: 20 }),
};

/** @param {Frame} frame */
function showPlots({ time: now, status, car, events }) {
  const sample = { time: now, speed: status.speed, target: status.targetSpeed, steer: car && (car.steer * 180) / Math.PI, latency: status.lastLatencyMs };
  history = [...history.filter((past) => past.time > now - PLOT_SECONDS && past.time < now), sample];
  const [time, marks] = [history, events.filter((event) => event.time >= history[0].time)].map((list) => list.map((entry) => entry.time));
  for (const key of /** @type {const} */ (["speed", "steer", "latency"])) {
    plots[key].show({ time, marks, values: history.map((past) => past[key]), target: key === "speed" ? history.map((past) => past.target) : undefined }, now);
  }
}

/** @param {Frame} frame */
function showWords({ status, events, blamed }) {
  const doing = WORDS.get(status.behaviour ?? "") ?? status.behaviour ?? "no plan";
  const engagement = status.engagement ?? (status.stopped ? "held" : "driving");
  const waiting = status.reason === "stopped by the operator" ? "held by the operator" : engagement;
  byId("behaviour").textContent = engagement === "driving" ? doing : waiting;
  byId("reason").textContent = status.reason ?? "";
  byId("blamed").textContent = blamed ? `Obstacle ${describe(blamed)}` : "";
  byId("speed").textContent = quantity(status.speed, 1, "m/s");
  byId("planner").textContent = status.planner ?? "";

  // Redrawn only on news, so that a reader keeps their place and their selection.
  if (eventsShown === JSON.stringify(events)) return;
  eventsShown = JSON.stringify(events);
  byId("events").replaceChildren(...[...events].reverse().map(({ time, kind, text }) =>
    element("li", "", element("span", "quiet", quantity(time, 1, "s")), element("b", "", kind), element("span", "", text))));
}

/** @param {string?} why Null when the car is in sight. */
function showLoss(why) {
  const text = why === null ? "" : `NO CONTACT WITH THE CAR. ${why} What you see is old.`;
  if (byId("lost").textContent !== text) byId("lost").textContent = text;
  byId("lost").hidden = why === null;
  document.body.classList.toggle("lost", why !== null);
  enableControls(why === null && shown ? shown.frame.status : null);
}

async function update() {
  /** @type {Frame} */
  const frame = await (await ask("api/view/frame")).json();
  /** @type {Task} */
  const task = shown?.task.run === frame.run ? shown.task : await (await ask("api/view/course")).json();
  if (task !== shown?.task) {
    document.title = `${(byId("name").textContent = task.name)} · Tiller`;
    offerChoices(task);
  }
  if (!shown) map.toggleFollow();
  shown = { task, frame };
  map.redraw();
  showPlots(frame);
  showWords(frame);
  showPipeline(task.stages, frame.status);
  showLoss(frame.status.channels.length > 0 ? null : "This PC does not hear the control node.");
}

wireControls();
for (;;) {
  await Promise.all([update().catch((error) => showLoss(error.message)), new Promise((next) => setTimeout(next, FRAME_MS))]);
}
