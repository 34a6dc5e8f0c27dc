// Tables of registrations and of trains.

import { html } from "./dom.js";
import { time, words } from "./format.js";
import { link, mobile, muted, table } from "./parts.js";
import { mayRemove, removeButton } from "./removal.js";

/** @param {Registration} held */
export const functionName = (held) => words(held.function ?? `function ${held.function_code}`);

/** The train, engine, coach or location. @param {Registration} held @returns {Content} */
export const owner = ({ call_type, user_number }) => [
  `${words(call_type)} `,
  call_type === "train" ? link("train", user_number) : user_number,
];

/** @param {Registration[]} functions */
export const leadDriver = (functions) => functions.find((held) => held.function_code === "01");

/** @type {Record<string, string | undefined>} */
const SOURCES = { operator: "set by an operator", timetable: "set by the timetable", alias: "activated as an alias" };

/** @param {Registration} held @returns {Content} */
export const since = ({ since, source }) => [time(since), SOURCES[source] && muted(` · ${SOURCES[source]}`)];

/**
 * @param {Registration[]} registrations
 * @param {string} heading Of the column that `describe` fills.
 * @param {(held: Registration) => Content | Promise<Content>} describe
 */
export async function registrationTable(registrations, heading, describe) {
  const rows = registrations.map(async (held) => [
    functionName(held),
    await describe(held),
    link("number", held.functional_number),
    since(held),
    ...(mayRemove() ? [removeButton(held)] : []),
  ]);
  const headings = ["Function", heading, "Number", "Since", ...(mayRemove() ? ["Action"] : [])];
  return table(headings, await Promise.all(rows), "Nothing is registered.");
}

/** @param {Train[]} trains @param {(held: Registration) => string} label */
export async function trainTable(trains, label = (held) => `${held.function_code} ${functionName(held)}`) {
  const chip = (/** @type {Registration} */ held) =>
    html(
      "a",
      { class: "badge plain", href: `#/number/${held.functional_number}`, title: functionName(held) },
      label(held),
    );
  const rows = trains.map(async ({ train, functions }) => {
    const driver = leadDriver(functions);
    const chips = html("span", { class: "chips" }, functions.map(chip));
    return [link("train", train), driver ? await mobile(driver.msisdn) : muted("Nobody"), chips];
  });
  return table(["Train", "Lead driver", "Functions"], await Promise.all(rows), "No train has a function registered.");
}
