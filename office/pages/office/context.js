// What every view needs: the server, whose office it is, the floor, and times in the floor's zone.

import { call, Refusal } from "../shared/api.js";
import { byId, element, paint } from "../shared/dom.js";

/**
 * @typedef {{cluster: string, user: string, may_act: boolean, hands: Record<string, string>, adjustments: string[], exceptions: string[], entries: string[]}} Office
 * @typedef {{link: string, kind: string, game: string, paytable: string, decks: number, wager: string, first_keyed: boolean, meters: string[], hands: string[], shares: string[]}} Link
 * @typedef {{table: string, site: string, pit: string, seats: number, sensors: string[]}} Table
 * @typedef {{version: number, casino: string | null, affirm_winners: boolean, time_zone: string, today: string, links: Link[], tables: Table[]}} Floor
 * @typedef {Record<string, string | number | boolean | null | undefined>} Query
 */

/** The server gives up on the cluster by itself, and a year's report takes minutes. */
export const PATIENCE = { patienceMillis: 30 * 60_000 };
export const SILENCE = "The back office does not answer. Is `pitlink office` still running?";
export const query = new URLSearchParams(location.search);

/**
 * @param {string} path
 * @param {Query} [parameters] Those that are empty or false are left out.
 */
export function addressOf(path, parameters = {}) {
  const given = Object.entries(parameters).flatMap(([name, value]) =>
    value || value === 0 ? [[name, `${value}`]] : [],
  );
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

/**
 * @param {string} path
 * @param {Query} [parameters]
 */
export const get = (path, parameters) => call(addressOf(`/v1/${path}`, parameters), PATIENCE);

/**
 * @param {string} path
 * @param {object} body
 */
export const post = (path, body) => call(`/v1/${path}`, { body, ...PATIENCE });

/** @param {unknown} error */
export function explain(error) {
  if (error instanceof Refusal) return error.message;
  const unanswered = error instanceof DOMException || /fetch|network|load/i.test(`${error}`);
  if (unanswered) return SILENCE;
  throw error;
}

/**
 * Does a view's work, and puts what goes wrong in the page's alarm, until later work goes well.
 * @param {() => Promise<unknown>} work
 */
export async function attempt(work) {
  const before = byId("alarm").firstChild;
  await work().then(
    () => byId("alarm").firstChild === before && paint("alarm"),
    (error) => paint("alarm", explain(error)),
  );
}

/** @type {Office} */
export let office;
/** @type {Floor | undefined} It takes a quorum, which the page of today does without. */
export let floor;

export async function loadOffice() {
  office = /** @type {Office} */ (await get("office"));
}

export async function loadFloor() {
  floor = /** @type {Floor} */ (await get("floor"));
  paintHouse();
  return floor;
}

export function paintHouse() {
  const rights = office.may_act ? "operator" : "auditor, reading only";
  paint(
    "house",
    element("p.name", {}, floor?.casino ?? `Cluster ${office.cluster}`),
    element("p.quiet", {}, `Back office · ${office.user} (${rights})`),
  );
}

/**
 * @param {number | string} time Milliseconds, or RFC 3339.
 * @param {Intl.DateTimeFormatOptions} [parts]
 */
export function when(time, parts = { dateStyle: "medium", timeStyle: "medium" }) {
  const date = new Date(time);
  // A table's clock can say anything.
  if (Number.isNaN(date.getTime())) return `${time}`;
  return date.toLocaleString("en-US", { ...parts, timeZone: floor?.time_zone });
}

/** @param {string} hand */
export const handLabel = (hand) => office.hands[hand] ?? hand;
