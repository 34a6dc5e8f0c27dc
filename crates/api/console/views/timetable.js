// The timetable: every run, with the conflicts first.

import { filterForm } from "../filter.js";
import { live } from "../live.js";
import { card } from "../parts.js";
import { STATES, runs } from "../runs.js";

/** @type {Choices} */
const states = Object.entries(STATES).map(([state, [, name]]) => [state, name]);

/** @type {Field[]} */
const FIELDS = [
  { name: "state", label: "State", oneOf: [["", "Any"], ...states] },
  { name: "train", label: "Train", pattern: "\\d{1,8}" },
];

/** @type {View} */
export function timetable(left) {
  const { asked, form } = filterForm("timetable", FIELDS, "Filter");
  const wanted = runs(asked);
  // Among a day's runs, a conflict could be a thousand pages away.
  const conflicting = asked.state ? null : runs({ ...asked, state: "conflict" });
  const lists = live(left, {}, async () => {
    const [listed, conflicts] = await Promise.all([wanted(), conflicting?.()]);
    const warning = conflicts && !conflicts.isEmpty && card("Conflicts", conflicts.content);
    if (warning) warning.classList.add("refusal");
    return [warning, card("Runs", listed.content)];
  });
  return [form, lists];
}
