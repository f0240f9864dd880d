// The layers of the view from above. Each draws plain data and keeps no state.

/** @import { Car, Cloud, Course, Frame, Point, Vehicle } from "./types.js" */
/** @import { Surface } from "./surface.js" */
/** @import { View } from "./view.js" */
import { clamp, extent, roundStep, tidy } from "./numbers.js";

/** @typedef {{surface: Surface, view: View}} Scene */

/** Anything smaller on the screen gets a marker, or a cone would vanish from a view of the whole drive. */
const LEAST_PIXELS = 6;
const SPEED_SHADES = 24;

/** @param {Scene} scene @param {Point[]} points */
const line = ({ surface, view }, points) => surface.path(points.map((point) => view.toPixel(point)));

/** @param {Scene} scene @param {Point[]} points */
const polygon = (scene, points) => line(scene, [...points, points[0]]);

/** Carries points from a pose's frame (x forward, y left) to the map. @param {Point} position @param {number} yaw @param {Point[]} points @returns {Point[]} */
function placed([x, y], yaw, points) {
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  return points.map(([ahead, left]) => [x + ahead * cos - left * sin, y + ahead * sin + left * cos]);
}

/** From violet at rest, through blue, to green; each shade shows on both light and dark. @param {number} fraction Of the top speed. */
export const speedColour = (fraction) => `hsl(${285 - 165 * fraction} 70% ${58 - 18 * fraction}%)`;

/** What a view of the whole course must take in. @param {Course} course */
export const landmarksOf = ({ roads, areas, goal }) => [...roads.flatMap((road) => [road.left, road.right]), ...areas, goal ? [goal.position] : []].flat();

/** @param {Scene} scene @param {Course} course */
export function drawCourse(scene, course) {
  // Edges go under the ground, so that none is drawn across a place where roads and areas join.
  const ground = [...course.areas, ...course.roads.map((road) => [...road.left, ...[...road.right].reverse()])];
  for (const area of course.areas) polygon(scene, area).stroke("edge", 3);
  for (const edge of course.roads.flatMap((road) => [road.left, road.right])) line(scene, edge).stroke("edge", 3);
  for (const outline of ground) polygon(scene, outline).fill("road");
  for (const road of course.roads) line(scene, road.centre).stroke("edge", 1, [5, 5]);
  for (const zone of course.keepOut) polygon(scene, zone).fill("bad", 0.18).stroke("bad", 1, [4, 3]);
  for (const stop of course.stops) line(scene, stop).stroke("ink", 3);
  for (const signal of course.signals) line(scene, signal).stroke("signal", 3);
  if (course.goal) drawGoal(scene, course.goal);
}

/** @param {Scene} scene @param {NonNullable<Course["goal"]>} goal */
function drawGoal(scene, { position, tolerance, yaw }) {
  const { surface, view } = scene;
  const radius = Math.max(LEAST_PIXELS, tolerance * view.pixelsPerMetre);
  surface.circle(view.toPixel(position), radius).fill("good", 0.2).stroke("good", 2);
  if (yaw === null) return;
  const [tip, barb] = [(radius + 20) / view.pixelsPerMetre, 6 / view.pixelsPerMetre];
  line(scene, placed(position, yaw, [[0, 0], [tip, 0], [tip - barb, barb], [tip, 0], [tip - barb, -barb]])).stroke("good", 2);
}

/** @param {Scene} scene @param {Point[][]} outlines @param {number} opacity */
export function drawObstacles(scene, outlines, opacity = 1) {
  const { surface, view } = scene;
  for (const outline of outlines.filter((corners) => corners.length > 0)) {
    const [x, y] = outline[0];
    const across = Math.max(...outline.map((corner) => Math.hypot(corner[0] - x, corner[1] - y)));
    if (across * view.pixelsPerMetre < LEAST_PIXELS) {
      const mean = (/** @type {number} */ axis) => outline.reduce((sum, corner) => sum + corner[axis], 0) / outline.length;
      surface.circle(view.toPixel([mean(0), mean(1)]), LEAST_PIXELS / 2).fill("obstacle", opacity);
    } else {
      polygon(scene, outline).fill("obstacle", 0.8 * opacity).stroke("obstacle", 2 * opacity);
    }
  }
}

