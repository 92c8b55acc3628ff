// The steps from closed jackpots to open ones, ticked off by the cluster and not by hand.

import { box, element, paint } from "../shared/dom.js";
import { cents, dollars } from "../shared/money.js";
import { seatName } from "../shared/words.js";
import { attempt, floor, get, handLabel, loadFloor } from "./context.js";
import { deedButton, KINDS } from "./deeds.js";
import { hitLink } from "./hits.js";

/**
 * @import {Child} from "../shared/dom.js"
 * @import {Jackpots, Status} from "./status.js"
 */

const POLL_MILLIS = 2000;
let timer = 0;

/** @type {(words: Child | Child[], ...buttons: Child[]) => Node} */
const task = (words, ...buttons) =>
  box("div.notice", box("p", ...[words].flat()), box("div.buttons", ...buttons));

/**
 * @param {string} heading
 * @param {Child[]} tasks
 */
function step(heading, tasks) {
  const left = tasks.filter(Boolean);
  const state = left.length > 0 ? box("span.warn", "To do") : box("span.good", "Done");
  return box(
    left.length > 0 ? "li.panel" : "li.panel.done",
    box("h2", heading, " ", state),
    ...left,
  );
}

/** @param {Jackpots["missing_pits"][0]} missing */
function pitTask({ pit, state }) {
  const words =
    state === "stranger"
      ? `Pit ${pit} is back with a new controller, which knows nothing. Start the old one if you can.`
      : `Pit ${pit} is not back yet. Connect it if you can.`;
  return task(words, deedButton("Write it off", { action: "write-off", pit }, `Pit ${pit}`));
}

/** @param {import("./status.js").Claim} claim */
function claimTask(claim) {
  const { table, round, hand, amount, paid, deed } = claim;
  const words = `Table ${table} was told to pay seat ${seatName(claim)} ${dollars(amount)} for ${handLabel(hand)} in round ${round}`;
  const label = deed.action === "decide" ? "Book it" : (KINDS[deed.action]?.title ?? deed.action);
  return task(
    `${words}${paid ? ", and recorded the payment" : ""}. Do not pay it again.`,
    deedButton(label, deed, words),
  );
}

/**
 * @param {Jackpots} jackpots
 * @param {number} level
 */
function steps(jackpots, level) {
  const { missing_pits: missing, later_floor_at: later, suspense, claims } = jackpots;
  const unclaimed = jackpots.hits_in_doubt.filter((hit) => claims.every((it) => it.hit !== hit));
  const unchecked =
    "At rules level 0 nothing checks that the pits are back. Run pitlink upgrade first.";
  const inSuspense = `${dollars(suspense)} of wagers is in suspense. If a meter lacks it, release it before you book the awards. Reopening does not wait for this.`;
  return [
    step("Every pit is back, and has told all that it knows", [
      level === 0 && task(unchecked),
      ...missing.map(pitTask),
    ]),
    step("The newest floor is applied", [
      later &&
        task(
          `Pit ${later} had a later floor.`,
          element("a.button", { href: "/floor" }, "Apply the newest"),
        ),
    ]),
    step("No wager is in suspense", [
      cents(suspense) > 0n && task(inSuspense, deedButton("Release", { action: "release" })),
    ]),
    step("Every award that a table recalls is in the books", claims.map(claimTask)),
    step(
      "Every other hit in doubt is decided",
      unclaimed.map((hit) =>
        task(
          [hitLink(hit, `Hit ${hit}`), " may have been paid. Check the pit’s records."],
          deedButton("Decide", { action: "decide", hit }, `Hit ${hit}`),
        ),
      ),
    ),
    step("The jackpots are open", [
      task(
        "An executive reopens them. It is refused while anything above is missing.",
        deedButton("Reopen", { action: "reopen" }),
      ),
    ]),
  ];
}

/** @param {Jackpots} jackpots */
function witnesses({ pits_ahead: ahead, claims }) {
  const pits = [...new Set([...ahead, ...claims].map(({ pit }) => pit))];
  const line = (/** @type {string} */ pit) =>
    task(
      `Pit ${pit} has seen more than the books have.`,
      deedButton("Overrule it", { action: "overrule", pit }, `Pit ${pit}`),
    );
  return (
    pits.length > 0 &&
    box("section.panel", box("h2", "Only if a pit’s claim is false"), ...pits.map(line))
  );
}

const OPEN =
  "The jackpots are open. This page has a checklist whenever a restore, or a pit that has seen more than the books, closes them.";
const AFTERWARDS =
  "An award from before a reopening may have a payment that the books lost. Today lists each as in doubt: check the cage’s records before an executive pays it.";

export async function restore() {
  clearTimeout(timer);
  const [status] = await Promise.all([get("status"), floor ?? loadFloor()]).finally(() => {
    clearTimeout(timer);
    timer = setTimeout(() => attempt(restore), POLL_MILLIS);
  });
  const { jackpots, rules_level: level } = /** @type {Status} */ (status);
  if (!jackpots)
    return paint("view", box("p.panel.warn", "No node that answers can tell. Run pitlink status."));
  if (!jackpots.closed)
    return paint("view", box("div.panel", box("p.good.clear", OPEN), box("p.quiet", AFTERWARDS)));
  paint(
    "view",
    box(
      "p.bad",
      "The jackpots are closed: the books may lack a part of their history. Tables deal on, and pay from the tray only.",
    ),
    box("ol.checklist", ...steps(jackpots, level)),
    witnesses(jackpots),
  );
}
