//! A dialogue that a peer opens, before any state is kept for it.

use crate::invocations::Invocations;
use crate::{
    Abort, Checked, Component, Components, ContextName, DialoguePortion, Header, Invoke, MAX_REJECTS, Message, Reject,
    Request, TransactionId,
};

/// A valid Begin. Answer it with [`end`](Self::end) or [`abort`](Self::abort), or keep the dialogue open with
/// [`Dialogues::accept`](crate::Dialogues::accept).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Begin<'a> {
    pub otid: TransactionId,
    /// `None` if there is no dialogue portion.
    pub context: Option<ContextName>,
    /// Empty if there is none.
    pub user_information: &'a [u8],
    components: &'a [u8],
    sole_invoke: Option<Invoke<'a>>,
}

impl<'a> Begin<'a> {
    /// Needs no table. `None` for any other message, which is for [`Dialogues::receive`](crate::Dialogues::receive).
    #[inline]
    pub fn decode(octets: &'a [u8]) -> Option<Self> {
        Self::of(&Message::decode(octets).ok()?)
    }

    #[inline]
    pub(crate) fn of(message: &Message<'a>) -> Option<Self> {
        let Header::Begin { otid } = message.header else { return None };
        let (context, user_information) = match message.dialogue {
            None => (None, &[][..]),
            Some(DialoguePortion::Request(Request { version_1: true, context, user_information })) => {
                (Some(context), user_information)
            }
            Some(_) => return None,
        };
        let mut rest = message.components.clone();
        let sole_invoke = match rest.next() {
            Some(Ok(Component::Invoke(invoke))) if rest.octets().is_empty() && invoke.linked_id.is_none() => {
                Some(invoke)
            }
            _ => None,
        };
        Some(Self { otid, context, user_information, components: message.components.octets(), sole_invoke })
    }

    /// The usual Begin has one valid Invoke and nothing else, and need not be read again through [`Self::components`].
    #[inline]
    pub fn sole_invoke(&self) -> Option<&Invoke<'a>> {
        self.sole_invoke.as_ref()
    }

    /// Whether the Begin has no components, so that the operation is still to come.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.components.is_empty()
    }

    /// Invokes, and Rejects from the peer. Anything else is refused, and the answer will carry its Reject.
    #[inline]
    pub fn components(&self) -> impl Iterator<Item = Checked<'a>> + use<'a> {
        let mut invocations = Invocations::default();
        self.unchecked_components().map(move |component| invocations.check(component))
    }

    /// Appends the End that accepts the context and carries what `components` appends, then any Rejects that are due.
    #[inline]
    pub fn end(&self, out: &mut Vec<u8>, components: impl FnOnce(&mut Vec<u8>)) {
        let acceptance = self.context.map(DialoguePortion::accept);
        Header::End { dtid: self.otid }.write(out, acceptance.as_ref(), |out| {
            components(out);
            if self.sole_invoke.is_none() {
                self.rejects().for_each(|reject| reject.write(out));
            }
        });
    }

    /// Appends an Abort.
    pub fn abort(&self, out: &mut Vec<u8>, reason: Abort<'_>) {
        reason.message(self.otid, self.context, true).write(out);
    }

    #[inline]
    pub(crate) fn unchecked_components(&self) -> Components<'a> {
        Components::new(self.components)
    }

    #[inline]
    fn rejects(&self) -> impl Iterator<Item = Reject> + use<'a> {
        self.components().filter_map(|component| component.err()?.for_peer()).take(MAX_REJECTS)
    }
}
