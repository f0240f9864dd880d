/** @import { Point } from "./types.js" */
/** @import { Scene } from "./layers.js" */
import { byId } from "./dom.js";
import { watchGestures, ZOOM_STEP } from "./gestures.js";
import { drawScaleBar } from "./layers.js";
import { Surface } from "./surface.js";
import { View } from "./view.js";

/**
 * @typedef {object} MapContent
 * @property {() => Point[]} landmarks What the whole view must take in.
 * @property {() => Point | undefined} focus The place to follow.
 * @property {() => number} wheelbase Sets the scale.
 * @property {(scene: Scene) => void} draw
 * @property {(at: Point, pixelsPerMetre: number) => void} [tap]
 */

const FOLLOW_WHEELBASES = 20;

/** The view from above with its gestures and buttons, for the report and the dashboard alike. */
export class MapPanel {
  #content;
  #view = new View();
  #surface = new Surface(/** @type {HTMLCanvasElement} */ (byId("map")), () => this.#paint());
  /** @type {"fit" | "follow" | "free"} */
  #mode = "fit";
  #zoomToCar = false;

  /** @param {MapContent} content */
  constructor(content) {
    this.#content = content;
    watchGestures(this.#surface.canvas, {
      pan: (right, down) => {
        this.#view.pan(right, down);
        this.#setMode("free");
      },
      zoom: (factor, at) => this.#zoom(factor, at),
      tap: (at) => content.tap?.(this.#view.toMap(at), this.#view.pixelsPerMetre),
    });
    byId("zoom-in").onclick = () => this.#zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => this.#zoom(1 / ZOOM_STEP);
    byId("fit").onclick = () => this.#setMode("fit");
    byId("follow").onclick = () => this.toggleFollow();
  }

  redraw() {
    this.#surface.redraw();
  }

  toggleFollow() {
    this.#zoomToCar = this.#mode === "fit";
    this.#setMode(this.#mode === "follow" ? "free" : "follow");
  }

  /** @param {"fit" | "follow" | "free"} mode */
  #setMode(mode) {
    this.#mode = mode;
    byId("follow").setAttribute("aria-pressed", String(mode === "follow"));
    this.redraw();
  }

  /** @param {number} factor @param {Point} [at] */
  #zoom(factor, at) {
    this.#view.zoom(factor, at);
    this.#setMode(this.#mode === "follow" ? "follow" : "free");
  }

  #paint() {
    const [view, content] = [this.#view, this.#content];
    view.resize(this.#surface);
    if (this.#mode === "fit" || this.#zoomToCar) view.fit(content.landmarks(), 1.3 * content.wheelbase());
    if (this.#zoomToCar) view.zoom(Math.max(1, view.height / view.pixelsPerMetre / (FOLLOW_WHEELBASES * content.wheelbase())));
    if (this.#mode === "follow") view.centre = content.focus() ?? view.centre;
    this.#zoomToCar = false;

    const scene = { surface: this.#surface, view };
    content.draw(scene);
    drawScaleBar(scene);
  }
}
