// The table that a page is for, and the fields of its state that pages read. docs/openapi.json has all.

import { Feed } from "../shared/feed.js";

/**
 * @typedef {{seat: number, sensor: number}} Spot
 * @typedef {{hand: string, label: string, amount: string | null, meter: string | null, share: string | null}} PayRow
 * @typedef {{kind: string, game: string, decks: number, wager: string, order: string, offline_limit_seconds: number, executive_from: string | null, pays: PayRow[]}} Terms
 * @typedef {{meter: string, amount: string, cap: string | null, would_remain: string | null}} Meter
 * @typedef {{sensor: number, link: string, unavailable: boolean, terms: Terms | null, meters: Meter[]}} Sensor
 * @typedef {{number: number, phase: string, started_at: number, wagers: Spot[], withdrawals: number, hits: Hit[]}} Round
 * @typedef {import("../shared/slip.js").Payment} Payment
 * @typedef {{position: number, at: number, round: number, message: string}} Notice
 */

/**
 * @typedef {object} Hit
 * @property {number | null} id
 * @property {number} round
 * @property {number} seat
 * @property {number} sensor
 * @property {string | null} link
 * @property {string | null} wager
 * @property {string} hand
 * @property {string[]} cards
 * @property {string | null} meter
 * @property {string | null} share
 * @property {string} status
 * @property {string | null} amount
 * @property {{paid: string | null} | null} doubt
 * @property {{camera: boolean, tax_form: boolean}} flags
 * @property {import("../shared/money.js").Working | null} arithmetic
 * @property {number | null} paid_at
 * @property {string | null} shortfall
 * @property {number | null} order
 * @property {(Spot & {table: string}) | null} waits_for
 * @property {number} keyed_at
 * @property {number | null} offline_seconds
 * @property {string | null} decided_by
 * @property {boolean} missed
 * @property {Payment | null} payment
 * @property {Payment[]} payments
 * @property {string | null} owed
 * @property {string | null} withholding
 * @property {string | null} owed_back
 * @property {boolean} payment_in_doubt
 * @property {boolean} amended
 * @property {boolean} stray
 * @property {boolean} needs_executive
 * @property {boolean} printed
 * @property {{pits: string[], seconds_left: number | null} | null} held
 */

/**
 * @typedef {object} Table
 * @property {string} table
 * @property {string} site
 * @property {string} base_game
 * @property {number} seats
 * @property {boolean} stale
 * @property {number | null} offline_seconds
 * @property {Sensor[]} sensors
 * @property {object[]} side_bets
 * @property {Spot[]} lit
 * @property {Round | null} round
 * @property {number} next_round
 * @property {Hit[]} unsettled
 * @property {Hit[]} awards
 * @property {Hit[]} owed_from_tray
 * @property {Hit[]} flagged_from_tray
 * @property {string | null} casino
 * @property {boolean} jackpots_closed
 * @property {number} pending
 * @property {Notice[]} notices
 */

export const SILENCE = "The agent does not answer. Call the pit.";
export const query = new URLSearchParams(location.search);
export const tableName = query.get("table") ?? "";

/** @type {Feed<Table>} */
export const feed = new Feed(`/v1/tables/${encodeURIComponent(tableName)}`, SILENCE);

/**
 * The address of one of a table's pages.
 * @param {string} page
 * @param {Record<string, string>} parameters
 */
export const addressOf = (page, parameters) => `/${page}?${new URLSearchParams(parameters)}`;

/** @param {Table} table */
export const openRound = ({ round }) => (round?.phase === "open" ? round : null);

/**
 * @param {Spot} one
 * @param {Spot} other
 */
export const sameSpot = (one, other) => one.seat === other.seat && one.sensor === other.sensor;

/**
 * Whether a hit holds its spot, so that no other can be keyed there.
 * @param {Hit} hit
 */
export const stands = (hit) => !["withdrawn", "rejected", "voided"].includes(hit.status);

/**
 * @param {Table} table
 * @param {number} sensor
 */
export const termsOf = (table, sensor) => table.sensors[sensor - 1]?.terms ?? null;
