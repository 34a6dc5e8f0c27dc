//! An input as a sequence of steps. They are set apart by a mark, not by lengths, so most mutations keep them whole.

const MARK: &[u8] = b"<==>";
const MAX_STEPS: usize = 24;

/// Stand for values that the other side chose at random, the latest first.
pub const PLACEHOLDERS: [&[u8; 4]; 3] = [b"ID-0", b"ID-1", b"ID-2"];

/// Each step is an octet that says what to do, and the octets to do it with.
pub fn steps(input: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let mut rest = Some(input);
    let pieces = std::iter::from_fn(move || {
        let octets = rest?;
        let end = octets.windows(MARK.len()).position(|window| window == MARK);
        rest = end.map(|end| &octets[end + MARK.len()..]);
        Some(&octets[..end.unwrap_or(octets.len())])
    });
    pieces.filter_map(|piece| piece.split_first().map(|(action, body)| (*action, body))).take(MAX_STEPS)
}

/// The inverse of [`steps`].
pub fn script(steps: impl IntoIterator<Item = (u8, Vec<u8>)>) -> Vec<u8> {
    steps.into_iter().map(|(action, body)| [vec![action], body].concat()).collect::<Vec<_>>().join(MARK)
}

/// Puts the last of `values` in place of the first placeholder, and so on.
pub fn fill_in(body: &[u8], values: &[[u8; 4]]) -> Vec<u8> {
    let mut body = body.to_vec();
    for (placeholder, value) in PLACEHOLDERS.into_iter().zip(values.iter().rev()) {
        for start in 0..body.len() {
            if body[start..].starts_with(placeholder) {
                body[start..start + 4].copy_from_slice(value);
            }
        }
    }
    body
}
