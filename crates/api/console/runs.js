// The timetable's runs as a table.

import { time } from "./format.js";
import { pager } from "./pager.js";
import { badge, link, mobile, muted, table } from "./parts.js";

/** @type {Record<string, ["good" | "warn" | "bad" | "plain", string]>} */
export const STATES = {
  conflict: ["bad", "Conflict"],
  active: ["good", "Active"],
  planned: ["plain", "Planned"],
  vacated: ["warn", "Vacated"],
  over: ["plain", "Over"],
};

/** @param {Run} run */
async function row({ functional_number, from, until, msisdn, state, holder }) {
  // After the international code and call type 2, and before the function code.
  const [, train] = functional_number.match(/^\d{3}2(\d+)\d\d$/) ?? [];
  const [tone, name] = STATES[state] ?? ["plain", state];
  return [
    [badge(tone, name), holder && [muted(" held by "), await mobile(holder)]],
    train && link("train", train),
    link("number", functional_number),
    await mobile(msisdn),
    time(from),
    time(until),
  ];
}

/** Gives a function that loads the page of runs that the user has turned to. @param {Query} filter */
export function runs(filter) {
  const pages = pager("timetable", filter);
  return async () => {
    const { items, controls } = await pages.load();
    const headings = ["State", "Train", "Number", "Mobile", "From", "Until"];
    const content = [table(headings, await Promise.all(items.map(row)), "The timetable has no such run."), controls];
    return { content, isEmpty: items.length === 0 && !controls };
  };
}
