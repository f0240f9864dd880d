/** @import { Drive, ObstacleNote, Point, SeenObstacle } from "./types.js" */
import { indexAt } from "./numbers.js";

/** @param {number[]} row @returns {SeenObstacle} */
function unpack([height, east, north, ...corners]) {
  return { height, velocity: [east, north], outline: Array.from({ length: corners.length / 2 }, (_, i) => [corners[2 * i], corners[2 * i + 1]]) };
}

/**
 * What the stack saw and planned at a time of the drive, or last before it.
 * @param {Drive} drive @param {number} time
 * @returns {{time: number, obstacles: SeenObstacle[], path: Point[], blamed: ObstacleNote?}}
 */
export function seenAt({ seen, incidents }, time) {
  const frame = seen.frames[indexAt(seen.frames.map((each) => each.time), time)];
  if (!frame) return { time, obstacles: [], path: [], blamed: null };

  // On a long drive an incident's own frame may have been dropped, and a phantom may be gone before the car slows.
  const incident = incidents.filter((each) => each.time <= time && time <= each.until && each.obstacle).at(-1);
  const blamed = incident && (frame.time <= incident.time || !frame.blamed) ? incident.obstacle : frame.blamed;
  return { time: frame.time, obstacles: frame.obstacles.map((index) => unpack(seen.obstacles[index])), path: frame.path, blamed };
}
