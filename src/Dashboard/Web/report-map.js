/** @import { Drive, Point } from "./types.js" */
/** @import { Scene } from "./layers.js" */
import { byId, element } from "./dom.js";
import { drawCar, drawCourse, drawDrivenLine, drawObstacles, landmarksOf, speedColour } from "./layers.js";
import { MapPanel } from "./map-panel.js";
import { extent, indexAt, quantity } from "./numbers.js";

const PICK_PIXELS = 30;

/** The report's map: the whole drive, with the car and the obstacles as they were at one sample. */
export class ReportMap {
  #drive;
  #topSpeed;
  #panel;
  #index = 0;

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

  /** @param {number} index Of a sample. */
  show(index) {
    this.#index = index;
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
    if (i in series.time) drawCar(scene, vehicle, { position: series.position[i], yaw: series.yaw[i], steer: series.steer[i] });
  }

  #showLegend() {
    const { course, obstacles } = this.#drive;
    const ramp = element("i", "ramp");
    ramp.style.background = `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(speedColour)})`;
    /** @type {[string, string, unknown][]} */
    const keys = [
      ["route", "Route", course.roads.length],
      ["obstacle", "Obstacle", obstacles.length + course.mapped.length],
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
