// The names of mobiles, remembered for a while.

import { subscriber } from "./api.js";

const KEPT_MS = 60_000;

/** @type {Map<string, Promise<string>>} */
const known = new Map();

/** Empty for a mobile without a name, or of another HLR. @param {string} msisdn */
export function nameOf(msisdn) {
  let name = known.get(msisdn);
  if (!name) {
    name = subscriber(msisdn).then(
      (found) => found?.name ?? "",
      () => (known.delete(msisdn), ""),
    );
    known.set(msisdn, name);
    setTimeout(() => known.delete(msisdn), KEPT_MS);
  }
  return name;
}
