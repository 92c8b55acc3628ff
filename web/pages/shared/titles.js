// Games and cards as a felt would print them.

const TITLES = new Map([
  ["blazing-7s-dealer-up", "Blazing 7’s"],
  ["blazing-7s-player", "Blazing 7’s"],
  ["kings-bounty", "King’s Bounty"],
  ["trilux", "TriLux"],
  ["bet-the-set", "Bet the Set"],
]);

/** @type {Record<string, string>} */
const SUITS = { c: "♣", d: "♦", h: "♥", s: "♠" };

/** @param {string} id */
export function title(id) {
  const words = id.split("-").map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  return TITLES.get(id) ?? words.join(" ");
}

/** @param {string[]} cards */
export function cardsText(cards) {
  return cards.map((card) => card.replace(/[cdhs]$/, (suit) => SUITS[suit] ?? suit)).join(" ");
}
