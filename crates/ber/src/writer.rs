use crate::tag::{CONSTRUCTED, NUMBER_BITS};
use crate::{ObjectId, Tag};

/// Appends elements, each with the shortest definite length.
pub trait Writer {
    /// A primitive element whose contents are what `contents` appends.
    fn put_primitive_with(&mut self, tag: Tag, contents: impl FnOnce(&mut Self));

    fn put_primitive(&mut self, tag: Tag, contents: &[u8]);

    /// An element whose contents are what `children` appends.
    fn put_constructed(&mut self, tag: Tag, children: impl FnOnce(&mut Self));

    /// As [`put_constructed`](Self::put_constructed), but writes nothing if `children` appends nothing.
    fn put_unless_empty(&mut self, tag: Tag, children: impl FnOnce(&mut Self));

    /// An INTEGER or ENUMERATED value.
    fn put_integer(&mut self, tag: Tag, value: impl Into<i64>);

    /// An optional NULL.
    #[inline]
    fn put_flag(&mut self, tag: Tag, is_set: bool) {
        if is_set {
            self.put_primitive(tag, &[]);
        }
    }

    #[inline]
    fn put_object_id(&mut self, value: &ObjectId) {
        self.put_primitive(Tag::OBJECT_ID, value.contents());
    }
}

impl Writer for Vec<u8> {
    #[inline]
    fn put_primitive_with(&mut self, tag: Tag, contents: impl FnOnce(&mut Self)) {
        let start = open(self, tag, 0);
        contents(self);
        close(self, start);
    }

    #[inline]
    fn put_primitive(&mut self, tag: Tag, contents: &[u8]) {
        self.put_primitive_with(tag, |out| out.extend_from_slice(contents));
    }

    #[inline]
    fn put_constructed(&mut self, tag: Tag, children: impl FnOnce(&mut Self)) {
        let start = open(self, tag, CONSTRUCTED);
        children(self);
        close(self, start);
    }

    #[inline]
    fn put_unless_empty(&mut self, tag: Tag, children: impl FnOnce(&mut Self)) {
        let before = self.len();
        let start = open(self, tag, CONSTRUCTED);
        children(self);
        if self.len() == start { self.truncate(before) } else { close(self, start) }
    }

    #[inline]
    fn put_integer(&mut self, tag: Tag, value: impl Into<i64>) {
        let value = value.into();
        if let Ok(small) = i8::try_from(value) {
            return self.put_primitive(tag, &small.to_be_bytes());
        }
        let sign_bits = (value ^ value >> 63).leading_zeros() as usize;
        self.put_primitive(tag, value.to_be_bytes().get((sign_bits - 1) / 8..).unwrap_or_default());
    }
}

/// Writes the identifier and room for a short length. Returns where the contents start.
#[inline(always)]
fn open(out: &mut Vec<u8>, tag: Tag, form: u8) -> usize {
    let first = (tag.class() as u8) << 6 | form;
    if tag.number() < NUMBER_BITS.into() {
        out.extend_from_slice(&[first | tag.number() as u8, 0]);
    } else {
        open_long(out, first, tag.number());
    }
    out.len()
}

fn open_long(out: &mut Vec<u8>, first: u8, number: u32) {
    out.push(first | NUMBER_BITS);
    out.extend((1..=number.ilog2() / 7).rev().map(|group| (number >> (7 * group)) as u8 | 0x80));
    out.extend_from_slice(&[number as u8 & 0x7F, 0]);
}

#[inline(always)]
fn close(out: &mut Vec<u8>, start: usize) {
    let length = out.len().saturating_sub(start);
    let first = if length < 0x80 { length as u8 } else { insert_long_length(out, start, length) };
    if let Some(slot) = out.get_mut(start - 1) {
        *slot = first;
    }
}

/// Moves the contents up to make room for the long form (X.690 8.1.3.5). Returns its first octet.
fn insert_long_length(out: &mut Vec<u8>, start: usize, length: usize) -> u8 {
    let count = length.ilog2() / 8 + 1;
    (0..count).for_each(|index| out.insert(start, (length >> (8 * index)) as u8));
    0x80 | count as u8
}
