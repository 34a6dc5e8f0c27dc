//! The messages of an open dialogue. Each is appended to `out`; `components` are ready octets and may be empty.

use std::time::Instant;

use super::{Dialogue, DialogueId, Dialogues, State, UsageError};
use crate::{Abort, DialoguePortion, Header};

impl<T> Dialogues<T> {
    /// Writes the Begin of a dialogue made by [`open`](Self::open). User information needs an application context.
    pub fn begin(
        &mut self,
        id: DialogueId,
        user_information: &[u8],
        components: &[u8],
        now: Instant,
        out: &mut Vec<u8>,
    ) -> Result<(), UsageError> {
        let dialogue = self.entry(id)?;
        if dialogue.state != State::Idle {
            return Err(UsageError::WrongState);
        }
        let request = dialogue.context.map(|context| DialoguePortion::request(context, user_information));
        Header::Begin { otid: id.into() }.write(out, request.as_ref(), |out| out.extend_from_slice(components));
        dialogue.state = State::InitSent;
        self.restart_timer(id, now);
        Ok(())
    }

    /// Writes a Continue. The initiator can do so only after the first answer.
    pub fn continue_(
        &mut self,
        id: DialogueId,
        components: &[u8],
        now: Instant,
        out: &mut Vec<u8>,
    ) -> Result<(), UsageError> {
        let dialogue = self.entry(id)?;
        let dtid = dialogue.state.peer().ok_or(UsageError::WrongState)?;
        dialogue.write(Header::Continue { otid: id.into(), dtid }, components, out);
        dialogue.invocations.note_sent(components);
        dialogue.state = State::Active(dtid);
        self.restart_timer(id, now);
        Ok(())
    }

    /// Closes the dialogue and writes an End, or nothing while the peer's id is unknown. `None` if it is not open.
    pub fn end(&mut self, id: DialogueId, components: &[u8], out: &mut Vec<u8>) -> Option<T> {
        let mut dialogue = self.remove(id)?;
        if let Some(dtid) = dialogue.state.peer() {
            dialogue.write(Header::End { dtid }, components, out);
        }
        Some(dialogue.data)
    }

    /// Closes the dialogue and writes an Abort, or nothing while the peer's id is unknown. `None` if it is not open.
    pub fn abort(&mut self, id: DialogueId, reason: Abort<'_>, out: &mut Vec<u8>) -> Option<T> {
        let dialogue = self.remove(id)?;
        if let Some(dtid) = dialogue.state.peer() {
            reason.message(dtid, dialogue.context, dialogue.owes_first_answer()).write(out);
        }
        Some(dialogue.data)
    }
}

impl<T> Dialogue<T> {
    fn write(&mut self, header: Header, components: &[u8], out: &mut Vec<u8>) {
        let acceptance = self.context.filter(|_| self.owes_first_answer()).map(DialoguePortion::accept);
        header.write(out, acceptance.as_ref(), |out| {
            out.extend_from_slice(components);
            self.rejects.drain(..).for_each(|reject| reject.write(out));
        });
    }

    fn owes_first_answer(&self) -> bool {
        matches!(self.state, State::InitReceived(_))
    }
}
