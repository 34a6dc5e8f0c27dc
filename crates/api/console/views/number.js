// One functional number: who holds it, and who did.

import { get, nullIf, numberPath, reason } from "../api.js";
import { html, show } from "../dom.js";
import { latestRefusal, timeline } from "../events.js";
import { clock, day, time } from "../format.js";
import { live } from "../live.js";
import { card, columns, facts, mobile, uriLink } from "../parts.js";
import { functionName, owner, since } from "../registrations.js";
import { mayRemove, removeButton } from "../removal.js";

/** @param {Registration | null} held @param {string | null} uri Of its alias. */
async function holderCard(held, uri) {
  /** @type {[string, Content]} */
  const alias = ["Alias", uri && uriLink("alias", uri)];
  if (!held) return card("Holder", html("p", { class: "answer" }, "Nobody holds it on this node"), facts([alias]));
  return card(
    "Holder",
    html("p", { class: "answer" }, await mobile(held.msisdn)),
    facts([
      ["Function", functionName(held)],
      ["Belongs to", owner(held)],
      ["Since", since(held)],
      alias,
    ]),
    mayRemove() && html("p", {}, removeButton(held)),
  );
}

/** @param {Holder} holder @returns {Promise<Content>} */
async function pastHolder({ at, msisdn, since, until }) {
  if (!msisdn) return ["Nobody held it at ", time(at), "."];
  const span = [since && [", from ", time(since)], until ? [" until ", time(until)] : " until now"];
  return [await mobile(msisdn), " held it at ", time(at), span, "."];
}

/** @param {string} number */
function inquiry(number) {
  const now = Date.now();
  const when = html("input", { type: "datetime-local", step: 1, required: true, value: `${day(now)}T${clock(now)}` });
  const answer = html("output");
  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    try {
      const at = new Date(when.value).toISOString();
      show(answer, await pastHolder(await get(`${numberPath(number)}/holder`, { at })));
    } catch (error) {
      show(answer, `This cannot be answered: ${reason(error).replace(/^\w+: /, "")}.`);
    }
  }
  when.max = "9999-12-31T23:59:59";
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const label = html("label", {}, html("b", {}, "Who held it at"), when, zone);
  return html("form", { class: "card inquiry", submit }, label, html("button", {}, "Look up"), answer);
}

/** @type {View} */
export function numberPage(left, number) {
  const filter = { functional_number: number };
  const events = timeline(filter);
  const current = live(left, filter, async () => {
    const registration = get(numberPath(number)).catch(nullIf(404));
    // Any event of a number names its alias, by today's mapping.
    const alias = get("history", { ...filter, limit: 1 }).then(({ items }) => items[0]?.alias ?? null);
    const [held, uri, refusal, past] = await Promise.all([registration, alias, latestRefusal(filter), events()]);
    return [columns(await holderCard(held, uri), refusal), past];
  });
  return [inquiry(number), current];
}
