// Turns the node's counters into rates for the plots.

import { OUTCOMES, TRAFFIC, outcomeOf, trafficOf } from "./operations.js";

export const KEPT_MS = 600_000;
const AVERAGED_MS = 5000;

/** @typedef {{at: number, values: Record<string, number>}} Sample */
/** @typedef {Sample & {run: number}} Point Points of different runs are not joined. */

/** @param {Status} status @returns {Sample} */
function totals(status) {
  const values = Object.fromEntries(Object.keys({ ...TRAFFIC, ...OUTCOMES }).map((key) => [key, 0]));
  for (const [operation, outcomes] of Object.entries(status.operations)) {
    for (const [outcome, count] of Object.entries(outcomes)) {
      values[trafficOf(operation)] += count;
      values[outcomeOf(operation, outcome)] += count;
    }
  }
  return { at: Date.parse(status.now), values };
}

export class Rates {
  /** Per second. @type {Point[]} */
  points = [];
  /** @type {Sample[]} */
  #recent = [];
  #started = "";
  #run = 0;

  /** Leaves a gap, where nothing is known. */
  interrupt() {
    this.#recent = [];
    this.#run += 1;
  }

  /** @param {Status} status */
  add(status) {
    const { at, values } = totals(status);
    const clockWentBack = at <= (this.#recent.at(-1)?.at ?? 0);
    // A restart sets the counters to zero.
    if (status.started !== this.#started || clockWentBack) this.interrupt();
    this.#started = status.started;
    this.#recent.push({ at, values });
    while (this.#recent.length > 2 && at - this.#recent[1].at >= AVERAGED_MS) this.#recent.shift();
    this.points = this.points.filter((point) => point.at < at && point.at >= at - KEPT_MS);
    const [base] = this.#recent;
    if (base.at === at) return;
    const rates = Object.keys(values).map((key) => [key, ((values[key] - base.values[key]) * 1000) / (at - base.at)]);
    this.points.push({ at, values: Object.fromEntries(rates), run: this.#run });
  }
}
