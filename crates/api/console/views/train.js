// One train: who drives it, and what was last refused.

import { get } from "../api.js";
import { html } from "../dom.js";
import { latestRefusal, timeline } from "../events.js";
import { live } from "../live.js";
import { card, columns, facts, link, mobile } from "../parts.js";
import { leadDriver, registrationTable, since } from "../registrations.js";

/** @param {Registration | undefined} driver */
async function driverCard(driver) {
  if (!driver) return card("Lead driver", html("p", { class: "answer" }, "Nobody is registered"));
  return card(
    "Lead driver",
    html("p", { class: "answer" }, await mobile(driver.msisdn)),
    facts([
      ["Number", link("number", driver.functional_number)],
      ["Since", since(driver)],
    ]),
  );
}

/** @type {View} */
export function trainPage(left, train) {
  const filter = { train };
  const events = timeline(filter);
  return live(left, filter, async () => {
    // Function codes have two digits, so one page holds them all.
    const functions = get("numbers", { train, limit: 100 });
    const [{ items }, refusal, past] = await Promise.all([functions, latestRefusal(filter), events()]);
    const holders = await registrationTable(items, "Holder", (held) => mobile(held.msisdn));
    return [columns(await driverCard(leadDriver(items)), refusal), card("Functions", holders), past];
  });
}
