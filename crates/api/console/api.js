// Requests to the node, and the token that they carry.

const TOKEN_KEY = "ffnd-token";
const ANSWER_LIMIT_MS = 30_000;

export const token = {
  get: () => sessionStorage.getItem(TOKEN_KEY),
  /** @param {string} value */
  set: (value) => sessionStorage.setItem(TOKEN_KEY, value.trim()),
  forget: () => sessionStorage.removeItem(TOKEN_KEY),
};

/** The node's refusal. Any other error means that no answer came. */
export class Problem extends Error {
  /** @param {number} status @param {{detail?: string, needs_confirmation?: boolean}} body */
  constructor(status, body) {
    super(body.detail ?? `HTTP status ${status}`);
    this.status = status;
    this.needsConfirmation = body.needs_confirmation === true;
  }
}

/** @param {unknown} error */
export const reason = (error) => (error instanceof Problem ? error.message : "the node does not answer");

/** @param {string} path @param {Query} query @param {RequestInit} options */
export async function request(path, query, options) {
  const secret = token.get() ?? "";
  if (!/^[ -~]+$/.test(secret)) throw new Problem(401, { detail: "this is no token" });
  const given = Object.entries(query).flatMap(([name, value]) => (value == null ? [] : [[name, String(value)]]));
  const address = `api/v1/${path}?${new URLSearchParams(given)}`;
  const headers = { ...options.headers, Authorization: `Bearer ${secret}` };
  const response = await fetch(address, { ...options, headers });
  if (!response.ok) throw new Problem(response.status, await response.json().catch(() => ({})));
  return response;
}

/** @param {string} path @param {Query} query @returns {Promise<any>} */
export const get = async (path, query = {}, limitMs = ANSWER_LIMIT_MS) =>
  (await request(path, query, { signal: AbortSignal.timeout(limitMs) })).json();

/** @param {"PUT" | "POST" | "DELETE"} method @param {string} path @param {object} [body] @returns {Promise<any>} */
export async function change(method, path, body) {
  const content = body && { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await request(path, {}, { method, signal: AbortSignal.timeout(ANSWER_LIMIT_MS), ...content });
  return response.status === 204 ? null : response.json();
}

/** For `catch`: turns a refusal with this status into null. @param {number} status */
export const nullIf = (status) => (/** @type {unknown} */ error) => {
  if (error instanceof Problem && error.status === status) return null;
  throw error;
};

/** @param {string} number */
export const numberPath = (number) => `numbers/${encodeURIComponent(number)}`;

/** @param {string} key An IMSI or a phone number. @returns {Promise<Subscriber | null>} */
export const subscriber = (key) => get(`subscribers/${encodeURIComponent(key)}`).catch(nullIf(404));
