// Takes a number from its holder, after asking.

import { Problem, numberPath, request } from "./api.js";
import { byId, html, show } from "./dom.js";
import { words } from "./format.js";
import { refresh } from "./live.js";
import { node } from "./monitor.js";
import { nameOf } from "./names.js";

const ANSWER_LIMIT_MS = 30_000;

export const mayRemove = () => ["operator", "admin"].includes(node.status?.user_role ?? "");

/** @param {Registration} held */
export function removeButton(held) {
  const label = `Remove ${held.functional_number} from ${held.msisdn}`;
  return html("button", { type: "button", class: "remove", "aria-label": label, click: () => ask(held) }, "Remove");
}

/** @param {unknown} error */
const failure = (error) =>
  error instanceof Problem
    ? `Nothing was removed: ${error.message}.`
    : "The node did not answer, so the number may or may not have been removed. Check its timeline.";

/** @param {Registration} held */
async function ask({ functional_number: number, msisdn, ...held }) {
  const name = await nameOf(msisdn);
  if (document.querySelector("dialog")) return;
  const notify = html("input", { type: "checkbox", checked: true });
  const message = html("div", { role: "alert" });
  const cancel = html("button", { type: "button", autofocus: true, click: () => dialog.close() }, "Cancel");
  const remove = html("button", { type: "button", class: "danger", click: submit }, "Remove");
  /** @type {HTMLDialogElement} */
  const dialog = html(
    "dialog",
    { "aria-labelledby": "removal", close: () => dialog.remove() },
    html("h2", { id: "removal" }, `Remove ${number}?`),
    html("p", {}, `${words(held.call_type)} ${held.user_number}`, held.function && `, ${held.function}`, "."),
    html("p", {}, "Calls to it will no longer reach ", name && [html("bdi", {}, name), ", "], `${msisdn}.`),
    html("label", {}, notify, " Notify the mobile"),
    message,
    html("div", { class: "buttons" }, cancel, remove),
  );
  let confirm = false;

  /** The further confirmation is a box to tick, so that a double click cannot give it. */
  function askAgain() {
    const change = () => {
      confirm = box.checked;
      remove.disabled = !confirm;
    };
    const box = html("input", { type: "checkbox", change });
    const warning = html("p", {}, "This is an engine number, which normally stays with its cab radio for good.");
    show(
      message,
      html("div", { class: "problem" }, warning, html("label", {}, box, " Remove the engine number anyway")),
    );
    box.focus();
  }

  async function submit() {
    remove.disabled = true;
    try {
      // With `msisdn`, the node refuses if the holder is no longer the one that the user saw.
      const query = { msisdn, notify: notify.checked, confirm };
      await request(numberPath(number), query, { method: "DELETE", signal: AbortSignal.timeout(ANSWER_LIMIT_MS) });
      show(byId("notice"), `${number} was removed from ${msisdn}.`);
      dialog.close();
    } catch (error) {
      if (error instanceof Problem && error.needsConfirmation) return askAgain();
      show(dialog.open ? message : byId("notice"), html("span", { class: "problem" }, failure(error)));
      cancel.textContent = "Close";
      cancel.focus();
    }
    refresh();
  }

  // Within the view, so that it goes when the user leaves or is signed out.
  byId("view").append(dialog);
  dialog.showModal();
}
