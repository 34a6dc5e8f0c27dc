// The controls of a form. Each holds one text, as the API writes it.

import { html } from "./dom.js";

/** @typedef {{input: HTMLElement, read: () => string}} Control */

/**
 * A value that the console does not know is offered too, so that saving keeps it.
 * @param {Choices} known @param {string[]} values
 */
const including = (known, values) => [
  ...known,
  ...values.filter((value) => !known.some(([other]) => other === value)).map((value) => [value, value]),
];

/** @param {Field} field @param {string} value @returns {Control} */
function textBox({ required = false, pattern, placeholder }, value) {
  const limits = { required, pattern: pattern ?? false, placeholder: placeholder ?? false };
  const input = html("input", { value, autocomplete: "off", spellcheck: "false", ...limits });
  return { input, read: () => input.value.trim() };
}

/** @param {Choices} choices @param {string} chosen @returns {Control} */
function menu(choices, chosen) {
  const options = including(choices, chosen ? [chosen] : []).map(([value, text]) =>
    html("option", { value, selected: value === chosen }, text),
  );
  const input = html("select", {}, options);
  return { input, read: () => input.value };
}

/** @param {Choices} choices @param {string} list @param {string} none @returns {Control} */
function tickBoxes(choices, list, none) {
  const ticked = list.split(" ").filter((value) => value && value !== none);
  const labels = including(choices, ticked).map(([value, text]) =>
    html("label", {}, html("input", { type: "checkbox", value, checked: ticked.includes(value) }), " ", text),
  );
  const input = html("div", { class: "ticks", role: "group", tabindex: -1 }, labels);
  const read = () => [...input.querySelectorAll("input")].flatMap((box) => (box.checked ? [box.value] : [])).join(" ");
  return { input, read: () => read() || none };
}

/** @param {Field} field @param {string} value */
export function fieldControl(field, value) {
  const { name, label, hint, oneOf, someOf, none = "" } = field;
  const { input, read } = someOf ? tickBoxes(someOf, value, none) : oneOf ? menu(oneOf, value) : textBox(field, value);
  input.id = `field-${name}`;
  input.setAttribute("aria-labelledby", `label-${name}`);
  if (hint) input.setAttribute("aria-describedby", `hint-${name}`);
  const element = html(
    "div",
    { class: "field" },
    html("label", { id: `label-${name}`, for: !someOf && input.id }, label),
    input,
    hint && html("small", { id: `hint-${name}` }, hint),
  );
  return { field, element, input, read };
}
