// The views that are one paged list.

import { html } from "../dom.js";
import { timeline } from "../events.js";
import { count, time, words } from "../format.js";
import { live } from "../live.js";
import { pager } from "../pager.js";
import { address, card, link, mobile, muted, table } from "../parts.js";
import { trainTable } from "../registrations.js";

/** @type {View} */
export function trains(left) {
  const pages = pager("trains");
  return live(left, {}, async () => {
    const { items, controls } = await pages.load();
    return card("Trains with a function registered", await trainTable(items), controls);
  });
}

/** @type {View} */
export const history = (left) => live(left, {}, timeline({}));

/** @param {PendingNotification} pending */
const notificationRow = async ({ raised, msisdn, functional_number, supervisor, failed_attempts }) => [
  time(raised),
  await mobile(msisdn),
  link("number", functional_number),
  supervisor ? await mobile(supervisor) : muted("An operator, or expiry"),
  count(failed_attempts),
];

/** @type {View} */
export function notifications(left) {
  const pages = pager("notifications");
  return live(left, {}, async () => {
    const { items, controls } = await pages.load();
    const headings = ["Raised", "Mobile", "Number lost", "Taken by", "Failed attempts"];
    const rows = await Promise.all(items.map(notificationRow));
    return card(
      "Mobiles yet to be told of a lost number",
      table(headings, rows, "No notification is pending."),
      controls,
    );
  });
}

/** @type {Record<string, string | undefined>} */
const PURPOSES = {
  update_vlr: "Send the changed subscription",
  cancel_moved: "Cancel the location: it has moved",
  cancel_withdrawn: "Cancel the location: it is withdrawn",
  alert_centre: "Alert the SMS centre",
  reset: "Reset the VLR",
};

/** @param {PendingErrand} errand */
const errandRow = ({ raised, purpose, peer, imsi, failed_attempts }) => [
  time(raised),
  PURPOSES[purpose] ?? words(purpose),
  peer,
  imsi && html("a", { class: "digits", href: address("search", imsi) }, imsi),
  count(failed_attempts),
];

/** @type {View} */
export function errands(left) {
  const pages = pager("errands");
  return live(left, {}, async () => {
    const { items, controls } = await pages.load();
    const headings = ["Raised", "Errand", "Peer", "IMSI", "Failed attempts"];
    const pending = table(headings, items.map(errandRow), "No errand is pending.");
    return card("What VLRs and SMS centres are yet to be told", pending, controls);
  });
}
