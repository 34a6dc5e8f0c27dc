//! The manual names only things that exist.

#![cfg(test)]

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| if path.is_dir() { files(&path, extension) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn text_of(folder: &str, extension: &str) -> String {
    files(&root().join(folder), extension).iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn every_test_that_a_page_names_exists() {
    let (source, pages) = (text_of("crates", "rs"), text_of("docs", "md"));
    let is_test_name =
        |word: &&str| word.matches('_').count() >= 4 && word.chars().all(|c| c == '_' || c.is_ascii_alphanumeric());
    let names: Vec<_> = pages.split('`').filter(is_test_name).filter(|name| !name.starts_with("ffnd_")).collect();
    assert!(names.len() > 40);
    let missing: Vec<_> = names.iter().filter(|name| !source.contains(&format!("fn {name}("))).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-")
            .replace(['`', '[', ']', ',', '.', '?'], "")
    };
    for page in files(&root().join("docs"), "md").into_iter().chain([root().join("README.md")]) {
        let text = fs::read_to_string(&page).unwrap();
        for link in
            text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).filter(|link| !link.contains("://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(heading.is_empty() || has_heading(), "{}: {link}", page.display());
        }
    }
}

#[test]
fn every_configuration_key_is_described() {
    let (source, pages) = (text_of("crates/ffnd/src/config", "rs"), text_of("docs", "md"));
    let sections = source.split("#[serde(deny_unknown_fields").skip(1).map(|rest| rest.split("\n}").next().unwrap());
    let fields = sections.flat_map(str::lines).filter_map(|line| line.split_once(": ")?.0.split(' ').next_back());
    let keys: Vec<_> = fields.map(|field| field.trim_start_matches('_')).collect();
    assert!(keys.len() > 60);
    let missing: Vec<_> = keys
        .iter()
        .filter(|key| ![format!("`{key}`"), format!(".{key}]")].iter().any(|it| pages.contains(it)))
        .collect();
    assert!(missing.is_empty(), "{missing:?}");
}
