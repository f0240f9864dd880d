/** @import { Drive, Point } from "./types.js" */
import { byId, element } from "./dom.js";
import { watchGestures, ZOOM_STEP } from "./gestures.js";
import { drawCar, drawCourse, drawDrivenLine, drawObstacles, drawScaleBar, speedColour } from "./layers.js";
import { extent, indexAt, quantity } from "./numbers.js";
import { Surface } from "./surface.js";
import { View } from "./view.js";

const [PICK_PIXELS, FOLLOW_WHEELBASES] = [30, 20];

/** The report's map: the whole drive, with the car and the obstacles as they were at one sample. */
export class ReportMap {
  #drive;
  #topSpeed;
  #view = new View();
  #surface = new Surface(/** @type {HTMLCanvasElement} */ (byId("map")), () => this.#paint());
  #index = 0;
  /** @type {"fit" | "follow" | "free"} */
  #mode = "fit";

  /** @param {Drive} drive @param {(time: number) => void} seek Called when the user picks a place on the driven line. */
  constructor(drive, seek) {
    this.#drive = drive;
    this.#topSpeed = extent([0.1, ...drive.series.speed.map(Math.abs)])[1];
    watchGestures(this.#surface.canvas, {
      pan: (right, down) => {
        this.#view.pan(right, down);
        this.#setMode("free");
      },
      zoom: (factor, at) => this.#zoom(factor, at),
      tap: (at) => this.#pick(at, seek),
    });
    byId("zoom-in").onclick = () => this.#zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => this.#zoom(1 / ZOOM_STEP);
    byId("fit").onclick = () => this.#setMode("fit");
    byId("follow").onclick = () => this.#toggleFollow();
    this.#showLegend();
  }

  /** @param {number} index Of a sample. */
  show(index) {
    this.#index = index;
    this.#surface.redraw();
  }

  /** @param {"fit" | "follow" | "free"} mode */
  #setMode(mode) {
    this.#mode = mode;
    byId("follow").setAttribute("aria-pressed", String(mode === "follow"));
    this.#surface.redraw();
  }

  #toggleFollow() {
    if (this.#mode === "fit") this.#view.zoom(Math.max(1, this.#view.height / this.#view.pixelsPerMetre / (FOLLOW_WHEELBASES * this.#drive.vehicle.wheelbase)));
    this.#setMode(this.#mode === "follow" ? "free" : "follow");
  }

  /** @param {number} factor @param {Point} [at] */
  #zoom(factor, at) {
    this.#view.zoom(factor, at);
    this.#setMode(this.#mode === "follow" ? "follow" : "free");
  }

  /** @param {Point} pixel @param {(time: number) => void} seek */
  #pick(pixel, seek) {
    const { position, time } = this.#drive.series;
    const [x, y] = this.#view.toMap(pixel);
    const gaps = position.map((point) => Math.hypot(point[0] - x, point[1] - y));
    const [least] = extent(gaps);
    if (least * this.#view.pixelsPerMetre <= PICK_PIXELS) seek(time[gaps.indexOf(least)]);
  }

  #paint() {
    const { course, series, vehicle, obstacles } = this.#drive;
    const [view, i] = [this.#view, this.#index];
    view.resize(this.#surface);
    if (this.#mode === "fit") view.fit(this.#landmarks(), vehicle.nose);
    if (this.#mode === "follow") view.centre = series.position[i] ?? view.centre;

    const scene = { surface: this.#surface, view };
    const now = obstacles.map((frames) => frames[indexAt(frames.map((frame) => frame.time), series.time[i])]?.outline ?? []);
    const absent = obstacles.filter((_, k) => now[k].length === 0).map((frames) => frames[0].outline);
    drawCourse(scene, course);
    drawDrivenLine(scene, series.position, series.speed, this.#topSpeed);
    drawObstacles(scene, absent, 0.2);
    drawObstacles(scene, [...course.mapped, ...now]);
    if (i in series.time) drawCar(scene, vehicle, { position: series.position[i], yaw: series.yaw[i], steer: series.steer[i] });
    drawScaleBar(scene);
  }

  #landmarks() {
    const { course, series } = this.#drive;
    const edges = course.roads.flatMap((road) => [road.left, road.right]);
    return [series.position, ...edges, ...course.areas, course.goal ? [course.goal.position] : []].flat();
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
