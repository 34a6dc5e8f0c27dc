//! The web console: static files, built into the program. They hold no data, and so need no token.

use axum::Router;
use axum::http::header;
use axum::routing::{MethodRouter, get};

use crate::Api;

/// Only the node's own files run, nothing frames the page, and no string can become markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
                      require-trusted-types-for 'script'; trusted-types 'none'";

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!("/console/", $name), include_str!(concat!("../console/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    "alarms.js",
    "api.js",
    "content.css",
    "dom.js",
    "download.js",
    "events.js",
    "fields.js",
    "filter.js",
    "form.css",
    "form.js",
    "format.js",
    "frame.css",
    "home.js",
    "icon.svg",
    "live.js",
    "main.js",
    "monitor.js",
    "names.js",
    "operations.js",
    "pager.js",
    "parts.js",
    "plot.js",
    "profile-forms.js",
    "rates.js",
    "registrations.js",
    "removal.js",
    "router.js",
    "runs.js",
    "views/aliases.js",
    "views/lists.js",
    "views/messages.js",
    "views/mobile.js",
    "views/number.js",
    "views/overview.js",
    "views/profiles.js",
    "views/route.js",
    "views/search.js",
    "views/timetable.js",
    "views/train.js",
];

pub(crate) fn router() -> Router<Api> {
    let page = Router::new().route("/", serve("index.html", include_str!("../console/index.html")));
    FILES.iter().fold(page, |router, (path, text)| router.route(path, serve(path, text)))
}

fn serve(name: &str, text: &'static str) -> MethodRouter<Api> {
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    let headers = [
        (header::CONTENT_TYPE, media_type),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::REFERRER_POLICY, "no-referrer"),
    ];
    get(move || std::future::ready((headers.clone(), text)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_module_that_another_imports_is_served() {
        let mut imports = 0;
        for (path, text) in FILES {
            let (folder, _) = path.rsplit_once('/').unwrap();
            for (_, target) in text.lines().filter_map(|line| line.strip_suffix("\";")?.split_once("} from \"")) {
                let wanted = match target.strip_prefix("../") {
                    Some(name) => format!("/console/{name}"),
                    None => format!("{folder}/{}", target.trim_start_matches("./")),
                };
                assert!(FILES.iter().any(|(served, _)| *served == wanted), "{path} imports {wanted}");
                imports += 1;
            }
        }
        assert!(imports > FILES.len());
    }
}
