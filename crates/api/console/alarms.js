// What is wrong with the node, for the top of every page.

import { html } from "./dom.js";
import { count, size, time } from "./format.js";
import { node } from "./monitor.js";

const LOW_DISK_BYTES = 1024 ** 3;
const MANY_ERRANDS = 100;

export const CONFLICTS = "#/timetable?state=conflict";

/** @param {Status["store"]} store */
export const isDiskLow = (store) => store.free_bytes !== null && store.free_bytes < (store.bytes ?? 0) + LOW_DISK_BYTES;

/** @param {Status["store"]} store */
export const hasManyErrands = (store) => store.pending_errands > MANY_ERRANDS;

/** @param {"bad" | "warn"} tone @param {string} title @param {Content[]} text */
const alarm = (tone, title, ...text) => html("p", { class: `alarm ${tone}` }, html("b", {}, title), " ", text);

/** @param {Link} link */
const linkFault = ({ name, state, error }) => `${name} is ${state}${error ? `: ${error}` : ""}.`;

/** @returns {Content} */
export function alarms() {
  const { contact, status } = node;
  if (contact === "refused") return alarm("bad", "The node refuses this token.", "Sign in with another.");
  if (contact === "unreachable") {
    const stale = status && ["What you see is from ", time(status.now), ". "];
    return alarm("bad", "The node does not answer.", stale, "The console keeps trying.");
  }
  if (!status) return null;
  const { ready, links, store, key_alarm, reload_error, timetable } = status;
  const faults = links
    .filter((link) => link.state !== "active")
    .map(linkFault)
    .join(" ");
  const errands = html("a", { href: "#/errands" }, `${count(store.pending_errands)} are pending.`);
  const conflicts = `${count(timetable.conflicts)} ${timetable.conflicts === 1 ? "run finds its" : "runs find their"}`;
  const runs = html("a", { href: CONFLICTS }, `${conflicts} number held by another mobile.`);
  return [
    !ready && alarm("bad", "No link is active.", "Calls and registrations cannot reach this node. ", faults),
    store.expired && alarm("bad", "The database has been unreachable for too long.", "Calls fail too."),
    store.fault !== null && alarm("bad", "The store cannot be written.", "Registrations fail: ", store.fault),
    key_alarm && alarm("bad", "Cards cannot be authenticated.", key_alarm[0].toUpperCase(), `${key_alarm.slice(1)}.`),
    ready && faults && alarm("warn", "A link is out of service.", faults),
    reload_error &&
      alarm("warn", "The latest reload was refused.", "The earlier configuration stays in force: ", reload_error),
    isDiskLow(store) &&
      alarm("warn", "The disk is nearly full.", `${size(store.free_bytes ?? 0)} are left for the store.`),
    hasManyErrands(store) && alarm("warn", "Errands are piling up.", errands),
    timetable.conflicts > 0 && alarm("warn", "The timetable has a conflict.", runs),
  ];
}
