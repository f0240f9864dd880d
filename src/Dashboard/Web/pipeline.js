/** @import { Stage, Status } from "./types.js" */
import { byId, element } from "./dom.js";
import { quantity } from "./numbers.js";

/**
 * @param {Stage[]} stages In the order of the data's flow.
 * @param {Status} status
 */
export function showPipeline(stages, { nodes, channels }) {
  byId("pipeline").replaceChildren(...stages.map(({ name: stage, role, channel }) => {
    // A channel spells an abbreviation such as LiDAR properly.
    const spelt = channel?.toLowerCase() === stage ? channel : stage;
    const title = spelt[0].toUpperCase() + spelt.slice(1);
    const flow = channels.find(({ name }) => name === channel);
    const hosts = nodes.filter((node) => node.roles.includes(role)).map((node) => ({ node, report: node.stages.find(({ name }) => name === stage) }));
    const restarts = hosts.reduce((sum, { report }) => sum + (report?.restarts ?? 0), 0);
    const working = hosts.some(({ node, report }) => node.up && node.active.includes(role) && !report?.failing);
    const state = working ? flow?.state ?? "ok" : "lost";
    const age = typeof flow?.age === "number" ? quantity(1000 * flow.age, 0, "ms") : "never heard";
    return element(
      "li",
      state,
      element("b", "", title),
      ...hosts.map(({ node, report }) =>
        element("p", node.up && !report?.failing ? "" : "trouble", `${node.name}: ${!node.up ? "down" : report?.failing ? "failing" : node.active.includes(role) ? "active" : "standby"}`)),
      element("p", state === "ok" ? "quiet" : "trouble", state !== "ok" ? `${state}, ${age}` : flow ? `${flow.rate} Hz, ${age}` : "every tick"),
      element("p", restarts ? "trouble" : "quiet", `${restarts} restart${restarts === 1 ? "" : "s"}`),
    );
  }));
}
