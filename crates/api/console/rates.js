// Turns the node's counters into rates for the plots.

export const KEPT_MS = 600_000;
const AVERAGED_MS = 5000;

export const TRAFFIC = { calls: "Calls", registrations: "Registrations", releases: "Deregistrations", other: "Other" };
export const OUTCOMES = { succeeded: "Succeeded", refused: "Refused", unreached: "Nobody reached", failed: "Failed" };

/** @typedef {{at: number, values: Record<string, number>}} Sample */
/** @typedef {Sample & {run: number}} Point Points of different runs are not joined. */

/** @param {string} operation */
function trafficOf(operation) {
  if (operation === "route") return "calls";
  if (operation === "register") return "registrations";
  return operation === "deregister" || operation === "force_out" ? "releases" : "other";
}

/** @param {string} operation @param {string} outcome */
function outcomeOf(operation, outcome) {
  if (outcome === "ok" || Number(outcome) < 20) return "succeeded";
  if (["systemFailure", "reject", "unknown"].includes(outcome)) return "failed";
  return ["route", "notify", "relay_notification"].includes(operation) ? "unreached" : "refused";
}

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
