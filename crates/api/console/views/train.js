// One train: who drives it, where it is, and what was last refused.

import { get, nullIf } from "../api.js";
import { html } from "../dom.js";
import { latestRefusal, timeline } from "../events.js";
import { age, time } from "../format.js";
import { live } from "../live.js";
import { node } from "../monitor.js";
import { badge, card, columns, facts, link, mobile, muted, routeAddress } from "../parts.js";
import { leadDriver, registrationTable, since } from "../registrations.js";
import { runs } from "../runs.js";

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

/** @param {Position} position @param {Registration | undefined} driver */
function positionCard({ area, at, fresh }, driver) {
  const address = driver && routeAddress({ dialled: "1200", caller: driver.msisdn });
  return card(
    "Reported position",
    html("p", { class: "answer" }, html("bdi", {}, area)),
    facts([
      ["Reported", [time(at), node.status && muted(` · ${age(at, node.status.now)}`)]],
      ["For short codes", fresh ? badge("good", "It counts") : badge("warn", "Too old to count")],
    ]),
    address && html("a", { class: "more", href: address }, "Route 1200"),
  );
}

/** @type {View} */
export function trainPage(left, train) {
  const filter = { train };
  const [events, timetabled] = [timeline(filter), runs(filter)];
  return live(left, filter, async () => {
    // Function codes have two digits, so one page holds them all.
    const functions = get("numbers", { train, limit: 100 });
    const reported = get(`trains/${train}/position`).catch(nullIf(404));
    const loads = [functions, reported, latestRefusal(filter), events(), timetabled()];
    const [{ items }, position, refusal, past, planned] = await Promise.all(loads);
    const holders = await registrationTable(items, "Holder", (held) => mobile(held.msisdn));
    const driver = leadDriver(items);
    const summary = columns(await driverCard(driver), refusal);
    const timetable = !planned.isEmpty && card("Runs", planned.content);
    return [summary, position && positionCard(position, driver), card("Functions", holders), timetable, past];
  });
}
