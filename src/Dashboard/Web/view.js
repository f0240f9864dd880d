/** @import { Point } from "./types.js" */
import { clamp, extent } from "./numbers.js";

const [LEAST_SCALE, GREATEST_SCALE] = [0.001, 1000];

/** The transform between map metres (x east, y north) and the pixels of a canvas (y down). */
export class View {
  /** @type {Point} */
  centre = [0, 0];
  pixelsPerMetre = 1;
  width = 0;
  height = 0;

  /** @param {{width: number, height: number}} size */
  resize({ width, height }) {
    [this.width, this.height] = [width, height];
  }

  /** @param {Point} point @returns {Point} */
  toPixel([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.pixelsPerMetre, this.height / 2 - (y - this.centre[1]) * this.pixelsPerMetre];
  }

  /** @param {Point} pixel @returns {Point} */
  toMap([x, y]) {
    return [this.centre[0] + (x - this.width / 2) / this.pixelsPerMetre, this.centre[1] - (y - this.height / 2) / this.pixelsPerMetre];
  }

  /** Shows all these points. @param {Point[]} points @param {number} margin In metres. */
  fit(points, margin) {
    if (points.length === 0) return;
    const [west, east] = extent(points.map((point) => point[0]));
    const [south, north] = extent(points.map((point) => point[1]));
    this.centre = [(west + east) / 2, (south + north) / 2];
    const scale = Math.min(this.width / (east - west + 2 * margin), this.height / (north - south + 2 * margin));
    this.pixelsPerMetre = clamp(0.9 * scale, LEAST_SCALE, GREATEST_SCALE);
  }

  /** Moves the picture by this many pixels. @param {number} right @param {number} down */
  pan(right, down) {
    this.centre = this.toMap([this.width / 2 - right, this.height / 2 - down]);
  }

  /** @param {number} factor @param {Point} pixel The place that stays still. */
  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const anchor = this.toMap(pixel);
    this.pixelsPerMetre = clamp(this.pixelsPerMetre * factor, LEAST_SCALE, GREATEST_SCALE);
    const moved = this.toPixel(anchor);
    this.pan(pixel[0] - moved[0], pixel[1] - moved[1]);
  }
}
