// Times, counts and seats, as people say them.

/** @param {number} millis */
export const clock = (millis) => new Date(millis).toLocaleTimeString("en-US");

/**
 * @param {number} millis
 * @param {string} [timeZone] The browser's own, if absent.
 */
export function dateAndTime(millis, timeZone) {
  const options = /** @type {const} */ ({ dateStyle: "medium", timeStyle: "long", timeZone });
  return new Date(millis).toLocaleString("en-US", options);
}

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  if (whole < 120) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @param {number} seconds As 9:12, or 1:09:12. */
export function countdown(seconds) {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const parts = hours ? [hours, minutes, seconds % 60] : [minutes, seconds % 60];
  return parts.map((part, index) => `${part}`.padStart(index ? 2 : 1, "0")).join(":");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {{seat: number, sensor: number}} spot */
export const seatName = ({ seat, sensor }) =>
  sensor === 1 ? `${seat}` : `${seat}, sensor ${sensor}`;

/** @param {{table?: string, cage?: string}} payment */
export const counterOf = ({ table, cage }) => (table ? `table ${table}` : `cage ${cage}`);
