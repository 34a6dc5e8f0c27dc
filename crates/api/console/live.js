// Keeps a part of the page up to date.
//
// An event is only the signal to load again. The stream is closed at the first one and opened again after a pause,
// so a node with thousands of events a second costs the page no more than one with a single event.

import { reason, request } from "./api.js";
import { html, show } from "./dom.js";

const SHORTEST_PAUSE_MS = 1000;
/** A slow search is repeated less often. */
const PAUSE_PER_LOADING_TIME = 3;
/** Some changes make no event, and a stream can die unnoticed. */
const LONGEST_WAIT_MS = 15_000;

const demands = new EventTarget();

/** Loads what is shown at once. */
export const refresh = () => demands.dispatchEvent(new Event("refresh"));
document.addEventListener("visibilitychange", refresh);

/** Ends early if aborted. @param {number} ms @param {AbortSignal} signal @returns {Promise<void>} */
const sleep = (ms, signal) =>
  new Promise((resolve) => {
    const timer = setTimeout(resolve, signal.aborted ? 0 : ms);
    signal.addEventListener("abort", () => (clearTimeout(timer), resolve()));
  });

/** @param {Response | null} stream */
async function firstEvent(stream) {
  const reader = stream?.body?.pipeThrough(new TextDecoderStream()).getReader();
  let tail = "";
  while (reader && !tail.includes("data:")) {
    const { done, value } = await reader.read();
    if (done) return;
    tail = tail.slice(-"data:".length) + value;
  }
}

/**
 * @param {AbortSignal} left
 * @param {Query} filter The events that matter.
 * @param {() => Promise<Content>} load
 */
export function live(left, filter, load) {
  const problem = html("div", { role: "status" });
  const content = html("div", { class: "stack" }, html("p", { class: "muted" }, "Loading…"));

  /** @param {AbortSignal} cut */
  async function round(cut) {
    const listening = new AbortController();
    const stop = () => listening.abort();
    const timer = setTimeout(stop, LONGEST_WAIT_MS);
    cut.addEventListener("abort", stop);
    // Listening starts before loading, so that nothing falls between the two.
    const stream = await request("events", filter, { signal: listening.signal }).catch(() => null);
    const changed = firstEvent(stream)
      .catch(() => {})
      .finally(stop);
    const began = performance.now();
    try {
      const loaded = await load();
      if (!cut.aborted) show(content, loaded);
      show(problem);
    } catch (error) {
      show(problem, html("p", { class: "problem" }, `This cannot be loaded: ${reason(error)}.`));
      if (!content.querySelector("section")) show(content);
      stop();
    }
    const pause = Math.max(SHORTEST_PAUSE_MS, (performance.now() - began) * PAUSE_PER_LOADING_TIME);
    await Promise.all([changed, sleep(pause, cut)]);
    clearTimeout(timer);
  }

  async function follow() {
    while (!left.aborted) {
      const cut = new AbortController();
      demands.addEventListener("refresh", () => cut.abort(), { signal: cut.signal });
      left.addEventListener("abort", () => cut.abort(), { signal: cut.signal });
      // A browser has only six connections to the node, so a hidden tab keeps none.
      await (document.hidden ? sleep(LONGEST_WAIT_MS, cut.signal) : round(cut.signal));
      cut.abort();
    }
  }

  follow();
  return html("div", {}, problem, content);
}
