// Forms in a dialog: to add, change or remove something, with the node's refusal beside what was typed.

import { Problem, reason } from "./api.js";
import { byId, html, show } from "./dom.js";
import { fieldControl } from "./fields.js";
import { refresh } from "./live.js";

/**
 * A button that opens a form.
 * @param {string} text
 * @param {string} label Names what the form acts on, so that the button is replaced when that changes.
 * @param {() => Form | Promise<Form>} prepare Runs at the click, so that it can load the latest values.
 */
export function formButton(text, label, prepare, look = "small") {
  async function click() {
    const view = byId("view").firstChild;
    try {
      const form = await prepare();
      if (view?.isConnected) openForm(form);
    } catch (error) {
      tell(html("span", { class: "problem" }, `This cannot be opened: ${reason(error)}.`));
      refresh();
    }
  }
  return html("button", { type: "button", class: look, "aria-label": label, click }, text);
}

/** @param {Content} news */
export function tell(news) {
  show(byId("notice"), news);
  byId("notice").scrollIntoView({ block: "nearest" });
}

/**
 * The node begins its reason with the name of the field at fault.
 * @param {ReturnType<typeof fieldControl>[]} controls @param {unknown} error
 */
export function culprit(controls, error) {
  const detail = reason(error);
  const faulty = controls.find(({ field }) => detail.startsWith(`${field.name}: `));
  const cause = faulty ? `${detail.slice(`${faulty.field.name}: `.length)} (${faulty.field.label})` : detail;
  return { faulty, cause };
}

/** @param {Form} form */
export function openForm({ title, text, fields = [], values = {}, verb = "Save", dismissal, isDangerous, send }) {
  if (document.querySelector("dialog")) return;
  const controls = fields.map((field) => fieldControl(field, values[field.name] ?? ""));
  const read = () => Object.fromEntries(controls.map((control) => [control.field.name, control.read()]));
  const initial = read();
  const message = html("div", { role: "alert" });
  const close = () => dialog.close();
  const cancel = html("button", { type: "button", autofocus: !fields.length, click: close }, dismissal ?? "Cancel");
  const confirm = html("button", { class: isDangerous ? "danger" : "primary" }, verb);
  /** @type {HTMLDialogElement} */
  const dialog = html(
    "dialog",
    { class: "form", "aria-labelledby": "form-title", close: () => dialog.remove() },
    html(
      "form",
      { submit },
      html("h2", { id: "form-title" }, title),
      text && html("p", {}, text),
      controls.length > 0 && html("div", { class: "fields" }, controls.map((control) => control.element)),
      message,
      html("div", { class: "buttons" }, cancel, confirm),
    ),
  );

  /** @param {unknown} error */
  function refuse(error) {
    const { faulty, cause } = culprit(controls, error);
    const isRefusal = error instanceof Problem && error.status < 500;
    const verdict = isRefusal ? "Nothing was changed" : "The change may or may not have been made";
    const problem = html("span", { class: "problem" }, `${verdict}: ${cause}.`);
    if (!dialog.open) return tell(problem);
    show(message, problem);
    (faulty?.input ?? controls[0]?.input ?? cancel).focus();
    faulty?.input.setAttribute("aria-invalid", "true");
  }

  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    confirm.disabled = true;
    show(message);
    for (const { input } of controls) input.removeAttribute("aria-invalid");
    const entered = read();
    const changed = Object.fromEntries(Object.entries(entered).filter(([name, value]) => value !== initial[name]));
    try {
      const news = await send(entered, changed);
      dialog.close();
      tell(news);
    } catch (error) {
      refuse(error);
    }
    confirm.disabled = false;
    refresh();
  }

  // Within the view, so that it goes when the user leaves or is signed out.
  byId("view").append(dialog);
  dialog.showModal();
}
