// Times, sizes and counts for people. Times are those of the browser's zone.

import { html } from "./dom.js";

/** @typedef {string | number} Moment RFC 3339, or milliseconds. */

const zones = new Intl.DateTimeFormat("en-GB", { timeZoneName: "short" });
const clocks = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const relative = new Intl.RelativeTimeFormat("en");

/** @param {Moment} at */
export const zone = (at) => zones.formatToParts(new Date(at)).find((part) => part.type === "timeZoneName")?.value;

/** @param {Moment} at */
export const clock = (at) => clocks.format(new Date(at));

/** @param {Moment} at */
export function day(at) {
  const date = new Date(at);
  return [date.getFullYear(), date.getMonth() + 1, date.getDate()].map((part) => `${part}`.padStart(2, "0")).join("-");
}

/** With its date, unless that is today. @param {string} at */
export function time(at) {
  const date = day(at) !== day(Date.now()) && `${day(at)} `;
  return html("time", { datetime: at, title: at }, date, `${clock(at)} `, html("small", {}, zone(at)));
}

/** @param {string} at @param {string} now */
export function age(at, now) {
  const minutes = Math.floor((Date.parse(now) - Date.parse(at)) / 60_000);
  if (minutes < 1) return "less than a minute ago";
  if (minutes < 120) return relative.format(-minutes, "minute");
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? relative.format(-hours, "hour") : relative.format(-Math.floor(hours / 24), "day");
}

/** @param {number} value */
export const count = (value) => value.toLocaleString("en");

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power ? 1 : 0)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

/** `forced_out` becomes `Forced out`. @param {string} name */
export const words = (name) => name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
