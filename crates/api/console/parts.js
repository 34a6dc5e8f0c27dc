// The pieces that views are made of.

import { html } from "./dom.js";
import { nameOf } from "./names.js";

const MOST_COLUMNS_ON_A_PHONE = 3;

/** @param {string} view @param {string} subject */
export const address = (view, subject) => `#/${view}/${encodeURIComponent(subject)}`;

/** @param {string} view @param {Values} values */
export const queryAddress = (view, values) => `#/${view}?${new URLSearchParams(values)}`;

/** @param {Values} inputs As `GET /route` names them. */
export const routeAddress = (inputs) => queryAddress("route", inputs);

/** @param {"train" | "number" | "mobile"} view @param {string} digits */
export const link = (view, digits) => html("a", { class: "digits", href: address(view, digits) }, digits);

/** @param {"alias" | "user"} view @param {string} uri */
export const uriLink = (view, uri) => html("a", { class: "uri", href: address(view, uri) }, html("bdi", {}, uri));

/** A mobile's name and number. @param {string} msisdn */
export async function mobile(msisdn) {
  const name = await nameOf(msisdn);
  return html("span", { class: "mobile" }, name && [html("bdi", {}, name), " "], link("mobile", msisdn));
}

/** The sender of a short message. @param {string | null} number @param {string | null} msisdn */
export const party = async (number, msisdn) => [
  number && link("number", number),
  number && msisdn && " · ",
  msisdn && (await mobile(msisdn)),
];

/** Leads to the records of a short message. @param {string} message */
export const messageLink = (message) =>
  html("a", { class: "digits", href: queryAddress("sms-records", { message }) }, message);

/** @param {Content[]} text */
export const muted = (...text) => html("span", { class: "muted" }, text);

/** @param {"good" | "warn" | "bad" | "plain"} tone @param {string} text */
export const badge = (tone, text) => html("span", { class: `badge ${tone}` }, text);

/** @param {string} title @param {Content[]} content */
export const card = (title, ...content) =>
  html("section", { class: "card", "aria-label": title }, html("h2", {}, title), content);

/** @param {Content[]} cards */
export const columns = (...cards) => html("div", { class: "columns" }, cards);

/** @param {[string, Content][]} pairs Those without a value are left out. */
export const facts = (pairs) =>
  html(
    "dl",
    {},
    pairs.map(([name, value]) => value && [html("dt", {}, name), html("dd", {}, value)]),
  );

/** @param {string[]} headings @param {Content[][]} rows @param {string} ifEmpty */
export function table(headings, rows, ifEmpty) {
  if (rows.length === 0) return html("p", { class: "muted" }, ifEmpty);
  const head = html(
    "thead",
    {},
    html(
      "tr",
      {},
      headings.map((heading) => html("th", { scope: "col" }, heading)),
    ),
  );
  const row = (/** @type {Content[]} */ cells) =>
    html(
      "tr",
      {},
      cells.map((cell, index) => html("td", { "data-heading": headings[index] }, cell)),
    );
  const kind = { class: headings.length > MOST_COLUMNS_ON_A_PHONE && "wide" };
  return html("div", { class: "scroll" }, html("table", kind, head, html("tbody", {}, rows.map(row))));
}
