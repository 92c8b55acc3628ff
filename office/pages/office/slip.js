// Any win's slip. The office cannot know whether its table printed one, so each is a reprint.

import { box, element, paint } from "../shared/dom.js";
import { slipOf } from "../shared/slip.js";
import { addressOf, get, handLabel, loadFloor, query } from "./context.js";
import { pushButton } from "./forms.js";
import { hasSlip } from "./hits.js";

export async function slip() {
  const hit = query.get("hit");
  const [found, floor] = await Promise.all([get("win", { hit }), loadFloor()]);
  const win = /** @type {import("./win.js").Win} */ (found);
  const back = element(
    "a.button",
    { href: addressOf("/win", { hit }), id: "back" },
    "Back to the win",
  );
  if (!hasSlip(win) || !win.amount) {
    paint("alarm", `Do not pay: hit ${hit} is ${win.doubt ? "in doubt" : win.status}.`);
    return paint("view", box("div.buttons", back));
  }
  const content = slipOf({
    ...win,
    casino: floor.casino,
    id: win.hit,
    amount: win.amount,
    label: handLabel(win.hand),
    // A table's clock can say anything, and a wild time stays a number.
    keyed_at: Date.parse(win.keyed_at) || Number(win.keyed_at),
    flags: { camera: !!win.camera, tax_form: !!win.tax_form },
    reprint: true,
    zone: floor.time_zone,
  });
  paint(
    "view",
    box(
      "div.buttons.unprinted",
      back,
      pushButton("button.brass", "print", "Print", () => print()),
    ),
    element("div.slip", { id: "slip" }, ...content),
  );
}
