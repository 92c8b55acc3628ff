// The supervisors and executives: issuing and revoking their cards.

import { box, byId, element, paint } from "../shared/dom.js";
import { catchSwipes } from "../shared/reader.js";
import { title } from "../shared/titles.js";
import { attempt, get, loadFloor, office, post } from "./context.js";
import { form, picked, pushButton, ticked, typed, valuesOf } from "./forms.js";
import { lamp, panel, table } from "./tables.js";

/** @typedef {{name: string, role: string, sites: string[], revoked: boolean}} Holder */

/**
 * @param {Holder[]} holders
 * @param {string} [asked] Whose revocation waits for a second press.
 */
function paintHolders(holders, asked) {
  const revoke = async (/** @type {string} */ name) => {
    await post("revocations", { name });
    await readHolders();
  };
  // Keep stands where Revoke stood, so a double click revokes nothing.
  const buttons = (/** @type {string} */ name, /** @type {number} */ index) =>
    name === asked
      ? [
          pushButton("button.brass", "really", "Revoke it for good", () =>
            attempt(() => revoke(name)),
          ),
          pushButton("button", "keep", "Keep it", () => paintHolders(holders)),
        ]
      : pushButton("button", `revoke-${index}`, "Revoke", () => paintHolders(holders, name));
  const rows = holders.map(({ name, role, sites, revoked }, index) => [
    box("b", name),
    title(role),
    sites.join(", "),
    revoked ? lamp("quiet", "Revoked") : lamp("good", "Valid"),
    office.may_act && !revoked && buttons(name, index),
  ]);
  const none = box("p.warn", "There is no staff, so no hit can be confirmed.");
  const list = table("Card holders", ["Name", "Role", "Sites", "Card", ""], rows);
  byId("holders").replaceChildren(panel("Holders", holders.length > 0 ? list : none));
}

const readHolders = async () => paintHolders(/** @type {Holder[]} */ (await get("staff")));

/** @param {HTMLFormElement} node */
async function issue(node) {
  const { name, role, card } = valuesOf(node);
  const sites = new FormData(node).getAll("site");
  /** @type {HTMLInputElement} */ (byId("new-card")).value = "";
  paint("issued");
  const issued = /** @type {{name: string, card: string | null}} */ (
    await post("cards", { name, role, sites, card: card || null })
  );
  node.reset();
  paint(
    "issued",
    box("p.good", `The card of ${issued.name} is valid.`),
    issued.card && box("p", "Write this token to the card. It is not shown again."),
    issued.card && box("p.handover", issued.card),
  );
  await readHolders();
}

/** @param {string[]} sites */
function issuing(sites) {
  const reader = { id: "new-card", class: "card", autocapitalize: "off", spellcheck: "false" };
  return panel(
    "Issue a card",
    form(
      "form.upright",
      (node) => attempt(() => issue(node)),
      typed("Holder, as the journal will name them", "name", { required: true, maxlength: 64 }),
      picked("Role", "role", [
        ["supervisor", "Supervisor"],
        ["executive", "Executive"],
      ]),
      box(
        "fieldset",
        box("legend", "Valid at"),
        ...sites.map((site) => ticked(site, "site", sites.length === 1, site)),
      ),
      typed("Swipe an existing card, or leave this empty for a new token", "card", reader),
      element("button.brass", { type: "submit", id: "issue" }, "Issue the card"),
    ),
    element("div", { id: "issued", role: "status" }),
  );
}

export async function staff() {
  const sites = [...new Set((await loadFloor()).tables.map(({ site }) => site))];
  const holders = element("div", { id: "holders" });
  const side = office.may_act && issuing(sites);
  byId("view").replaceChildren(side ? box("div.columns", holders, side) : holders);
  // A token that landed in the name would stay in the journal for good.
  if (side) catchSwipes(side, /** @type {HTMLInputElement} */ (byId("new-card")));
  await readHolders();
}
