// The history in plain words: timelines, and why a request was refused.

import { get } from "./api.js";
import { html } from "./dom.js";
import { age, time, words } from "./format.js";
import { node } from "./monitor.js";
import { instructionName, isInstruction } from "./operations.js";
import { pager } from "./pager.js";
import { badge, card, facts, link, messageLink, mobile, muted, party, table, uriLink } from "./parts.js";

/** How far back a refused registration is looked for, behind other refusals. */
const REFUSALS_SEARCHED = 100;

/** @type {Record<string, "good" | "warn" | "bad" | undefined>} */
const TONES = {
  registered: "good",
  renewed: "good",
  assigned: "good",
  forced_out: "warn",
  removed: "warn",
  expired: "warn",
  refused: "bad",
  notification_abandoned: "bad",
  attached: "good",
  purged: "warn",
  location_cancelled: "warn",
  resynchronised: "warn",
  errand_abandoned: "bad",
  activated: "good",
  conflict: "bad",
  run_missed: "bad",
  alias_activated: "good",
  alias_revoked: "warn",
  alias_expired: "warn",
  sms_delivered: "good",
  sms_refused: "bad",
  sms_failed: "bad",
  sms_report_failed: "warn",
};

/** The actions whose own names say too little. @type {Record<string, string | undefined>} */
const NAMES = {
  purged: "Purged by its VLR",
  resynchronised: "Card resynchronised",
  errand_done: "Peer told",
  errand_abandoned: "Peer not told",
  profile_set: "Profile saved",
  cell_set: "Short code routed",
  cell_removed: "Short code route removed",
  timetable_set: "Timetable changed",
  activated: "Run started",
  released: "Run ended",
  conflict: "Timetable conflict",
  alias_set: "Alias saved",
  alias_user_set: "User profile saved",
  alias_user_removed: "User profile removed",
  sms_accepted: "SMS accepted",
  sms_refused: "SMS refused",
  sms_delivered: "SMS delivered",
  sms_failed: "SMS not delivered",
  sms_report_failed: "SMS report not delivered",
};

/** What a USSD string asked for. @param {HistoryEvent} event */
function wish({ request }) {
  if (request?.startsWith("**")) return "register";
  if (request?.startsWith("*#")) return "interrogate";
  if (request?.startsWith("##")) return request.includes("*88*") ? "force out the holder of" : "deregister";
  return null;
}

/** The string, and its answer. @param {HistoryEvent} event @returns {Content} */
const exchange = ({ request, outcome }) => [
  request && html("code", {}, request),
  outcome && [request && " → ", isInstruction(outcome) ? instructionName(outcome) : html("code", {}, outcome)],
];

/** The node's reason, with the holder that it speaks of named. @param {HistoryEvent} event @returns {Promise<Content>} */
export async function why({ detail }) {
  const [, holder] = detail?.match(/^(\d+) holds the number$/) ?? [];
  if (holder) return [await mobile(holder), " already held the number"];
  return detail && html("bdi", {}, /^[a-z]+ /.test(detail) ? detail[0].toUpperCase() + detail.slice(1) : detail);
}

/** @param {HistoryEvent} event @returns {Promise<Content>} */
export async function concerned({ msisdn, imsi }) {
  return msisdn ? mobile(msisdn) : imsi && `IMSI ${imsi}`;
}

/** @param {HistoryEvent} event @returns {Promise<Content>} */
async function askedBy({ actor, origin, msisdn }) {
  const name = actor.replace(/^account:/, "dispatcher:").replace(":", " ");
  const who = actor === msisdn ? "the mobile" : /^\d+$/.test(actor) ? await mobile(actor) : name;
  return [html("bdi", {}, who), origin && muted(" via ", html("span", { class: "digits" }, origin))];
}

/** Of a short message, whose called party the other columns have. @param {HistoryEvent} event */
async function sender({ message, calling_number, calling_msisdn }) {
  if (!message && !calling_number && !calling_msisdn) return null;
  const from = (calling_number || calling_msisdn) && [" from ", await party(calling_number, calling_msisdn)];
  return html("div", {}, "Message", message && [" ", messageLink(message)], from);
}

/** @param {HistoryEvent} event */
async function row(event) {
  const { at, action, functional_number, outcome, request, alias, user } = event;
  return [
    time(at),
    badge(TONES[action] ?? "plain", NAMES[action] ?? words(action)),
    [functional_number && link("number", functional_number), alias && html("div", {}, uriLink("alias", alias))],
    [await concerned(event), user && html("div", {}, uriLink("user", user))],
    [await sender(event), await why(event), (request || outcome) && html("div", {}, exchange(event))],
    await askedBy(event),
  ];
}

/** Gives a function that loads the page of the timeline that the user has turned to. @param {Query} filter */
export function timeline(filter) {
  const pages = pager("history", filter);
  return async () => {
    const { items, controls } = await pages.load();
    const headings = ["Time", "Event", "Number, alias", "Mobile, user", "Details", "Asked by"];
    return card("Timeline", table(headings, await Promise.all(items.map(row)), "The history has nothing."), controls);
  };
}

/** @param {HistoryEvent} event */
async function explanation(event) {
  const { at, functional_number } = event;
  const asked = wish(event);
  return [
    html("p", { class: "answer" }, await why(event)),
    facts([
      ["Refused", (await concerned(event)) ?? "An unidentified mobile"],
      ["Asked to", asked && functional_number && [`${asked} `, link("number", functional_number)]],
      ["When", [time(at), node.status && muted(` · ${age(at, node.status.now)}`)]],
      ["Signalling", exchange(event)],
    ]),
  ];
}

/** @param {Query} filter */
export async function latestRefusal(filter) {
  /** @type {Page<HistoryEvent>} */
  const { items } = await get("history", { ...filter, action: "refused", limit: REFUSALS_SEARCHED });
  const [latest] = items;
  if (!latest) return card("Latest refusal", html("p", { class: "muted" }, "The history has no refusal."));
  const registration = items.find((event) => wish(event) === "register") ?? latest;
  const earlier = registration !== latest && [
    html("h2", {}, "Latest refused registration"),
    await explanation(registration),
  ];
  const refusal = card("Latest refusal", await explanation(latest), earlier);
  refusal.classList.add("refusal");
  return refusal;
}
