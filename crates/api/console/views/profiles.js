// The HLR's subscriber profiles.

import { html } from "../dom.js";
import { formButton } from "../form.js";
import { count } from "../format.js";
import { live } from "../live.js";
import { isAdmin } from "../monitor.js";
import { pager } from "../pager.js";
import { card, facts, muted, table } from "../parts.js";
import { addProfile, editProfile, removeProfile } from "../profile-forms.js";

/** @param {Values} fields */
function settings(fields) {
  const keys = [
    fields.call_service_key && `key ${fields.call_service_key} for calls`,
    fields.sms_service_key && `key ${fields.sms_service_key} for SMS`,
  ].filter(Boolean);
  const scf = `asks ${fields.scf || "this node"}, phase ${fields.camel_phase}, ${fields.on_scf_failure} on failure`;
  return facts([
    ["Services", fields.services],
    ["Priority", fields.max_priority && `Up to ${fields.max_priority}, by default ${fields.default_priority}`],
    ["Groups", fields.group_ids],
    ["Broadcasts", fields.broadcast_ids],
    ["Listens to", fields.listen_only_broadcast_ids],
    ["CAMEL", keys.length > 0 && `${keys.join(", ")}; ${scf}`],
  ]);
}

/** @param {string} name */
const actions = (name) =>
  html(
    "span",
    { class: "chips" },
    formButton("Edit", `Edit profile ${name}`, () => editProfile(name)),
    name !== "default" && formButton("Remove", `Remove profile ${name}`, () => removeProfile(name), "remove"),
  );

/** @param {Profile} profile */
const row = ({ name, fields, subscribers, warnings }) => [
  html("b", {}, name),
  count(subscribers),
  settings(fields),
  fields.card.toUpperCase(),
  [fields.roaming, warnings.map((warning) => html("div", {}, muted(`Note: ${warning}.`)))],
  ...(isAdmin() ? [actions(name)] : []),
];

/** @type {View} */
export function profiles(left) {
  const pages = pager("profiles");
  return live(left, {}, async () => {
    const { items, controls } = await pages.load();
    const headings = ["Name", "Subscribers", "Settings", "Card", "Roaming", ...(isAdmin() ? ["Action"] : [])];
    const add = isAdmin() && html("p", {}, formButton("New profile", "New profile", addProfile, "primary"));
    return card("Subscriber profiles", table(headings, items.map(row), "There are no more profiles."), controls, add);
  });
}
