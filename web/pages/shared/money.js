// Money is a string on the wire and whole cents here. It is never a float.

/**
 * Rounds down, as the ledger does, so that no page shows more than there is.
 * @param {string} money Such as "2000.00" or "2000.045".
 */
export function cents(money) {
  const [whole = "0", fraction = ""] = money.split(".");
  return BigInt(whole + fraction.padEnd(2, "0").slice(0, 2));
}

/** @param {string | bigint} amount Money from the wire, or cents. */
export function dollars(amount) {
  const total = typeof amount === "string" ? cents(amount) : amount;
  const [sign, size] = total < 0n ? ["−", -total] : ["", total];
  return `${sign}$${(size / 100n).toLocaleString("en-US")}.${String(size % 100n).padStart(2, "0")}`;
}

/**
 * With any fraction of a cent, as the books have it.
 * @param {string} money
 */
export function exactDollars(money) {
  const [whole = "0", fraction = "00"] = money.replace("-", "").split(".");
  return `${money.startsWith("-") ? "−" : ""}$${BigInt(whole).toLocaleString("en-US")}.${fraction}`;
}

/**
 * Without the cents, if there are none.
 * @param {string | bigint} amount
 */
export const roundDollars = (amount) => dollars(amount).replace(/\.00$/, "");

/**
 * @typedef {object} Working How a percentage award was reached.
 * @property {string} before
 * @property {string} share
 * @property {number} winners
 * @property {string} seed
 * @property {string} released
 * @property {string} after
 */

/** @param {Working} working */
export function shareOfMeter({ share, before, winners }) {
  return `${share} of ${dollars(before)}${winners > 1 ? `, divided among ${winners}` : ""}`;
}

/** @param {Working} working */
export function meterAfterwards({ seed, released, after }) {
  if (cents(seed) + cents(released) === 0n) return dollars(after);
  return `${dollars(after)} (seed ${dollars(seed)} + reserve ${dollars(released)})`;
}

/** @param {string[]} amounts */
export const sum = (amounts) => amounts.reduce((total, amount) => total + cents(amount), 0n);

/**
 * What is owed back, with the part that the player never got.
 * @param {string} amount
 * @param {{withheld: string}[]} payments
 */
export function owedBack(amount, payments) {
  const tax = sum(payments.map((payment) => payment.withheld));
  return `${dollars(amount)}${tax > 0n ? `, of which ${dollars(tax)} was withheld` : ""}`;
}
