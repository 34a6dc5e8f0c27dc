// FRMCS functional aliases: the lists, one alias, and one user.

import { change, get, nullIf } from "../api.js";
import { html } from "../dom.js";
import { timeline } from "../events.js";
import { filterForm } from "../filter.js";
import { formButton } from "../form.js";
import { count, time, words } from "../format.js";
import { live } from "../live.js";
import { pager } from "../pager.js";
import { card, facts, link, mobile, muted, table, uriLink } from "../parts.js";
import { mayRemove } from "../removal.js";

const HOLDERS_NAMED = 3;

/** @type {Record<string, string | undefined>} */
const KINDS = {
  mapped: "Mapped to a functional number",
  provisioned: "Provisioned by an operator",
  on_demand: "Created on demand",
  profile: "Named in a profile",
};

/** @param {string} uri */
const aliasPath = (uri) => `aliases/${encodeURIComponent(uri)}`;

/** @param {Alias} alias */
const kindOf = ({ kind }) => KINDS[kind] ?? words(kind);

/** @param {Alias} alias */
const occupancy = ({ holders, max_holders }) => `${count(holders.length)} of ${count(max_holders)}`;

/** @param {Alias | AliasProfile} terms */
const takeOver = ({ take_over }) => (take_over ? "Allowed" : "Not allowed");

/** @param {Content[]} items */
const lines = (items) => items.length > 0 && items.map((item) => html("div", {}, item));

/** @param {AliasProfile} profile */
const allowed = ({ aliases }) => lines(aliases.map((pattern) => html("code", {}, pattern))) || "Nothing";

/** @param {Activation} activation */
function deactivateButton({ alias, user }) {
  /** @returns {Form} */
  const form = () => ({
    title: `Deactivate ${alias}?`,
    text: `Calls to it will no longer reach ${user}.`,
    verb: "Deactivate",
    isDangerous: true,
    async send() {
      await change("DELETE", `${aliasPath(alias)}/holders/${encodeURIComponent(user)}`);
      return html("bdi", {}, `${alias} was deactivated for ${user}.`);
    },
  });
  return formButton("Deactivate", `Deactivate ${alias} for ${user}`, form, "remove");
}

/** Gives a function that loads a page of activations. @param {string} path @param {"alias" | "user"} named */
function activations(path, named) {
  const pages = pager(path);
  /** @param {Activation} activation */
  const row = async (activation) => [
    uriLink(named, activation[named]),
    activation.msisdn && (await mobile(activation.msisdn)),
    time(activation.since),
    activation.until ? time(activation.until) : muted("No end is set"),
    ...(mayRemove() ? [deactivateButton(activation)] : []),
  ];
  return async () => {
    const { items, controls } = await pages.load();
    const headings = [words(named), "Calls go to", "Since", "Until", ...(mayRemove() ? ["Action"] : [])];
    return [table(headings, await Promise.all(items.map(row)), "None at present."), controls];
  };
}

/** @param {Alias} alias */
function aliasRow(alias) {
  const named = alias.holders.slice(0, HOLDERS_NAMED).map(({ user }) => uriLink("user", user));
  const more = alias.holders.length - named.length;
  const holders = [lines(named), more > 0 && muted(`and ${count(more)} more`)];
  return [uriLink("alias", alias.uri), kindOf(alias), occupancy(alias), holders];
}

/** @param {AliasUser} user */
const userRow = async ({ user, profile }) => [
  uriLink("user", user),
  profile ? allowed(profile) : muted("What policies allow"),
  profile && takeOver(profile),
  profile?.msisdn && (await mobile(profile.msisdn)),
];

/** @type {View} */
export function aliases(left) {
  const hint = "An alias that is mapped to a functional number is found only by its whole URI.";
  const { asked, form } = filterForm("aliases", [{ name: "search", label: "Part of a URI", hint }], "Filter");
  const [aliasPages, userPages] = [pager("aliases", asked), pager("alias-users", asked)];
  const lists = live(left, {}, async () => {
    const whole = asked.search?.includes(":") && get(aliasPath(asked.search)).catch(nullIf(400)).catch(nullIf(404));
    const [stored, users, exact] = await Promise.all([aliasPages.load(), userPages.load(), whole]);
    const rows = [...(exact?.kind === "mapped" ? [exact] : []), ...stored.items].map(aliasRow);
    const userRows = await Promise.all(users.items.map(userRow));
    const userHeadings = ["User", "May activate", "Take-over", "Mobile"];
    return [
      card("Aliases", table(["Alias", "Kind", "Held", "Holders"], rows, "No alias is found."), stored.controls),
      card("FRMCS users", table(userHeadings, userRows, "No user is found."), users.controls),
    ];
  });
  return [form, lists];
}

/** @param {Alias | null} alias */
function aliasCard(alias) {
  if (!alias) return card("Alias", html("p", { class: "answer" }, "There is no such alias at present"));
  return card(
    "Alias",
    facts([
      ["Kind", kindOf(alias)],
      ["Number", alias.functional_number && link("number", alias.functional_number)],
      ["Holders", occupancy(alias)],
      ["Take-over", takeOver(alias)],
      ["Created by", alias.creator && uriLink("user", alias.creator)],
      ["Ends", alias.until && time(alias.until)],
    ]),
  );
}

/** @type {View} */
export function aliasPage(left, alias) {
  const [holders, events] = [activations(`${aliasPath(alias)}/holders`, "user"), timeline({ alias })];
  return live(left, { alias }, async () => {
    const [found, held, past] = await Promise.all([get(aliasPath(alias)).catch(nullIf(404)), holders(), events()]);
    return [aliasCard(found), found && card("Holders", held), past];
  });
}

/** @param {AliasUser | null} user */
async function profileCard(user) {
  const profile = user?.profile;
  return card(
    "Profile",
    !profile && html("p", { class: "answer" }, "It has no profile"),
    facts([
      ["May activate", profile && allowed(profile)],
      ["Take-over", profile && takeOver(profile)],
      ["Mobile", profile?.msisdn && (await mobile(profile.msisdn))],
      ["Has created", user && lines(user.created.map((uri) => uriLink("alias", uri)))],
    ]),
  );
}

/** @type {View} */
export function userPage(left, user) {
  const path = `alias-users/${encodeURIComponent(user)}`;
  // The history knows a mobile that is no FRMCS user only by its number.
  const [, msisdn] = user.match(/^tel:\+(\d+)$/) ?? [];
  const filter = msisdn ? { msisdn } : { user };
  const [active, events] = [activations(`${path}/aliases`, "alias"), timeline(filter)];
  return live(left, filter, async () => {
    const [found, held, past] = await Promise.all([get(path).catch(nullIf(404)), active(), events()]);
    return [await profileCard(found), card("Active aliases", held), past];
  });
}
