// What the stack sees, on the map and in words, for the report and the dashboard alike.

/** @import { ObstacleNote, Point, SeenObstacle } from "./types.js" */
/** @import { Scene } from "./layers.js" */
import { clamp, quantity } from "./numbers.js";

/** An obstacle of this height, in metres, is filled most strongly. */
const TALL = 2;
const [DOT_PIXELS, RING_PIXELS, ARROW_SECONDS] = [2.5, 14, 2];

/** Heights are written only from this scale on, in pixels per metre, and only for this many obstacles. */
const [LABEL_SCALE, MOST_LABELS] = [9, 10];

/** @param {Point[]} outline @returns {Point} */
export function centreOf(outline) {
  const mean = (/** @type {number} */ axis) => outline.reduce((sum, corner) => sum + corner[axis], 0) / outline.length;
  return [mean(0), mean(1)];
}

/** Its size, height and age, and its speed if it moves. @param {ObstacleNote} note */
export function describe({ id, length, width, height, bottom, velocity, age }) {
  const speed = Math.hypot(...velocity);
  return [
    `#${id}: ${quantity(length, 1, "")} × ${quantity(width, 1, "m")}`,
    bottom > height / 2 ? `${quantity(bottom, 2, "")} to ${quantity(height, 2, "m")} high` : `${quantity(height, 2, "m")} high`,
    age === null ? "mapped in advance" : `${quantity(age, 1, "s")} old`,
    speed > 0 && `moving at ${quantity(speed, 1, "m/s")}`,
  ].filter(Boolean).join(", ");
}

/**
 * Taller obstacles are filled more strongly. A moving one has a line to where it will be, and the nearest have a label.
 * @param {Scene} scene @param {SeenObstacle[]} obstacles @param {Point} car @param {string} colour
 */
export function drawSeen({ surface, view }, obstacles, car, colour) {
  const labels = [];
  for (const { outline, height, velocity } of obstacles) {
    const [centre, speed] = [centreOf(outline), Math.hypot(...velocity)];
    const [at, pixels] = [view.toPixel(centre), outline.map((corner) => view.toPixel(corner))];
    if (at[0] < -view.width || at[0] > 2 * view.width || at[1] < -view.height || at[1] > 2 * view.height) continue;
    const isTiny = pixels.every(([x, y]) => Math.hypot(x - at[0], y - at[1]) < DOT_PIXELS);
    const shade = speed > 0 ? "moving" : colour;
    (isTiny ? surface.circle(at, DOT_PIXELS) : surface.path([...pixels, pixels[0]])).fill(shade, clamp(height / TALL, 0.1, 0.8)).stroke(shade, isTiny ? 1 : 2);
    if (speed > 0) surface.path([at, view.toPixel([centre[0] + ARROW_SECONDS * velocity[0], centre[1] + ARROW_SECONDS * velocity[1]])]).stroke(shade, 2);
    if (speed === 0 && view.pixelsPerMetre < LABEL_SCALE) continue;
    const text = quantity(height, 1, "m") + (speed > 0 ? `, ${quantity(speed, 1, "m/s")}` : "");
    labels.push({ at, text, rank: speed > 0 ? 0 : Math.hypot(centre[0] - car[0], centre[1] - car[1]) });
  }

  /** @type {Point[]} */
  const taken = [];
  for (const { at, text } of labels.sort((a, b) => a.rank - b.rank)) {
    if (taken.length === MOST_LABELS || taken.some(([x, y]) => Math.abs(x - at[0]) < 70 && Math.abs(y - at[1]) < 16)) continue;
    taken.push(at);
    surface.tag(text, [at[0] + 8, at[1] - 11], "quiet");
  }
}

/** Rings the obstacle that the car slows for, and says what it is. @param {Scene} scene @param {ObstacleNote} note */
export function drawBlamed({ surface, view }, note) {
  const [at, pixels] = [view.toPixel(note.centre), note.outline.map((corner) => view.toPixel(corner))];
  const radius = RING_PIXELS + (Math.hypot(note.length, note.width) / 2) * view.pixelsPerMetre;
  surface.path([...pixels, pixels[0]]).stroke("bad", 2.5);
  surface.circle(at, radius).stroke("bad", 2.5);
  if (at[0] < 0 || at[0] > view.width || at[1] < 0 || at[1] > view.height) return;
  const text = describe(note);
  const width = surface.pen.measureText(text).width;
  surface.tag(text, [clamp(at[0] - width / 2, 4, Math.max(4, view.width - width - 4)), Math.min(view.height - 12, at[1] + radius + 12)], "bad");
}
