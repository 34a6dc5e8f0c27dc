// The operations that the node counts: their names for people, and how the plots group them.

import { words } from "./format.js";

export const TRAFFIC = {
  calls: "Calls",
  messages: "SMS",
  registrations: "Registrations",
  releases: "Deregistrations",
  hlr: "HLR",
  other: "Other",
};
export const OUTCOMES = { succeeded: "Succeeded", refused: "Refused", unreached: "Nobody reached", failed: "Failed" };

/** @type {Record<string, [name: string, traffic: string, outcomeOfAnError: string] | undefined>} */
const OPERATIONS = {
  route: ["Calls to functional numbers", "calls", "unreached"],
  control_call: ["Calls by CAMEL", "calls", "refused"],
  control_sms: ["Short messages by CAMEL", "messages", "refused"],
  submit_sms: ["Short messages to the SMS centre", "messages", "refused"],
  deliver_sms: ["Deliveries by the SMS centre", "other", "unreached"],
  sms_alert: ["Alerts taken by the SMS centre", "other", "refused"],
  answer_ffn: ["Questions from other FFNs", "other", "unreached"],
  register: ["Registrations", "registrations", "refused"],
  deregister: ["Deregistrations", "releases", "refused"],
  force_out: ["Forced deregistrations", "releases", "refused"],
  interrogate: ["Interrogations", "other", "refused"],
  notify: ["Notifications sent", "other", "unreached"],
  relay_notification: ["Notifications relayed", "other", "unreached"],
  // Not among the calls: a call to a train would count twice.
  route_to_mobile: ["Calls to mobiles", "hlr", "unreached"],
  authenticate: ["Authentications", "hlr", "refused"],
  update_location: ["Location updates", "hlr", "refused"],
  restore_data: ["Data restored to a VLR", "hlr", "refused"],
  purge: ["Mobiles purged", "hlr", "refused"],
  route_sms: ["Short messages to mobiles", "hlr", "unreached"],
  report_sms: ["Delivery reports", "hlr", "refused"],
  ready_for_sms: ["Mobiles ready for messages", "hlr", "refused"],
  cancel_location: ["Cancellations sent to a VLR", "hlr", "refused"],
  update_vlr: ["Changes sent to a VLR", "hlr", "refused"],
  alert_centre: ["Alerts sent to an SMS centre", "hlr", "refused"],
  reset: ["Resets sent to a VLR", "hlr", "refused"],
  other: ["Requests not understood", "other", "refused"],
};

/** What the SCP tells a switch. @type {Record<string, [name: string, outcome: string] | undefined>} */
const INSTRUCTIONS = {
  connect: ["Connect", "succeeded"],
  continue: ["Continue as dialled", "succeeded"],
  release: ["Release", "unreached"],
};

/** @param {string} instruction */
export const instructionName = (instruction) =>
  instruction === "ask" ? "Ask the visited FFN" : (INSTRUCTIONS[instruction]?.[0] ?? words(instruction));

/** @param {string} instruction */
export const isInstruction = (instruction) => instruction in INSTRUCTIONS;

/** @param {string} operation */
export const operationName = (operation) => OPERATIONS[operation]?.[0] ?? words(operation);

/** A key of TRAFFIC. @param {string} operation */
export const trafficOf = (operation) => OPERATIONS[operation]?.[1] ?? "other";

/** A key of OUTCOMES. @param {string} operation @param {string} outcome */
export function outcomeOf(operation, outcome) {
  if (outcome === "ok" || Number(outcome) < 20) return "succeeded";
  if (["systemFailure", "reject", "unknown"].includes(outcome)) return "failed";
  return INSTRUCTIONS[outcome]?.[1] ?? OPERATIONS[operation]?.[2] ?? "refused";
}
