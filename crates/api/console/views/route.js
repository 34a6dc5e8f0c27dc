// Where a call or a short message would go, and why.

import { get, nullIf } from "../api.js";
import { html } from "../dom.js";
import { filterForm } from "../filter.js";
import { culprit } from "../form.js";
import { words } from "../format.js";
import { live } from "../live.js";
import { instructionName } from "../operations.js";
import { pager } from "../pager.js";
import { card, columns, facts, link, mobile, muted, table } from "../parts.js";

/** @type {Field[]} */
const FIELDS = [
  { name: "dialled", label: "Dialled", hint: "A short code or a number", required: true },
  { name: "cell", label: "Cell", hint: "MCC-MNC-LAC-CI in decimal" },
  { name: "at", label: "Time", hint: "23:00 or 2026-07-17 23:00, in the node's zone", placeholder: "Now" },
  { name: "caller", label: "Caller", hint: "An MSISDN" },
  { name: "area", label: "Area", hint: "In place of the caller's reported position" },
  {
    name: "sms",
    label: "Kind",
    oneOf: [
      ["", "Call"],
      ["true", "Short message"],
    ],
  },
];

/** @param {Values} values */
const filled = (values) =>
  Object.fromEntries(FIELDS.flatMap(({ name }) => (values[name] ? [[name, values[name]]] : [])));

/** A phone number with `+`, a functional number, or a short message's address. @param {string} address */
async function party(address) {
  if (/^\+\d+$/.test(address)) return mobile(address.slice(1));
  return /^\d+$/.test(address) ? link("number", address) : html("span", { class: "digits" }, address);
}

/** @param {Routed} routed */
async function verdict({ instruction, destination, functional_number, sms_centre, cause, local_time, reasons }) {
  const headline = [
    instructionName(instruction),
    destination && [instruction === "ask" ? ` ${destination}` : [" to ", await party(destination)]],
    cause && `: ${cause}`,
  ];
  const details = facts([
    ["Functional number", functional_number && link("number", functional_number)],
    ["SMS centre", sms_centre],
    ["Time at the node", local_time],
  ]);
  const steps = reasons.map((step) => html("li", {}, step.charAt(0).toUpperCase() + step.slice(1)));
  return columns(
    card("Instruction", html("p", { class: "answer" }, headline), details),
    card("Why", steps.length > 0 ? html("ol", { class: "steps" }, steps) : muted(words(cause ?? instruction))),
  );
}

/** @param {CellRow} row */
async function cellRow({ cell, area, short_code, days, from, until, functional_number, phone_number }) {
  return [
    html("span", { class: "digits" }, cell),
    area && html("bdi", {}, area),
    short_code,
    days,
    `${from}–${until}`,
    functional_number ? link("number", functional_number) : await mobile((phone_number ?? "").replace("+", "")),
  ];
}

/**
 * Gives a function that loads the rows in and around the cell. They are those of every area, since the caller's may be
 * a reported one.
 * @param {Values} asked
 */
function cellRows({ dialled, cell }) {
  const [, code] = dialled?.replace(/[-+ ]/g, "").match(/^(?:0\d\d)?(1\d{3})$/) ?? [];
  if (dialled && !code) return async () => null;
  // 12XX to 15XX fall back on the code that ends in 00.
  const codes = new Set([code, code?.replace(/(?<=^1[2-5])\d\d$/, "00")]);
  const lists = [...codes].map((short_code) => ({ short_code, pages: pager("cells", { cell, short_code }) }));
  const ifEmpty = `The cells table has none${cell ? " in or around this cell" : ""}.`;
  const headings = ["Cell", "Area", "Short code", "Days", "Time", "Reaches"];
  return () =>
    Promise.all(
      lists.map(async ({ short_code, pages }) => {
        const loaded = await pages.load().catch(nullIf(400));
        if (!loaded) return null;
        const rows = table(headings, await Promise.all(loaded.items.map(cellRow)), ifEmpty);
        return card(short_code ? `Rows for ${short_code}` : "Rows of the cells table", rows, loaded.controls);
      }),
    );
}

/** @type {View} */
export function routePage(left) {
  const { asked, controls, form } = filterForm("route", FIELDS, "Explain", "case");
  const rows = cellRows(asked);

  async function answer() {
    for (const { input } of controls) input.removeAttribute("aria-invalid");
    try {
      return await verdict(await get("route", asked));
    } catch (error) {
      const { faulty, cause } = culprit(controls, error);
      if (!faulty) throw error;
      faulty.input.setAttribute("aria-invalid", "true");
      return html("section", { class: "problem", role: "alert" }, `This cannot be answered: ${cause}.`);
    }
  }

  return [form, live(left, {}, () => Promise.all([asked.dialled ? answer() : null, rows()]))];
}
