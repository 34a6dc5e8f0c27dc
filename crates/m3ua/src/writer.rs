use crate::message::{PARAMETER_HEADER_LENGTH, VERSION};
use crate::{Error, Kind, Tag};

/// Appends one message to a buffer, filling in lengths and padding.
#[derive(Debug)]
#[must_use = "the message is not whole until `finish` is called"]
pub struct Writer<'a> {
    out: &'a mut Vec<u8>,
    start: usize,
    too_long: Option<Tag>,
}

impl<'a> Writer<'a> {
    #[inline]
    pub fn new(out: &'a mut Vec<u8>, kind: Kind) -> Self {
        let start = out.len();
        let [class, kind] = u16::from(kind).to_be_bytes();
        out.extend_from_slice(&[VERSION, 0, class, kind, 0, 0, 0, 0]);
        Self { out, start, too_long: None }
    }

    /// A parameter whose value `fill` appends.
    #[inline]
    pub fn parameter(mut self, tag: Tag, fill: impl FnOnce(&mut Vec<u8>)) -> Self {
        let start = self.out.len();
        self.out.extend_from_slice(&(u32::from(u16::from(tag)) << 16).to_be_bytes());
        fill(self.out);
        let length = self.out.len().saturating_sub(start);
        match (u16::try_from(length), self.out.get_mut(start + 2..start + PARAMETER_HEADER_LENGTH)) {
            (Ok(length), Some(field)) => field.copy_from_slice(&length.to_be_bytes()),
            _ => self.too_long = Some(tag),
        }
        self.out.extend_from_slice(&[0; 3]);
        self.out.truncate(start + length.next_multiple_of(4));
        self
    }

    pub fn octets(self, tag: Tag, value: &[u8]) -> Self {
        self.parameter(tag, |out| out.extend_from_slice(value))
    }

    /// A parameter of 32-bit numbers, left out if there are none. An `Option` makes an optional parameter.
    #[inline]
    pub fn words(self, tag: Tag, words: impl IntoIterator<Item = impl Into<u32>>) -> Self {
        let mut words = words.into_iter().peekable();
        if words.peek().is_none() {
            return self;
        }
        self.parameter(tag, |out| words.for_each(|word| out.extend_from_slice(&word.into().to_be_bytes())))
    }

    /// Fails, leaving the buffer as it was, if a parameter outgrew its 16-bit length.
    #[inline]
    pub fn finish(self) -> Result<(), Error> {
        if let Some(tag) = self.too_long {
            self.out.truncate(self.start);
            return Err(Error::ParameterLength(tag));
        }
        let length = (self.out.len() - self.start) as u32;
        if let Some(field) = self.out.get_mut(self.start + 4..self.start + 8) {
            field.copy_from_slice(&length.to_be_bytes());
        }
        Ok(())
    }
}
