// Adds, changes and removes subscriber profiles.

import { Problem, change, get, nullIf } from "./api.js";
import { count } from "./format.js";

/** @type {Choices} */
const SERVICES = Object.entries({
  TS11: "speech",
  TS12: "emergency calls",
  TS21: "SMS in",
  TS22: "SMS out",
  TS61: "speech and fax",
  TS62: "automatic fax",
  TS91: "group calls",
  TS92: "broadcasts",
  BS20: "async, general",
  BS21: "async 300 bit/s",
  BS22: "async 1.2 kbit/s",
  BS24: "async 2.4 kbit/s",
  BS25: "async 4.8 kbit/s",
  BS26: "async 9.6 kbit/s",
  BS30: "sync, general",
  BS31: "sync 1.2 kbit/s",
  BS32: "sync 2.4 kbit/s",
  BS33: "sync 4.8 kbit/s",
  BS34: "sync 9.6 kbit/s",
  CLIP: "caller's number",
  COLP: "connected number",
  HOLD: "call hold",
  CW: "call waiting",
  MPTY: "multiparty",
  ECT: "call transfer",
  UUS1: "user-to-user data",
}).map(([code, meaning]) => [code, `${code} ${meaning}`]);

/** @param {string[]} values @returns {Choices} */
const plain = (...values) => values.map((value) => [value, value]);

const LEVELS = plain("A", "B", "0", "1", "2", "3", "4");

/** @type {Field} */
const NAME = {
  name: "name",
  label: "Name",
  required: true,
  pattern: "[A-Za-z].*",
  placeholder: "A letter, then letters, digits and . _ -",
};

/** @type {Field[]} */
const FIELDS = [
  { name: "services", label: "Services", someOf: SERVICES, none: "none" },
  { name: "max_priority", label: "Highest priority", oneOf: [["", "No eMLPP"], ...LEVELS] },
  { name: "default_priority", label: "Default priority", oneOf: [["", "Not set (4)"], ...LEVELS] },
  { name: "card", label: "Card", oneOf: Object.entries({ usim: "USIM", sim: "SIM (triplets only)" }) },
  { name: "group_ids", label: "Group ids", hint: "Such as 200 299. They need TS91" },
  { name: "broadcast_ids", label: "Broadcast ids", hint: "Those that it may start. They need TS92" },
  { name: "listen_only_broadcast_ids", label: "Listen-only broadcast ids", hint: "They need TS92" },
  { name: "call_service_key", label: "Service key for calls", placeholder: "No CAMEL trigger" },
  { name: "sms_service_key", label: "Service key for SMS", placeholder: "No CAMEL trigger" },
  { name: "scf", label: "SCF address", placeholder: "This node" },
  { name: "camel_phase", label: "Highest CAMEL phase", oneOf: plain("2", "3", "4") },
  { name: "on_scf_failure", label: "If the SCF fails", oneOf: plain("continue", "release") },
  { name: "roaming", label: "Roaming", hint: "all, none, or codes such as 033 041" },
];

/** @param {string} name */
const path = (name) => `profiles/${encodeURIComponent(name)}`;

/** @param {string} name @returns {Promise<Profile>} */
const load = (name) => get(path(name));

/** @param {string} name @param {Values} fields */
async function save(name, fields) {
  /** @type {Profile} */
  const saved = await change("PUT", path(name), fields);
  return [`Profile ${saved.name} was saved.`, saved.warnings.map((warning) => ` Note: ${warning}.`)];
}

/** @returns {Promise<Form>} */
export const addProfile = async () => ({
  title: "New profile",
  text: "It starts as a copy of default.",
  fields: [NAME, ...FIELDS],
  values: (await load("default")).fields,
  async send({ name, ...fields }) {
    // The node would replace it.
    if (await load(name).catch(nullIf(404))) throw new Problem(409, { detail: "name: this profile exists already" });
    return save(name, fields);
  },
});

/** @param {string} name @returns {Promise<Form>} */
export async function editProfile(name) {
  const { fields, subscribers } = await load(name);
  return {
    title: `Profile ${name}`,
    text: `Subscribers with this profile: ${count(subscribers)}. A change is sent to their VLRs at once.`,
    fields: FIELDS,
    values: fields,
    // What somebody else has changed meanwhile stays.
    send: async (_, changed) => save(name, { ...(await load(name)).fields, ...changed }),
  };
}

/** @param {string} name @returns {Form} */
export const removeProfile = (name) => ({
  title: `Remove profile ${name}?`,
  text: "Only a profile that no subscriber has can be removed.",
  verb: "Remove",
  isDangerous: true,
  send: () => change("DELETE", path(name)).then(() => `Profile ${name} was removed.`),
});
