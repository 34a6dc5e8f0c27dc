// Steps through a list of the API, a page at a time.

import { get } from "./api.js";
import { html } from "./dom.js";
import { refresh } from "./live.js";

const PAGE_SIZE = 25;

/** @param {string} path @param {Query} query */
export function pager(path, query = {}) {
  /** Where each page after the first begins, up to the one that is shown. @type {string[]} */
  let trail = [];

  /** @param {string} label @param {string[] | null} target */
  const button = (label, target) =>
    html("button", { type: "button", disabled: !target, click: () => target && ((trail = target), refresh()) }, label);

  return {
    /** @returns {Promise<{items: any[], controls: Content}>} */
    async load() {
      const shown = trail;
      /** @type {Page<unknown>} */
      const { items, next } = await get(path, { ...query, limit: PAGE_SIZE, after: shown.at(-1) });
      if (next === null && shown.length === 0) return { items, controls: null };
      const controls = html(
        "nav",
        { class: "pager", "aria-label": "Pages", "data-trail": [...shown, next].join() },
        button("Previous", shown.length > 0 ? shown.slice(0, -1) : null),
        `Page ${shown.length + 1}`,
        button("Next", next === null ? null : [...shown, next]),
      );
      return { items, controls };
    },
  };
}
