//! libFuzzer's panic hook aborts at once, even where the product catches the panic and carries on.

use std::collections::BTreeSet;
use std::panic;
use std::sync::Mutex;

/// Lets panics in the source of this one library unwind, and prints each place once. Any other panic still aborts,
/// and so does one that unwinds out of the target.
pub fn let_unwind(library: &str) {
    let (abort, folder, seen) = (panic::take_hook(), format!("/{library}-"), Mutex::new(BTreeSet::new()));
    panic::set_hook(Box::new(move |info| {
        match info.location().and_then(|place| Some((place.file().rfind(&folder)?, place.to_string()))) {
            Some((start, place)) if seen.lock().unwrap().insert(place.clone()) => {
                eprintln!("library panic at {}", &place[start + 1..]);
            }
            Some(_) => {}
            None => abort(info),
        }
    }));
}