/** @param {Scene} scene @param {Point[]} positions @param {number[]} speeds @param {number} topSpeed */
export function drawDrivenLine(scene, positions, speeds, topSpeed) {
  const { pen } = scene.surface;
  const shade = (/** @type {number} */ i) => Math.round(SPEED_SHADES * clamp(Math.abs(speeds[i]) / topSpeed, 0, 1));
  pen.save();
  pen.setLineDash([]);
  pen.lineWidth = 3;
  pen.lineCap = "round";
  for (let from = 0, to = 1; to < positions.length; to++) {
    if (shade(to) === shade(from) && to < positions.length - 1) continue;
    line(scene, positions.slice(from, to + 1));
    pen.strokeStyle = speedColour(shade(from) / SPEED_SHADES);
    pen.stroke();
    from = to;
  }
  pen.restore();
}

/** @param {Scene} scene @param {Vehicle} vehicle @param {Car} car */
export function drawCar(scene, { wheelbase, nose, rearOverhang, width }, { position, yaw, steer }) {
  const { surface, view } = scene;
  const onCar = (/** @type {Point[]} */ points) => placed(position, yaw, points);
  const side = width / 2;
  if (width * view.pixelsPerMetre < LEAST_PIXELS) {
    const size = LEAST_PIXELS / view.pixelsPerMetre;
    polygon(scene, onCar([[2 * size, 0], [-size, size], [-size / 3, 0], [-size, -size]])).stroke("card", 3).fill("ink");
    return;
  }
  polygon(scene, onCar([[-rearOverhang, -side], [nose, -side], [nose, side], [-rearOverhang, side]])).fill("card", 0.75).stroke("ink", 1.5);
  polygon(scene, onCar([[0.9 * wheelbase, 0], [0.5 * wheelbase, side / 2], [0.5 * wheelbase, -side / 2]])).fill("ink");
  for (const [ahead, angle] of [[0, 0], [wheelbase, steer]]) {
    for (const hub of onCar([[ahead, 0.8 * side], [ahead, -0.8 * side]])) {
      line(scene, placed(hub, yaw + angle, [[-wheelbase / 8, 0], [wheelbase / 8, 0]]));
      surface.stroke("ink", (width / 9) * view.pixelsPerMetre);
    }
  }
}

/** @param {Scene} scene @param {Cloud} cloud */
export function drawCloud({ surface, view }, { position, yaw, level, raised }) {
  for (const [centimetres, colour, size] of /** @type {const} */ ([[level, "edge", 1.5], [raised, "ink", 2]])) {
    const points = Array.from({ length: centimetres.length / 2 }, (_, i) => /** @type {Point} */ ([centimetres[2 * i] / 100, centimetres[2 * i + 1] / 100]));
    surface.pen.fillStyle = surface.colour(colour);
    for (const [x, y] of placed(position, yaw, points).map((point) => view.toPixel(point))) surface.pen.fillRect(x - size / 2, y - size / 2, size, size);
  }
}

/** @param {Scene} scene @param {Point[]} path */
export const drawPlannedPath = (scene, path) => line(scene, path).stroke("ink", 1.5, [6, 3]);

/** Candidates by weight, from green to red; one that is ruled out is dotted. @param {Scene} scene @param {Frame} frame */
export function drawPaths(scene, { candidates, path }) {
  const [least, most] = extent(candidates.map(({ weight }) => weight === null ? null : Math.log1p(Math.abs(weight))));
  for (const { line: points, weight } of candidates) {
    const third = weight === null ? 2 : Math.floor((2.99 * (Math.log1p(Math.abs(weight)) - least)) / (most - least || 1));
    line(scene, points).stroke(["good", "signal", "bad"][third], 0.7, weight === null ? [1, 4] : []);
  }
  line(scene, path).stroke("accent", 4);
}

/** @param {Scene} scene */
export function drawScaleBar({ surface, view }) {
  const metres = roundStep(60 / view.pixelsPerMetre);
  const [left, right, y] = [14, 14 + metres * view.pixelsPerMetre, view.height - 14];
  surface.path([[left, y - 6], [left, y], [right, y], [right, y - 6]]).stroke("quiet", 1.5);
  surface.label(metres < 1000 ? `${tidy(metres)} m` : `${tidy(metres / 1000)} km`, [(left + right) / 2, y - 10], "center");
}
