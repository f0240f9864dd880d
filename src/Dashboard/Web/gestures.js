/** @import { Point } from "./types.js" */

/**
 * @typedef {object} GestureHandlers In the element's CSS pixels.
 * @property {(right: number, down: number) => void} pan
 * @property {(factor: number, at?: Point) => void} zoom
 * @property {(at: Point) => void} tap
 */

export const ZOOM_STEP = 1.5;
const [TAP_SLOP_PIXELS, KEY_PAN_PIXELS] = [6, 60];

/** Turns drags, pinches, the wheel and keys into pans, zooms and taps. @param {HTMLElement} target @param {GestureHandlers} on */
export function watchGestures(target, on) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let dragging = false;

  target.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    target.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    dragging = pointers.size > 1;
  });
  target.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    const from = pointers.get(pointerId);
    if (!from) return;
    dragging ||= Math.hypot(x - from[0], y - from[1]) > TAP_SLOP_PIXELS;
    if (!dragging) return;
    pointers.set(pointerId, [x, y]);
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    if (other) {
      const span = (/** @type {Point} */ point) => Math.max(1, Math.hypot(point[0] - other[0], point[1] - other[1]));
      on.zoom(span([x, y]) / span(from), other);
    } else {
      on.pan(x - from[0], y - from[1]);
    }
  });
  target.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && !dragging) on.tap([event.offsetX, event.offsetY]);
  });
  target.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  target.addEventListener("wheel", (event) => {
    event.preventDefault();
    const notches = event.deltaY / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 100 : 3);
    on.zoom(1.25 ** -notches, [event.offsetX, event.offsetY]);
  }, { passive: false });
  watchKeys(target, {
    ArrowLeft: () => on.pan(KEY_PAN_PIXELS, 0),
    ArrowRight: () => on.pan(-KEY_PAN_PIXELS, 0),
    ArrowUp: () => on.pan(0, KEY_PAN_PIXELS),
    ArrowDown: () => on.pan(0, -KEY_PAN_PIXELS),
    "+": () => on.zoom(ZOOM_STEP),
    "=": () => on.zoom(ZOOM_STEP),
    "-": () => on.zoom(1 / ZOOM_STEP),
  });
}

/** Leaves the browser's own shortcuts alone. @param {HTMLElement} target @param {Record<string, () => void>} actions By key name. */
export function watchKeys(target, actions) {
  target.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(actions, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
}
