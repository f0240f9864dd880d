/** @import { Drive, Point } from "./types.js" */
/** @import { Scene } from "./layers.js" */
import { byId, element } from "./dom.js";
import { drawCar, drawCourse, drawDrivenLine, drawObstacles, drawPlannedPath, landmarksOf, speedColour } from "./layers.js";
import { MapPanel } from "./map-panel.js";
import { extent, indexAt, quantity } from "./numbers.js";
import { drawBlamed, drawSeen } from "./perceived.js";
import { seenAt } from "./report-seen.js";

const [PICK_PIXELS, MARK_PIXELS] = [30, 7];

/** The report's map: the whole drive, with the car and the obstacles as they were at one sample. */
export class ReportMap {
  #drive;
  #topSpeed;
  #panel;
  #index = 0;
  #time = 0;

  /** @param {Drive} drive @param {(time: number) => void} seek Called when the user picks a place on the driven line. */
  constructor(drive, seek) {
    const { position, time, speed } = drive.series;
    this.#drive = drive;
    this.#topSpeed = extent([0.1, ...speed.map(Math.abs)])[1];
    this.#panel = new MapPanel({
      landmarks: () => [...position, ...landmarksOf(drive.course)],
      focus: () => position[this.#index],
      wheelbase: () => drive.vehicle.wheelbase,
      draw: (scene) => this.#draw(scene),
      tap: (/** @type {Point} */ [x, y], pixelsPerMetre) => {
        const gaps = position.map((point) => Math.hypot(point[0] - x, point[1] - y));
        const [least] = extent(gaps);
        if (least * pixelsPerMetre <= PICK_PIXELS) seek(time[gaps.indexOf(least)]);
      },
    });
    this.#showLegend();
  }

  /** @param {number} index Of a sample. @param {number} time At or after that sample's. */
  show(index, time) {
    [this.#index, this.#time] = [index, time];
    this.#panel.redraw();
  }

  /** @param {Scene} scene */
  #draw(scene) {
    const [{ course, series, vehicle, obstacles }, i] = [this.#drive, this.#index];
    const now = obstacles.map((frames) => frames[indexAt(frames.map((frame) => frame.time), series.time[i])]?.outline ?? []);
    const absent = obstacles.filter((_, k) => now[k].length === 0).map((frames) => frames[0].outline);
    drawCourse(scene, course);
    drawDrivenLine(scene, series.position, series.speed, this.#topSpeed);
    drawObstacles(scene, absent, 0.2);
    drawObstacles(scene, [...course.mapped, ...now]);
    if (!(i in series.time)) return;
    const seen = seenAt(this.#drive, this.#time);
    for (const { obstacle } of this.#drive.incidents) {
      if (obstacle) scene.surface.circle(scene.view.toPixel(obstacle.centre), MARK_PIXELS).stroke("bad", 1);
    }
    drawPlannedPath(scene, seen.path);
    drawSeen(scene, seen.obstacles, series.position[i], "seen");
    drawCar(scene, vehicle, { position: series.position[i], yaw: series.yaw[i], steer: series.steer[i] });
    if (seen.blamed) drawBlamed(scene, seen.blamed);
  }

  #showLegend() {
    const { course, obstacles, seen, incidents } = this.#drive;
    const ramp = element("i", "ramp");
    ramp.style.background = `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(speedColour)})`;
    /** @type {[string, string, unknown][]} */
    const keys = [
      ["route", "Route", course.roads.length],
      ["obstacle", "True obstacle", obstacles.length + course.mapped.length],
      ["seen", "Seen, low to tall", seen.frames.length],
      ["moving", "Seen moving", seen.frames.length],
      ["planned", "Planned path", seen.frames.length],
      ["blamed", "Slowed for it", incidents.length],
      ["keep-out", "Keep out", course.keepOut.length],
      ["stop", "Stop line", course.stops.length],
      ["signal", "Signal", course.signals.length],
      ["goal", "Goal", course.goal],
    ];
    byId("legend").append(
      element("li", "", "0", ramp, quantity(this.#topSpeed, 1, "m/s")),
      ...keys.filter(([, , present]) => present).map(([kind, name]) => element("li", "", element("i", kind), name)),
    );
  }
}
