// The state of the node at a glance.

import { CONFLICTS, hasManyErrands, isDiskLow } from "../alarms.js";
import { get } from "../api.js";
import { html, show } from "../dom.js";
import { concerned, why } from "../events.js";
import { count, size, time, words } from "../format.js";
import { live } from "../live.js";
import { isHlr, node, onStatus } from "../monitor.js";
import { OUTCOMES, TRAFFIC, instructionName, isInstruction, operationName, outcomeOf } from "../operations.js";
import { badge, card, columns, link, muted, table } from "../parts.js";
import { plot } from "../plot.js";
import { trainTable } from "../registrations.js";

const TRAINS_SHOWN = 8;
const REFUSALS_SHOWN = 5;

/** @param {string} title @param {string} value @param {Content} note */
const tile = (title, value, note, tone = "") =>
  html(
    "section",
    { class: `card tile ${tone}`, "aria-label": title },
    html("h2", {}, title),
    html("b", {}, value),
    muted(note),
  );

/** @param {Status["timetable"]} timetable */
function timetableTile({ runs, active, conflicts }) {
  const href = conflicts > 0 ? CONFLICTS : "#/timetable";
  const note = html("a", { href }, `${count(active)} of ${count(runs)} runs active`);
  const value = `${conflicts > 0 ? count(conflicts) : "No"} conflict${conflicts > 1 ? "s" : ""}`;
  return tile("Timetable", value, note, conflicts > 0 ? "warn" : "good");
}

/** @param {Status} status */
function tiles({ links, ready, store, timetable, open_dialogues }) {
  const active = links.filter((link) => link.state === "active").length;
  const linkTone = !ready ? "bad" : active < links.length ? "warn" : "good";
  const storeTone = store.fault !== null ? "bad" : isDiskLow(store) ? "warn" : "good";
  const shared = store.owns_signalling ? "shared · this node notifies" : "shared";
  const free = store.free_bytes !== null && ` · ${size(store.free_bytes)} free`;
  const space = [store.bytes === null ? shared : size(store.bytes), free];
  const errands = html("a", { href: "#/errands" }, "for VLRs and SMS centres");
  return [
    tile("Links", `${active} of ${links.length} active`, links.map((link) => link.name).join(", "), linkTone),
    tile("Store", store.fault === null ? "Writable" : "Not writable", space, storeTone),
    tile("Registrations", count(store.registrations), `${count(store.subscribers)} subscribers`),
    timetable.runs > 0 && timetableTile(timetable),
    tile("Notifications", count(store.pending_notifications), "not yet acknowledged"),
    isHlr() && tile("Errands", count(store.pending_errands), errands, hasManyErrands(store) ? "warn" : ""),
    tile("Dialogues", count(open_dialogues), "open now"),
  ];
}

/** @param {Link[]} links */
function linkTable(links) {
  const rows = links.map(({ name, state, error, since, transport, peers, received, sent }) => [
    html("bdi", {}, name),
    [badge(state === "active" ? "good" : "bad", words(state)), error && muted(` ${error}`)],
    time(since),
    transport,
    peers.map((peer) => peer.address).join(", "),
    count(received),
    count(sent),
  ]);
  const headings = ["Link", "State", "Since", "Transport", "Peers", "Messages in", "Messages out"];
  return card("Signalling links", table(headings, rows, "No link is configured."));
}

/** @param {Status["operations"]} operations */
function operationTable(operations) {
  const names = Object.keys(operations).sort((one, other) => operationName(one).localeCompare(operationName(other)));
  const rows = names.map((operation) => {
    const outcomes = operations[operation];
    const sum = (/** @type {string} */ kind) =>
      Object.entries(outcomes)
        .filter(([outcome]) => outcomeOf(operation, outcome) === kind)
        .reduce((total, [, times]) => total + times, 0);
    const instructions = Object.entries(outcomes)
      .filter(([outcome]) => isInstruction(outcome))
      .map(([outcome, times]) => `${instructionName(outcome)} ${count(times)}`);
    const name = [operationName(operation), instructions.length > 0 && muted(` · ${instructions.join(" · ")}`)];
    return [name, ...Object.keys(OUTCOMES).map(sum).map(count)];
  });
  return card("Operations since the start", table(["Operation", ...Object.values(OUTCOMES)], rows, "None yet."));
}

/** @param {HistoryEvent} event */
async function refusalRow(event) {
  const number = event.functional_number && link("number", event.functional_number);
  return [
    [time(event.at), html("div", {}, number)],
    [await concerned(event), html("div", { class: "muted" }, await why(event))],
  ];
}

async function activity() {
  const [trains, refusals] = await Promise.all([
    get("trains", { limit: TRAINS_SHOWN }),
    get("history", { action: "refused", limit: REFUSALS_SHOWN }),
  ]);
  const more = trains.next !== null && html("a", { class: "more", href: "#/trains" }, "All trains");
  const rows = await Promise.all(refusals.items.map(refusalRow));
  return columns(
    card("Trains", await trainTable(trains.items, (held) => held.function_code), more),
    card("Latest refusals", table(["Time and number", "Mobile and reason"], rows, "The history has no refusal.")),
  );
}

/** @type {View} */
export function overview(left) {
  const [summary, tables] = [html("div", { class: "tiles" }), html("div", { class: "stack" })];
  function showStatus() {
    if (!node.status) return;
    show(summary, tiles(node.status));
    show(tables, linkTable(node.status.links), operationTable(node.status.operations));
  }
  showStatus();
  onStatus(showStatus, left);
  const plots = columns(plot(left, "Traffic", TRAFFIC), plot(left, "Outcomes", OUTCOMES));
  return [summary, plots, live(left, {}, activity), tables];
}
