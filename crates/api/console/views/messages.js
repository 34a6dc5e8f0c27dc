// The SMS centre: what waits, who is bound, and the records. The node shows no message's content.

import { change } from "../api.js";
import { html } from "../dom.js";
import { exportButtons } from "../download.js";
import { timeline } from "../events.js";
import { filterForm } from "../filter.js";
import { formButton } from "../form.js";
import { count, time } from "../format.js";
import { live } from "../live.js";
import { hasRole } from "../monitor.js";
import { pager } from "../pager.js";
import { badge, card, link, messageLink, mobile, muted, party, table } from "../parts.js";
import { mayRemove } from "../removal.js";

/** @type {Field} */
const TO = { name: "to", label: "For", hint: "A functional number, a phone number with +, or account:NAME." };

/** @type {Field[]} */
const RECORD_FIELDS = [
  { name: "functional_number", label: "Functional number", pattern: "\\d+" },
  { name: "msisdn", label: "Phone number", pattern: "\\+?\\d+" },
  { name: "message", label: "Message", pattern: "\\d+" },
];

/** @param {string} to */
async function recipient(to) {
  if (to.startsWith("account:")) return html("bdi", {}, to.replace("account:", "Dispatcher "));
  return to.startsWith("+") ? mobile(to.slice(1)) : link("number", to);
}

/** @param {WaitingMessage} message */
function deleteButton({ id, to, report_on }) {
  /** @returns {Form} */
  const form = () => ({
    title: `Delete message ${id}?`,
    text: [`It will not reach ${to}.`, !report_on && " Its sender gets a report, if it asked for one."],
    verb: "Delete",
    isDangerous: true,
    send: () => change("DELETE", `messages/${id}`).then(() => `Message ${id} was deleted.`),
  });
  return formButton("Delete", `Delete message ${id}`, form, "remove");
}

/** @param {WaitingMessage} message */
async function messageRow(message) {
  const { id, report_on, to, calling_number, calling_msisdn, submitted, expires, failed_attempts, last_failure } =
    message;
  return [
    report_on ? ["Report on ", messageLink(report_on)] : messageLink(id),
    await recipient(to),
    report_on ? muted("The SMS centre") : await party(calling_number, calling_msisdn),
    time(submitted),
    time(expires),
    [count(failed_attempts), last_failure && html("div", { class: "muted" }, html("bdi", {}, last_failure))],
    ...(mayRemove() ? [deleteButton(message)] : []),
  ];
}

/** @param {SmppSession} session */
const sessionRow = ({ account, address, can_send, can_receive, encrypted, since }) => [
  html("bdi", {}, account),
  address,
  can_send && can_receive ? "Transceiver" : can_send ? "Transmitter" : "Receiver",
  encrypted ? badge("good", "TLS") : badge("plain", "None"),
  time(since),
];

/** @param {View} view @returns {View} */
const ofTheCentre = (view) => (left, subject) =>
  hasRole("smsc") ? view(left, subject) : html("p", { class: "muted" }, "This node does not have the role smsc.");

export const messages = ofTheCentre((left) => {
  const { asked, form } = filterForm("messages", [TO], "Filter");
  const [messagePages, sessionPages] = [pager("messages", asked), pager("smpp-sessions")];
  const lists = live(left, { sms: true }, async () => {
    const [waiting, bound] = await Promise.all([messagePages.load(), sessionPages.load()]);
    const action = mayRemove() ? ["Action"] : [];
    const headings = ["Message", "For", "From", "Submitted", "Expires", "Failures", ...action];
    const rows = await Promise.all(waiting.items.map(messageRow));
    const sessionHeadings = ["Account", "Address", "Bound as", "Encryption", "Since"];
    const sessions = table(sessionHeadings, bound.items.map(sessionRow), "No dispatcher system is bound to this node.");
    return [
      card("Waiting messages", table(headings, rows, "No message is waiting."), waiting.controls),
      card("SMPP sessions", sessions, bound.controls),
    ];
  });
  return [html("div", {}, html("a", { href: "#/sms-records" }, "SMS records and their export")), form, lists];
});

export const smsRecords = ofTheCentre((left) => {
  const { asked, form } = filterForm("sms-records", RECORD_FIELDS, "Filter");
  const filter = { ...asked, sms: true };
  return [form, exportButtons("history", filter, "sms-records"), live(left, filter, timeline(filter))];
});
