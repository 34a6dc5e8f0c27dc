// One mobile, by its MSISDN: its subscription, its numbers and its past.

import { get, subscriber } from "../api.js";
import { html } from "../dom.js";
import { latestRefusal, timeline } from "../events.js";
import { homeCard } from "../home.js";
import { live } from "../live.js";
import { isHlr } from "../monitor.js";
import { card, columns, facts, link } from "../parts.js";
import { owner, registrationTable } from "../registrations.js";

const NUMBERS_SHOWN = 1000;

/** @param {Subscriber | null} found */
function subscriberCard(found) {
  if (!found) return card("Subscriber", html("p", { class: "answer" }, "No subscriber of this node"));
  return card(
    "Subscriber",
    found.name && html("p", { class: "answer" }, html("bdi", {}, found.name)),
    facts([
      ["IMSI", found.imsi],
      ["MSISDN", link("mobile", found.msisdn)],
      ["Fax", found.fax_msisdn && link("mobile", found.fax_msisdn)],
      ["Data", found.data_msisdn && link("mobile", found.data_msisdn)],
      ["Classes", found.classes || "None"],
      ["Supervisor classes", found.supervisor_classes || "None"],
      ["Latest VLR", found.vlr ?? "Not heard from"],
    ]),
  );
}

/** @type {View} */
export function mobilePage(left, msisdn) {
  const filter = { msisdn };
  const events = timeline(filter);
  return live(left, filter, async () => {
    const [found, refusal, past] = await Promise.all([subscriber(msisdn), latestRefusal(filter), events()]);
    const own = found ? [found.msisdn, found.fax_msisdn, found.data_msisdn].filter(Boolean) : [msisdn];
    /** @type {Page<Registration>[]} */
    const pages = await Promise.all(own.map((msisdn) => get("numbers", { msisdn, limit: NUMBERS_SHOWN })));
    const held = await registrationTable(
      pages.flatMap((page) => page.items),
      "Belongs to",
      owner,
    );
    const cut = pages.some((page) => page.next !== null) && html("p", { class: "muted" }, "It holds more than these.");
    const home = found && isHlr() && homeCard(found);
    const top = home ? [columns(subscriberCard(found), home), refusal] : columns(subscriberCard(found), refusal);
    return [top, card("Numbers held", held, cut), past];
  });
}
