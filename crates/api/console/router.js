// Shows the view that the address names, such as #/train/12345.

import { byId, html, show } from "./dom.js";
import { aliasPage, aliases, userPage } from "./views/aliases.js";
import { errands, history, notifications, trains } from "./views/lists.js";
import { messages, smsRecords } from "./views/messages.js";
import { mobilePage } from "./views/mobile.js";
import { numberPage } from "./views/number.js";
import { overview } from "./views/overview.js";
import { profiles } from "./views/profiles.js";
import { routePage } from "./views/route.js";
import { search } from "./views/search.js";
import { timetable } from "./views/timetable.js";
import { trainPage } from "./views/train.js";

/** @type {[RegExp, string, View][]} */
const ROUTES = [
  [/^\/?$/, "Overview", overview],
  [/^\/trains$/, "Trains", trains],
  [/^\/timetable(?:\?.*)?$/s, "Timetable", timetable],
  [/^\/aliases(?:\?.*)?$/s, "Aliases", aliases],
  [/^\/route(?:\?.*)?$/s, "Route", routePage],
  [/^\/messages(?:\?.*)?$/s, "Messages", messages],
  [/^\/sms-records(?:\?.*)?$/s, "SMS records", smsRecords],
  [/^\/history$/, "History", history],
  [/^\/notifications$/, "Notifications", notifications],
  [/^\/profiles$/, "Profiles", profiles],
  [/^\/errands$/, "Errands", errands],
  [/^\/train\/(\d+)$/, "Train", trainPage],
  [/^\/number\/(\d+)$/, "Functional number", numberPage],
  [/^\/mobile\/(\d+)$/, "Mobile", mobilePage],
  [/^\/alias\/(.+:.+)$/, "Alias", aliasPage],
  [/^\/user\/(.+:.+)$/, "FRMCS user", userPage],
  [/^\/search\/(.+)$/, "Search for", search],
];

/** @type {(typeof ROUTES)[number]} */
const UNKNOWN = [/$/, "There is no such page", () => html("a", { href: "#/" }, "Go to the overview")];

let shown = new AbortController();

/** The address after its `#`. */
export function fragment() {
  try {
    return decodeURIComponent(location.hash.slice(1));
  } catch {
    return location.hash.slice(1);
  }
}

export function closeView() {
  shown.abort();
  byId("view").replaceChildren();
  show(byId("notice"));
  document.title = "ffnd";
}

export function openView() {
  closeView();
  shown = new AbortController();
  const path = fragment();
  const [pattern, name, view] = ROUTES.find(([pattern]) => pattern.test(path)) ?? UNKNOWN;
  const subject = path.match(pattern)?.[1] ?? "";
  const title = `${name} ${subject}`.trim();
  document.title = `${title} · ffnd`;
  show(byId("view"), html("h1", { class: view === overview && "unseen" }, title), view(shown.signal, subject));
  for (const link of document.querySelectorAll("header nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${path.split("?")[0] || "/"}` ? "page" : null;
  }
  scrollTo(0, 0);
}
