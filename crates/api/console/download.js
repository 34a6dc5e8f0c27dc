// Saves an export. A plain link cannot, since it carries no token.

import { reason, request } from "./api.js";
import { html } from "./dom.js";
import { tell } from "./form.js";

/** @param {string} kind @param {Query} filter @param {string} name Of the file, without its ending. */
export function exportButtons(kind, filter, name) {
  /** @param {string} format */
  async function save(format) {
    try {
      const file = await (await request(`export/${kind}`, { ...filter, format }, {})).blob();
      const href = URL.createObjectURL(file);
      html("a", { href, download: `${name}.${format}` }).click();
      URL.revokeObjectURL(href);
    } catch (error) {
      tell(html("span", { class: "problem" }, `Nothing was exported: ${reason(error)}.`));
    }
  }
  const button = (/** @type {string} */ format) =>
    html("button", { type: "button", class: "small", click: () => save(format) }, `Export as ${format.toUpperCase()}`);
  return html("div", { class: "chips" }, ["csv", "xlsx"].map(button));
}
