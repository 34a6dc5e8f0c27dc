use std::fmt::{self, Display};

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::fields::{Escaped, Fields};

/// What one message says, from its lowest layer up.
///
/// `Display` gives indented lines. The JSON has `summary`, `fault` (or null) and an object for each layer that is
/// present: `m2ua`, `m3ua`, `mtp3`, `sccp`, `sccp_management`, `tcap`, `dtap`, `uus`, `otdi`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Explanation {
    layers: Vec<(&'static str, Fields)>,
    summary: Vec<String>,
    fault: Option<String>,
}

impl Explanation {
    /// What is wrong with the lowest layer that is broken.
    pub fn fault(&self) -> Option<&str> {
        self.fault.as_deref()
    }

    /// One line, safe to print.
    pub fn summary(&self) -> String {
        let fault = self.fault.iter().map(|fault| format!("[fault: {fault}]"));
        Escaped(&self.summary.iter().cloned().chain(fault).collect::<Vec<_>>().join(" ")).to_string()
    }

    pub(crate) fn add_layer(&mut self, key: &'static str, fields: Fields) {
        self.layers.push((key, fields));
    }

    pub(crate) fn mention(&mut self, words: impl Display) {
        self.summary.push(words.to_string());
    }

    /// Only the first fault is kept, as later ones tend to follow from it.
    pub(crate) fn fail(&mut self, layer: &str, fault: impl Display) {
        self.fault.get_or_insert_with(|| format!("{layer}: {fault}"));
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (key, fields) in &self.layers {
            fields.write(f, 0, &key.replace('_', " ").to_uppercase())?;
        }
        self.fault.iter().try_for_each(|fault| writeln!(f, "FAULT in {}", Escaped(fault)))
    }
}

impl Serialize for Explanation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("summary", &self.summary())?;
        for (key, fields) in &self.layers {
            map.serialize_entry(key, fields)?;
        }
        map.serialize_entry("fault", &self.fault)?;
        map.end()
    }
}
