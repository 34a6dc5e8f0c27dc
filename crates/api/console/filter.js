// A form above a view, whose values are kept in the address so that the view can be shared.

import { html } from "./dom.js";
import { fieldControl } from "./fields.js";
import { refresh } from "./live.js";
import { queryAddress } from "./parts.js";

/** @param {Values} values */
const filled = (values) => Object.fromEntries(Object.entries(values).filter(([, value]) => value));

/** @param {string} view @param {Field[]} fields @param {string} verb */
export function filterForm(view, fields, verb, look = "filter") {
  // Not from the decoded fragment, in which a value's own `&` and `+` could not be told from the query's.
  const asked = filled(Object.fromEntries(new URLSearchParams(location.hash.replace(/^[^?]*/, ""))));
  const controls = fields.map((field) => fieldControl(field, asked[field.name] ?? ""));

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    const entered = Object.fromEntries(controls.map(({ field, read }) => [field.name, read()]));
    const address = queryAddress(view, filled(entered));
    if (address === location.hash) refresh();
    else location.hash = address;
  }

  const inputs = html("div", { class: "fields" }, controls.map((control) => control.element));
  const form = html("form", { class: `card ${look}`, submit }, inputs, html("button", { class: "primary" }, verb));
  return { asked, controls, form };
}
