/** @import { State } from "./types.js" */
import { element } from "./dom.js";
import { quantity } from "./numbers.js";

/** Hues: blue while steering round something, amber for others on the road, red for rules and blockages, green for finding the way. */
const HUES = new Map(Object.entries({
  avoid: 210, overtake: 250, follow: 45, queue: 55, unseen: 15, oncoming: 30, yield: 20, "stop-line": 330, signal: 0, blocked: 10, barrier: 300,
  detour: 150, "back-up": 170, manoeuvre: 185, park: 120,
}));

/** The behaviour states side by side, each as wide as it lasted. */
export class Timeline {
  #cursor = element("div", "cursor");
  #end;

  /** @param {HTMLElement} parent @param {State[]} states @param {number} end In seconds. */
  constructor(parent, states, end) {
    this.#end = Math.max(end, 1);
    const changes = states.filter((state, i) => state.behaviour !== states[i - 1]?.behaviour);
    const spans = changes.map(({ time, behaviour }, i) => {
      const [until, hue] = [changes[i + 1]?.time ?? end, HUES.get(behaviour ?? "")];
      const span = element("span", hue === undefined ? "plain" : "", behaviour ?? "");
      span.title = `${behaviour ?? "no plan"}, ${quantity(time, 1, "s")} to ${quantity(until, 1, "s")}`;
      span.style.cssText = `left: ${this.#percent(time)}; width: ${this.#percent(until - time)}; --hue: ${hue}`;
      return span;
    });
    parent.append(element("figure", "timeline", element("figcaption", "", element("b", "", "Behaviour")), element("div", "spans", ...spans, this.#cursor)));
  }

  /** @param {number} time */
  show(time) {
    this.#cursor.style.left = this.#percent(time);
  }

  /** @param {number} seconds */
  #percent(seconds) {
    return `${(100 * seconds) / this.#end}%`;
  }
}
