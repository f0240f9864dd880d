/** @import { Status, Task } from "./types.js" */
import { ask } from "./car-link.js";
import { byId } from "./dom.js";

const SENSOR_FAULTS = [
  ...["lidar", "gps", "imu"].map((target) => ({ kind: "silence", target, for: 5 })),
  { kind: "gps-jump", target: "gps", for: 5, by: 5 },
];

/** @type {{kind: string, target: string}[]} */
let faults = [];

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
  byId("inject").onclick = () => send(faults[select("faults").selectedIndex]);
}

/** @param {Task} task */
export function offerChoices({ planners, stages }) {
  faults = [
    ...stages.map(({ name }) => ({ kind: "crash", target: name })),
    ...stages.map(({ name }) => ({ kind: "hang", target: name, for: 5 })),
    ...[...new Set(stages.map(({ role }) => role))].map((role) => ({ kind: "kill", target: role })),
    ...SENSOR_FAULTS,
  ];
  select("faults").replaceChildren(...faults.map(({ kind, target }) => new Option(`${kind} ${target}`)));
  select("planners").replaceChildren(...planners.map((name) => new Option(name)));
}

/** @param {Status?} status Null while the car is lost: no one should set it going unseen. */
export function enableControls(status) {
  byId("resume").toggleAttribute("disabled", !status?.stopped && status?.behaviour !== "unseen");
  for (const id of ["swap", "inject"]) byId(id).toggleAttribute("disabled", !status);
}
