// Signing a deed: its details, then its effect as the cluster rehearses it, then a reason and a swipe.
//
// No card is asked for until the effect of just these details is on the screen.

import { Refusal } from "../shared/api.js";
import { box, byId, paint } from "../shared/dom.js";
import { catchSwipes } from "../shared/reader.js";
import { explain, get, post } from "./context.js";
import { KINDS } from "./deeds.js";
import { effectOf, outcomeOf } from "./effect.js";
import { valuesOf } from "./forms.js";
import { remember, settle, showUnanswered } from "./unanswered.js";

/**
 * @import {Deed, Field} from "./deeds.js"
 * @typedef {object} Signing
 * @property {Deed} given
 * @property {string} what In words.
 * @property {Field[]} fields
 * @property {number} turn It rises whenever a rehearsal in hand is no longer wanted.
 * @property {Deed | null} shown The deed whose effect is on the screen.
 * @property {string} request Its id, under which it acts once however often it is sent.
 * @property {boolean} busy
 */

const UNKNOWN =
  "It may have been carried out. Swipe again on this screen to find out: it will act only once.";

const dialog = /** @type {HTMLDialogElement} */ (byId("signing"));
const details = /** @type {HTMLFormElement} */ (byId("details"));
const swipe = /** @type {HTMLFormElement} */ (byId("swipe"));
const reason = /** @type {HTMLInputElement} */ (byId("reason"));
const card = /** @type {HTMLInputElement} */ (byId("card"));

/** @type {Signing | null} */
let signing = null;

function drawId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @param {"details" | "swipe" | "unsure" | "done"} step */
function goTo(step) {
  const asks = step === "swipe" || step === "unsure";
  swipe.hidden = byId("send").hidden = !asks;
  details.hidden = step === "done" || (step !== "details" && signing?.fields.length === 0);
  // While the outcome is unknown, another request must not take this one's place.
  details.inert = reason.readOnly = step === "unsure";
  byId("rehearse").hidden = step !== "details";
  byId("advice").hidden = step === "done";
  paint("close", step === "done" || step === "unsure" ? "Close" : "Cancel");
}

/**
 * @param {Deed} given
 * @param {string | undefined} subject
 * @param {Record<string, string | null>} suggested
 */
function open(given, subject, suggested) {
  const kind = KINDS[given.action];
  if (!kind) return;
  const fields = kind.fields().filter(({ name }) => !(name in given));
  const what = subject ? `${kind.title} (${subject})` : kind.title;
  signing = { given, what, fields, turn: 0, shown: null, request: drawId(), busy: false };
  paint("deed", kind.title);
  paint("advice", subject && box("p.subject", subject), box("p.quiet", kind.advice));
  byId("fields").replaceChildren(...fields.map((field) => field.control()));
  for (const input of details.querySelectorAll("input"))
    input.value = suggested[input.name] ?? input.value;
  paint("send", kind.title);
  forget();
  dialog.showModal();
  if (fields.length === 0) rehearse();
}

function forget() {
  if (signing) Object.assign(signing, { shown: null, turn: signing.turn + 1 });
  paint("effect");
  paint("swipe-refusal");
  goTo("details");
}

/** @param {Signing} own */
function deedOf({ given, fields }) {
  const values = valuesOf(details);
  return {
    ...given,
    ...Object.fromEntries(fields.map((it) => [it.name, it.read(values[it.name] ?? "")])),
  };
}

/**
 * @param {Deed} deed
 * @param {boolean} inDoubt
 */
function askFor({ action }, inDoubt) {
  const lowest = KINDS[action]?.supervisor && !inDoubt ? "a supervisor’s or " : "";
  reason.required = action !== "pay" || inDoubt;
  paint("why", `Reason, for the journal${reason.required ? "" : " (optional)"}`);
  paint("whose", `Swipe ${lowest}an executive’s card`);
}

async function rehearse() {
  const own = signing;
  if (!own) return;
  forget();
  const { turn } = own;
  const wanted = () => own === signing && turn === own.turn;
  try {
    const deed = deedOf(own);
    const effect = /** @type {import("./effect.js").Effect} */ (await post("rehearsals", deed));
    if (!wanted()) return;
    if (effect.refusal)
      return paint("swipe-refusal", `It would be refused: ${effect.refusal.message}`);
    Object.assign(own, { shown: deed, request: drawId() });
    paint("effect", ...effectOf(deed, effect));
    askFor(deed, effect.payment_in_doubt);
    goTo("swipe");
    (reason.required && !reason.value ? reason : card).focus();
  } catch (error) {
    if (wanted()) paint("swipe-refusal", explain(error));
  }
}

/**
 * A refusal that the journal has uses up its id. After any other failure the id is kept.
 * @param {Signing} own
 * @param {unknown} error
 */
async function recover(own, error) {
  const refused = error instanceof Refusal && error.code && error.code !== "outcome-unknown";
  const fate = /** @type {{refusal: object | null} | null} */ (
    refused && (await get("request", { id: own.request }).catch(() => null))
  );
  if (own !== signing) return;
  const unsure = !fate?.refusal && (!refused || reason.readOnly);
  if (!unsure) settle(own.request);
  if (fate?.refusal) own.request = drawId();
  goTo(unsure ? "unsure" : "swipe");
  paint("swipe-refusal", explain(error), unsure && `\n${UNKNOWN}`);
  card.focus();
}

async function send() {
  const [own, token] = [signing, card.value];
  card.value = "";
  if (!own?.shown || own.busy) return;
  const deed = own.shown;
  // What is sent is what was shown, and closing the screen would hide the answer.
  own.busy = details.inert = true;
  byId("close").toggleAttribute("disabled", true);
  try {
    remember(own.request, own.what);
    const done = await post("requests", {
      deed,
      card: token,
      reason: reason.value,
      request: own.request,
    });
    own.shown = null;
    settle(own.request);
    paint("swipe-refusal");
    paint("effect", ...outcomeOf(/** @type {import("./effect.js").Done} */ (done)));
    goTo("done");
  } catch (error) {
    await recover(own, error);
  } finally {
    own.busy = false;
    byId("close").toggleAttribute("disabled", false);
    if (!dialog.open) dialog.showModal();
  }
}

/** @param {() => void} refresh Called when the screen closes, since the books may have changed. */
export function listenForDeeds(refresh) {
  addEventListener("click", ({ target }) => {
    const button = target instanceof Element && target.closest("[data-deed]");
    if (!(button instanceof HTMLElement)) return;
    const { deed = "", subject, suggested = "{}" } = button.dataset;
    open(JSON.parse(deed), subject, JSON.parse(suggested));
  });
  for (const [form, submit] of /** @type {const} */ ([
    [details, rehearse],
    [swipe, send],
  ])) {
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      submit();
    });
  }
  details.addEventListener("input", forget);
  byId("close").addEventListener("click", () => dialog.close());
  dialog.addEventListener("cancel", (event) => signing?.busy && event.preventDefault());
  dialog.addEventListener("close", () => {
    if (signing?.busy) return;
    signing = null;
    swipe.reset();
    refresh();
    showUnanswered();
  });
  catchSwipes(dialog, card);
}
