// The back office: one document, whose path picks the view.

import { element, paint } from "../shared/dom.js";
import { attempt, loadOffice, office, paintHouse } from "./context.js";
import { correct } from "./correct.js";
import { floorFile } from "./floor.js";
import { reports } from "./reports.js";
import { restore } from "./restore.js";
import { listenForDeeds } from "./signing.js";
import { slip } from "./slip.js";
import { staff } from "./staff.js";
import { today } from "./today.js";
import { showUnanswered } from "./unanswered.js";
import { win } from "./win.js";
import { wins } from "./wins.js";

/**
 * A view paints itself, and is called again after each change that is made from it.
 * @type {Record<string, {name: string, view: () => Promise<void>, under?: string, acts?: boolean}>}
 */
const PAGES = {
  "/": { name: "Today", view: today },
  "/wins": { name: "Wins", view: wins },
  "/win": { name: "A win", view: win, under: "/wins" },
  "/slip": { name: "Win slip", view: slip, under: "/wins" },
  "/correct": { name: "Corrections", view: correct, acts: true },
  "/reports": { name: "Reports", view: reports },
  "/staff": { name: "Staff cards", view: staff },
  "/floor": { name: "Floor", view: floorFile },
  "/restore": { name: "After a restore", view: restore },
};

const page = PAGES[location.pathname];
if (page) {
  document.title = `${page.name} · Back office`;
  paint("heading", page.name);
  listenForDeeds(() => attempt(page.view));
  // The address that a restarted office prints differs only in its token.
  addEventListener("hashchange", () => location.reload());
  attempt(async () => {
    await loadOffice();
    paintHouse();
    const here = page.under ?? location.pathname;
    const listed = Object.entries(PAGES).filter(
      ([, it]) => !it.under && (office.may_act || !it.acts),
    );
    paint(
      "pages",
      ...listed.map(([href, { name }]) =>
        element("a", { href, "aria-current": href === here && "page" }, name),
      ),
    );
    await Promise.all([page.view(), showUnanswered()]);
  });
}
