// Builds the page. Strings become text nodes, and nothing here parses markup.

/** @typedef {Record<string, string | number | boolean | ((event: Event) => unknown)>} Attributes A function listens. */

/** @param {Content} content @returns {(Node | string)[]} */
const flatten = (content) => (Array.isArray(content) ? content.flatMap(flatten) : content ? [content] : []);

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Content} content */
function build(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...flatten(content));
  return element;
}

/** @template {keyof HTMLElementTagNameMap} T @param {T} tag @param {Attributes} attributes @param {Content[]} content */
export const html = (tag, attributes = {}, ...content) => build(document.createElement(tag), attributes, content);

/** @param {string} tag @param {Attributes} attributes @param {Content[]} content */
export const svg = (tag, attributes, ...content) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {Element} control */
const identity = (control) => control.getAttribute("href") ?? control.getAttribute("aria-label") ?? control.textContent;

/** @param {Element} region @param {Element} control */
const alike = (region, control) =>
  [...region.querySelectorAll("a, button, [tabindex]")].filter((other) => identity(other) === identity(control));

/** Touches only what differs, so that clicks, selections and scrolling survive. @param {Element} old @param {Node} fresh */
function patch(old, fresh) {
  const [have, want] = [[...old.childNodes], [...fresh.childNodes]];
  have.forEach((node, index) => {
    const wanted = want[index];
    if (!wanted) node.remove();
    else if (!node.cloneNode().isEqualNode(wanted.cloneNode())) node.replaceWith(wanted);
    else if (node instanceof Element) patch(node, wanted);
  });
  old.append(...want.slice(have.length));
}

/**
 * Gives a region new content, and keeps the keyboard's focus. An element with unchanged attributes keeps its old
 * listeners, so whatever a listener acts on must show in an attribute.
 * @param {Element} region @param {Content[]} content
 */
export function show(region, ...content) {
  const focused = region.contains(document.activeElement) ? document.activeElement : null;
  const place = focused ? alike(region, focused).indexOf(focused) : 0;
  patch(region, html("div", {}, content));
  if (focused && !focused.isConnected) {
    /** @type {HTMLElement | undefined} */ (alike(region, focused)[place])?.focus({ preventScroll: true });
  }
}
