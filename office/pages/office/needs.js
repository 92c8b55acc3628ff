// What waits for a person, the most pressing first.

import { box, element } from "../shared/dom.js";
import { cents, dollars } from "../shared/money.js";
import { countdown } from "../shared/words.js";
import { deedButton } from "./deeds.js";
import { hitLink, hitTable } from "./hits.js";
import { panel, table } from "./tables.js";

/**
 * @import {Hit} from "./hits.js"
 * @import {Jackpots} from "./status.js"
 * @typedef {{awards: Hit[], more: boolean}} Listed
 */

/** @param {Jackpots | null | undefined} jackpots */
function notices(jackpots) {
  if (!jackpots) return [];
  const { closed, fenced_pits: fenced, suspense } = jackpots;
  const notice = (/** @type {import("../shared/dom.js").Child[]} */ ...children) =>
    box("div.notice", ...children);
  return [
    closed &&
      notice(
        box("p.bad", "The jackpots are closed: the books may lack a part of their history."),
        element("a.button.brass", { href: "/restore" }, "Open the checklist"),
      ),
    fenced.length > 0 &&
      notice(
        box(
          "p.bad",
          `A second controller is fenced off in pit ${fenced.join(", ")}. Stop one of the two.`,
        ),
      ),
    cents(suspense) > 0n &&
      notice(
        box(
          "p.warn",
          `${dollars(suspense)} of wagers is in suspense, since no link could take it.`,
        ),
        deedButton("Release", { action: "release" }),
      ),
  ].filter(Boolean);
}

/** @param {Jackpots["held"]} held */
function heldTable(held) {
  const rows = held.map(({ hit, link, pits, seconds_left: left }) => [
    hitLink(hit),
    link,
    pits.join(", "),
    countdown(left),
    pits
      .slice(0, 3)
      .map((pit) => deedButton(`Give up ${pit}`, { action: "give-up", pit }, `Pit ${pit}`)),
  ]);
  return table("Held awards", [">Hit", "Link", "Waits for pit", ">At most", ""], rows);
}

/**
 * @param {Listed} unsettled
 * @param {Listed} owed
 * @param {Jackpots | null | undefined} jackpots
 */
export function needsPanel(unsettled, owed, jackpots) {
  const held = jackpots?.held ?? [];
  const all = [...unsettled.awards, ...owed.awards].toSorted((one, other) => one.hit - other.hit);
  const groupOf = (/** @type {Hit} */ hit) => {
    if (hit.owed_back) return "Owed back";
    if (hit.payment_in_doubt || (hit.doubt && !hit.owed)) return "In doubt";
    if (hit.owed) return "Owed";
    if (hit.status === "unconfirmed") return "Undecided";
    return held.some((it) => it.hit === hit.hit) ? "Held" : "Waiting behind another hit";
  };
  const group = (/** @type {string} */ name) => {
    const hits = all.filter((hit) => groupOf(hit) === name);
    const due = (/** @type {Hit} */ hit) => hit.owed ?? hit.owed_back ?? hit.doubt?.paid ?? null;
    return hits.length > 0
      ? [box("h3", `${name} · ${hits.length}`), hitTable(name, hits, due)]
      : [];
  };
  const parts = [
    ...notices(jackpots),
    ...group("In doubt"),
    ...group("Undecided"),
    ...(held.length > 0
      ? [box("h3", `Held for a silent pit · ${held.length}`), heldTable(held)]
      : []),
    ...["Waiting behind another hit", "Owed", "Owed back"].flatMap(group),
  ];
  return panel(
    "Needs a person",
    ...parts,
    (unsettled.more || owed.more) &&
      box("p.warn", "There are older ones, which come up as these are settled."),
    parts.length === 0 && box("p.good.clear", "Nothing is undecided, held, in doubt or owed."),
  );
}
