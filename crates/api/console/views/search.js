// Finds whatever a text may stand for, and goes straight there if that is one thing.

import { get, nullIf, reason, subscriber } from "../api.js";
import { html, show } from "../dom.js";
import { address, card, link, table } from "../parts.js";
import { trainTable } from "../registrations.js";

const RESULTS_SHOWN = 50;
const LONGEST_TRAIN_NUMBER = 8;
const KINDS = { train: "Train", number: "Functional number", mobile: "Mobile" };

/** @typedef {[keyof typeof KINDS, string]} Hit */

/** The first item of a list. Null also if the digits cannot be what the query takes them for. @param {string} path @param {Query} query */
const first = async (path, query) => (await get(path, { ...query, limit: 1 }).catch(nullIf(400)))?.items[0] ?? null;

/** What has exactly these digits, now or in the history. @param {string} digits @returns {Promise<Hit[]>} */
async function exactHits(digits) {
  const known = async (/** @type {Query} */ query) => (await first("numbers", query)) ?? first("history", query);
  const [train, past, held, found, holder] = await Promise.all([
    digits.length <= LONGEST_TRAIN_NUMBER && known({ train: digits }),
    first("history", { functional_number: digits }),
    get(`numbers/${digits}`).catch(nullIf(400)).catch(nullIf(404)),
    subscriber(digits),
    known({ msisdn: digits }),
  ]);
  const number = (held ?? past)?.functional_number;
  return [
    train && ["train", train.user_number ?? digits],
    number && ["number", number],
    (found || holder) && ["mobile", found?.msisdn ?? digits],
  ].filter(Boolean);
}

/** @param {Page<unknown>} page */
const cut = (page) =>
  page.next !== null && html("p", { class: "muted" }, "There are more. Type more to narrow it down.");

/** @param {string} text @returns {Promise<{only: Hit} | {content: Content}>} */
async function find(text) {
  const digits = /^\+?\d[\d -]*$/.test(text) ? text.replace(/\D/g, "") : null;
  const exact = digits ? await exactHits(digits) : [];
  if (exact.length === 1) return { only: exact[0] };
  const mayBeTrain = digits && digits.length <= LONGEST_TRAIN_NUMBER;
  /** @type {[Page<Train>, Page<Subscriber>]} */
  const [trains, mobiles] = await Promise.all([
    mayBeTrain ? get("trains", { prefix: digits, limit: RESULTS_SHOWN }) : { items: [], next: null },
    get("subscribers", { search: digits ?? text, limit: RESULTS_SHOWN }),
  ]);
  // Digits that only resemble a number are listed, so that nobody takes one train or mobile for another.
  if (!digits && mobiles.items.length === 1) return { only: ["mobile", mobiles.items[0].msisdn] };
  const exactRows = exact.map(([view, subject]) => [KINDS[view], link(view, subject)]);
  const mobileRows = mobiles.items.map(({ name, msisdn, imsi }) => [
    html("bdi", {}, name),
    link("mobile", msisdn),
    imsi,
  ]);
  const cards = [
    exactRows.length > 0 && card("Exact matches", table(["Kind", "Number"], exactRows, "")),
    trains.items.length > 0 && card("Trains that begin so", await trainTable(trains.items), cut(trains)),
    mobileRows.length > 0 &&
      card("Mobiles that contain it", table(["Name", "MSISDN", "IMSI"], mobileRows, ""), cut(mobiles)),
  ];
  const nothing = "No train, functional number or mobile matches, neither now nor in the history.";
  return { content: cards.some(Boolean) ? cards : card("Nothing found", html("p", {}, nothing)) };
}

/** @type {View} */
export function search(left, text) {
  const results = html("div", { class: "stack" }, html("p", { class: "muted" }, "Searching…"));
  find(text).then(
    (found) =>
      "content" in found ? show(results, found.content) : left.aborted || location.replace(address(...found.only)),
    (error) => show(results, html("p", { class: "problem", role: "alert" }, `The search failed: ${reason(error)}.`)),
  );
  return results;
}
