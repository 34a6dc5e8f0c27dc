//! The `decode` command.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use serde::Serialize;

use crate::{Error, Explanation, Layer, capture, explain, hex_text, parse_hex};

const MAX_TEXT_MIB: usize = 16;

/// Explains `input`: hex, the name of a capture file or of a text file of hex, or `-` for standard input.
///
/// Text holds one message, which may be wrapped, or one message a line. With `json`, each message is one object on a
/// line, and a capture ends with `{"totals": …}`. All that can be read is printed before a fault is returned.
pub fn decode(input: &str, layer: Option<Layer>, json: bool, out: &mut impl Write) -> Result<(), Error> {
    let mut printer = Printer { out, json, messages: 0, faulty: 0, first_fault: None };
    let path = Path::new(input);
    let printed = if input == "-" {
        printer.stream(io::stdin().lock(), layer)
    } else if path.exists() || looks_like_path(input) {
        File::open(path).map_err(Error::Read).and_then(|file| printer.stream(file, layer)).map_err(
            |error| match error {
                Error::Read(cause) => Error::File { path: path.to_owned(), cause },
                other => other,
            },
        )
    } else {
        printer.text(input, layer)
    };
    let Printer { out, messages, faulty, first_fault, .. } = printer;
    printed.and(out.flush().map_err(Error::Write))?;
    first_fault.map_or(Ok(()), |first| Err(Error::Faults { faulty, messages, first }))
}

/// A word that does not even begin like hex is more likely a mistyped name than mistyped hex.
fn looks_like_path(input: &str) -> bool {
    let begins_like_hex = input.trim_start().starts_with(|first: char| first.is_ascii_digit() || first == '\\');
    !input.trim().is_empty()
        && !input.contains('\n')
        && parse_hex(input).is_err()
        && (input.contains(['/', '.']) || !begins_like_hex)
}

struct Printer<'a, W> {
    out: &'a mut W,
    json: bool,
    messages: u64,
    faulty: u64,
    first_fault: Option<String>,
}

impl<W: Write> Printer<'_, W> {
    fn stream(&mut self, mut input: impl Read, layer: Option<Layer>) -> Result<(), Error> {
        let mut octets = capture::read_magic(&mut input)?;
        if capture::is_capture(&octets) {
            return match layer {
                Some(_) => Err(Error::LayerWithCapture),
                None => self.capture(octets.chain(input)),
            };
        }
        let limit = MAX_TEXT_MIB << 20;
        input.take(limit as u64).read_to_end(&mut octets).map_err(Error::Read)?;
        if octets.len() > limit {
            return Err(Error::TextTooLong(MAX_TEXT_MIB));
        }
        self.text(str::from_utf8(&octets).map_err(|_| Error::NotText)?, layer)
    }

    fn capture(&mut self, input: impl Read) -> Result<(), Error> {
        let mut packets = capture::read(input)?;
        let read = packets.by_ref().try_for_each(|packet| {
            let packet = packet?;
            self.count(&packet.explanation, &format!("frame {}, ", packet.frame));
            self.print(&packet, format_args!("{packet}\n"))
        });
        let totals = packets.totals();
        read.and(self.print(&serde_json::json!({ "totals": totals }), format_args!("{totals}\n")))
    }

    fn text(&mut self, text: &str, layer: Option<Layer>) -> Result<(), Error> {
        let read = |hex| parse_hex(hex).map(|octets| explain(&octets, layer));
        let is_sound = |hex| read(hex).is_ok_and(|explanation| explanation.fault().is_none());
        let lines = || hex_text::lines(text);
        // The first line is asked before the whole, since a message may be followed by octets that it ignores.
        let line_by_line = lines().nth(1).is_some()
            && (lines().take(1).any(|(_, line)| is_sound(line))
                || !is_sound(text) && lines().any(|(_, line)| is_sound(line)));
        if !line_by_line {
            let explanation = read(text)?;
            self.count(&explanation, "");
            return self.print(&explanation, format_args!("{}\n{explanation}", explanation.summary()));
        }
        for (number, line) in lines() {
            let explanation = read(line).unwrap_or_else(|error| {
                let mut unread = Explanation::default();
                unread.fail("the input", error.on_line(number));
                unread
            });
            self.count(&explanation, &format!("line {number}, "));
            self.print(&explanation, format_args!("Line {number}  {}\n{explanation}\n", explanation.summary()))?;
        }
        Ok(())
    }

    fn count(&mut self, explanation: &Explanation, place: &str) {
        self.messages += 1;
        if let Some(fault) = explanation.fault() {
            self.faulty += 1;
            self.first_fault.get_or_insert_with(|| format!("{place}{fault}"));
        }
    }

    /// Writes in one piece, so that an unbuffered output is not slow.
    fn print(&mut self, object: &impl Serialize, text: std::fmt::Arguments<'_>) -> Result<(), Error> {
        let printed = match self.json {
            true => serde_json::to_string(object).map_err(|error| Error::Write(error.into()))? + "\n",
            false => text.to_string(),
        };
        self.out.write_all(printed.as_bytes()).map_err(Error::Write)
    }
}
