// The corrections that begin with no win: of a round, of a meter, or of a pit.

import { box, element, paint } from "../shared/dom.js";
import { loadFloor, office } from "./context.js";
import { deedButton, KINDS } from "./deeds.js";
import { panel } from "./tables.js";

const GROUPS = {
  "A round": ["missed-hit", "void"],
  "A meter": ["adjust", "transfer", "release", "close-link"],
  "A pit": ["give-up"],
};

export async function correct() {
  if (!office.may_act) return paint("alarm", "This back office is an auditor’s, and only reads.");
  await loadFloor();
  const line = (/** @type {string} */ action) =>
    box(
      "div.notice",
      box("p", KINDS[action]?.advice),
      deedButton(KINDS[action]?.title ?? action, { action }),
    );
  const toWins = box(
    "div.notice",
    box("p", "To decide, amend, cancel, pay, top up or back out a hit, open its story."),
    element("a.button", { href: "/wins" }, "Find the win"),
  );
  paint(
    "view",
    box("p.quiet", "Each shows its effect first, and then takes a reason and a card."),
    panel("A win", toWins),
    ...Object.entries(GROUPS).map(([heading, actions]) => panel(heading, ...actions.map(line))),
  );
}
