/** @import { Status } from "./types.js" */
import { ask } from "./car-link.js";
import { byId } from "./dom.js";

const FAULTS = [
  ...["localisation", "perception", "planning", "control"].map((target) => ({ kind: "crash", target })),
  ...["perception", "planning"].flatMap((target) => [{ kind: "hang", target, for: 5 }, { kind: "kill", target }]),
  ...["lidar", "gps", "imu"].map((target) => ({ kind: "silence", target, for: 5 })),
  { kind: "gps-jump", target: "gps", for: 5, by: 5 },
];

const select = (/** @type {string} */ id) => /** @type {HTMLSelectElement} */ (byId(id));

/** @param {{kind: string, target?: string}} order */
async function send(order) {
  const refusal = byId("refusal");
  try {
    await ask("api/orders", order);
    refusal.hidden = true;
  } catch (error) {
    refusal.textContent = `The order "${order.kind}" is not confirmed. ${/** @type {Error} */ (error).message}`;
    refusal.hidden = false;
  }
}

/** The stop works from the first moment, and is never disabled: it may get through when frames do not. */
export function wireControls() {
  byId("stop").onclick = () => send({ kind: "stop" });
  addEventListener("keydown", (event) => event.key === "Escape" && send({ kind: "stop" }));
  byId("resume").onclick = () => send({ kind: "resume" });
  byId("swap").onclick = () => send({ kind: "swap", target: select("planners").value });
  byId("inject").onclick = () => send(FAULTS[select("faults").selectedIndex]);
  select("faults").append(...FAULTS.map(({ kind, target }) => new Option(`${kind} ${target}`)));
}

/** @param {string[]} names */
export const offerPlanners = (names) => select("planners").replaceChildren(...names.map((name) => new Option(name)));

/** @param {Status?} status Null while the car is lost: no one should set it going unseen. */
export function enableControls(status) {
  byId("resume").toggleAttribute("disabled", !status?.stopped && status?.behaviour !== "unseen");
  for (const id of ["swap", "inject"]) byId(id).toggleAttribute("disabled", !status);
}
