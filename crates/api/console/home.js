// What the HLR holds of one subscriber: its profile, whether it has keys, and where it is.

import { change, get } from "./api.js";
import { html } from "./dom.js";
import { formButton } from "./form.js";
import { time } from "./format.js";
import { isAdmin } from "./monitor.js";
import { badge, card, facts, muted } from "./parts.js";

const MOST_PROFILES = 1000;

/** @param {string} imsi @returns {Promise<Form>} */
async function chooseProfile(imsi) {
  const path = `subscribers/${imsi}`;
  /** @type {[Subscriber, Page<Profile>]} */
  const [current, { items }] = await Promise.all([get(path), get("profiles", { limit: MOST_PROFILES })]);
  return {
    title: `Change the profile of ${current.msisdn}`,
    text: "Its VLR is told at once. If the profile forbids roaming there, its location is cancelled.",
    fields: [{ name: "profile", label: "Profile", oneOf: items.map(({ name }) => [name, name]) }],
    values: { profile: current.profile },
    async send({ profile }) {
      // The node clears what is left out, but for the keys. So the rest is sent back, as it is by now.
      const { msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes, name } = await get(path);
      await change("PUT", path, { msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes, name, profile });
      return `${msisdn} now has the profile ${profile}.`;
    },
  };
}

/** @param {Subscriber} subscriber @returns {Form} */
const cancelLocation = ({ imsi, msisdn }) => ({
  title: `Cancel the location of ${msisdn}?`,
  text: "It takes no calls or short messages until it has updated its location again. It keeps its functional numbers.",
  verb: "Cancel location",
  dismissal: "Keep it",
  isDangerous: true,
  send: () => change("DELETE", `subscribers/${imsi}/location`).then(() => `The location of ${msisdn} was cancelled.`),
});

/** @param {Subscriber["location"]} location @returns {Content} */
function state(location) {
  if (!location) return [badge("warn", "Not attached"), muted(" It takes no calls.")];
  if (location.purged) return [badge("warn", "Purged"), muted(" It takes no calls until it attaches again.")];
  return badge("good", "Attached");
}

/** @param {Subscriber} subscriber */
export function homeCard(subscriber) {
  const { imsi, profile, has_keys, location, waiting_centres } = subscriber;
  const actions = [
    formButton("Change profile", `Change profile of ${imsi}`, () => chooseProfile(imsi)),
    location && formButton("Cancel location", `Cancel location of ${imsi}`, () => cancelLocation(subscriber), "remove"),
  ];
  return card(
    "Home register",
    facts([
      ["Profile", html("a", { href: "#/profiles" }, profile)],
      ["Keys", has_keys ? "Stored" : ["None", muted(" · it cannot be authenticated")]],
      ["Location", state(location)],
      ["VLR", location?.vlr],
      ["MSC", location?.msc],
      ["Since", location && time(location.since)],
      ["Messages wait at", waiting_centres.join(", ")],
    ]),
    isAdmin() && html("p", { class: "chips" }, actions),
  );
}
