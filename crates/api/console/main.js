// The frame around every view: signing in and out, the search box and the alarms.

import { alarms } from "./alarms.js";
import { token } from "./api.js";
import { byId, html, show } from "./dom.js";
import { time } from "./format.js";
import { hasRole, node, onStatus, poll } from "./monitor.js";
import { address, badge } from "./parts.js";
import { closeView, fragment, openView } from "./router.js";

const tokenBox = /** @type {HTMLInputElement} */ (byId("token"));
const searchBox = /** @type {HTMLInputElement} */ (byId("query"));

/** The role that the view was built for; null while signed out. @type {string | null | undefined} */
let role;

/** Moves a token out of the address, where others could read it. */
function takeToken() {
  const [, given] = fragment().match(/^token=(.*)$/s) ?? [];
  if (given === undefined) return;
  history.replaceState(null, "", "#/");
  token.set(given);
}

/** @param {Status} status */
function showIdentity({ user, user_role, version, global_title, point_code, international_code, roles, started }) {
  show(byId("user"), html("bdi", {}, user), " ", badge("plain", user_role));
  const identity = `ffnd ${version} · global title ${global_title} · point code ${point_code}`;
  const service = `international code ${international_code} · ${roles.join(", ").toUpperCase()}`;
  show(byId("node"), `${identity} · ${service} · started `, time(started));
}

function showFrame() {
  const { status, contact } = node;
  show(byId("alarms"), alarms());
  document.body.classList.toggle("stale", contact === "unreachable" && status !== null);
  for (const part of document.querySelectorAll("[data-signed-in]")) part.toggleAttribute("hidden", !status);
  for (const part of document.querySelectorAll("[data-role]")) {
    part.toggleAttribute("hidden", !hasRole(part.getAttribute("data-role") ?? ""));
  }
  if (status) showIdentity(status);
  byId("sign-in").hidden = Boolean(status);
  if (role === (status?.user_role ?? null)) return;
  role = status?.user_role ?? null;
  (status ? searchBox : tokenBox).focus();
  if (status) openView();
  else closeView();
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  token.set(tokenBox.value);
  tokenBox.value = "";
  poll();
});

byId("sign-out").addEventListener("click", () => {
  token.forget();
  // Nothing that was loaded stays in memory.
  location.reload();
});

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  const wanted = searchBox.value.trim();
  if (!wanted) return;
  searchBox.value = "";
  if (fragment() === `/search/${wanted}`) openView();
  else location.hash = address("search", wanted);
});

addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  searchBox.focus();
});

addEventListener("hashchange", () => {
  takeToken();
  poll();
  if (!node.status) return;
  openView();
  if (document.activeElement !== searchBox) byId("view").focus({ preventScroll: true });
});

onStatus(showFrame);
takeToken();
poll();
