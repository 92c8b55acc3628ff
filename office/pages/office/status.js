// The nodes and the pits, as `pitlink status` has them.

import { box } from "../shared/dom.js";
import { title } from "../shared/titles.js";
import { counted } from "../shared/words.js";
import { floor } from "./context.js";
import { lamp, panel, table } from "./tables.js";

/**
 * @typedef {{pit: string, table: string, round: number, seat: number, sensor: number, hand: string, amount: string, paid: boolean, hit: number | null, deed: import("./deeds.js").Deed}} Claim
 * @typedef {object} Jackpots
 * @property {boolean} closed
 * @property {{pit: string}[]} pits_ahead
 * @property {{pit: string, state: string}[]} missing_pits
 * @property {string | null} later_floor_at
 * @property {Claim[]} claims
 * @property {number[]} hits_in_doubt
 * @property {string[]} fenced_pits
 * @property {string} suspense
 * @property {{hit: number, link: string, pits: string[], seconds_left: number}[]} held
 * @property {{pit: string, state: string}[]} absent_pits
 *
 * @typedef {object} Status
 * @property {boolean} quorum
 * @property {number} rules_level
 * @property {{id: number, site: string, role: string}[]} nodes
 * @property {{site: string, survives_loss: boolean}[]} sites
 * @property {{pit: string, connected: boolean}[]} agents
 * @property {string[]} troubles
 * @property {Jackpots | null} jackpots
 */

/** A larger floor lists the pits that need a look, and then as many others as fit. */
const PITS_LISTED_MAX = 40;

/** @param {Status} status */
export function nodesPanel({ nodes, sites, troubles, quorum }) {
  const tone = (/** @type {string} */ role) =>
    role === "learner" ? "warn" : ["leader", "follower"].includes(role) ? "good" : "bad";
  const fatal = sites.filter((site) => !site.survives_loss).map(({ site }) => site);
  return panel(
    "Nodes",
    table(
      "The nodes",
      [">Node", "Site", "Role"],
      nodes.map(({ id, site, role }) => [`${id}`, site, lamp(tone(role), title(role))]),
    ),
    ...troubles.map((trouble) => box("p.bad", trouble)),
    quorum &&
      fatal.length === 0 &&
      box("p.quiet", "The cluster would survive the loss of any site."),
    quorum &&
      fatal.length > 0 &&
      box("p.warn", `It would not survive the loss of ${fatal.join(" or ")}.`),
  );
}

/** @param {Status} status */
export function pitsPanel({ agents, jackpots, quorum }) {
  const tables = new Map();
  for (const { pit } of floor?.tables ?? []) tables.set(pit, (tables.get(pit) ?? 0) + 1);
  const state = (/** @type {Status["agents"][0]} */ { pit, connected }) => {
    const absence = jackpots?.absent_pits.find((it) => it.pit === pit)?.state;
    if (connected) return lamp("good", "Linked");
    return absence ? lamp("warn", title(absence)) : lamp("bad", "No link");
  };
  const sorted = agents.toSorted((one, other) => Number(one.connected) - Number(other.connected));
  const rows = sorted
    .slice(0, PITS_LISTED_MAX)
    .map((agent) => [agent.pit, `${tables.get(agent.pit) ?? ""}`, state(agent)]);
  const linked = agents.filter((agent) => agent.connected).length;
  return panel(
    "Pits",
    table("The pits", ["Pit", ">Tables", "State"], rows),
    box(
      "p.quiet",
      quorum
        ? `${linked} of ${counted(agents.length, "pit")} linked.`
        : "No pit has a link without a quorum.",
    ),
  );
}
