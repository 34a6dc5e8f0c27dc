// Asks the node for its status each second, and tells the page.

import { Problem, get, token } from "./api.js";
import { Rates } from "./rates.js";

const POLL_MS = 1000;
const ANSWER_LIMIT_MS = 5000;

export const node = {
  /** @type {"signed-out" | "connected" | "unreachable" | "refused"} */
  contact: "signed-out",
  /** The latest that is known. @type {Status | null} */
  status: null,
  rates: new Rates(),
};

export const isAdmin = () => node.status?.user_role === "admin";
/** @param {string} role Of the node. */
export const hasRole = (role) => node.status?.roles.includes(role) ?? false;
export const isHlr = () => hasRole("hlr");

const changes = new EventTarget();
let timer = 0;
let round = 0;

/** Calls `listener` after each poll. @param {() => void} listener @param {AbortSignal} [signal] */
export const onStatus = (listener, signal) => changes.addEventListener("status", listener, { signal });

/** Asks at once, and from then on each second. A refused token is tried again too, since a reload may bring it back. */
export async function poll() {
  clearTimeout(timer);
  const thisRound = ++round;
  const answer = token.get() === null ? null : await get("status", {}, ANSWER_LIMIT_MS).catch((error) => error);
  if (thisRound !== round) return;
  if (answer === null) {
    Object.assign(node, { contact: "signed-out", status: null, rates: new Rates() });
  } else if (answer instanceof Error) {
    node.contact = answer instanceof Problem && answer.status === 401 ? "refused" : "unreachable";
    if (node.contact === "refused") node.status = null;
    node.rates.interrupt();
  } else {
    Object.assign(node, { contact: "connected", status: answer });
    node.rates.add(answer);
  }
  if (answer !== null) timer = setTimeout(poll, POLL_MS);
  changes.dispatchEvent(new Event("status"));
}
