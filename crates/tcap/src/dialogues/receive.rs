//! What a received message means (Q.774 3.2.2 and 3.3.4).

use std::time::Instant;

use super::{Dialogue, DialogueId, Dialogues, State};
use crate::abort::{abnormal_dialogue, no_common_dialogue_portion, transaction_abort};
use crate::message::DerivedIds;
use crate::{
    AbortCause, AbortSource, AssociateResult, Begin, Checked, DecodeError, Diagnostic, DialoguePortion, Header,
    Message, ProviderAbort, ProviderDiagnostic, Response, TransactionId,
};

/// An `answer` is to be written and sent to where the message came from.
/// `acceptance` is the AARE of a first answer; whether its context will do is for the owner to judge.
#[derive(Debug, PartialEq, Eq)]
pub enum Received<'a, T> {
    /// A new dialogue, which has no entry yet.
    Begin(Begin<'a>),
    /// The dialogue stays open.
    Continue { id: DialogueId, acceptance: Option<Response<'a>>, components: Vec<Checked<'a>> },
    /// The dialogue has been released.
    Closed { id: DialogueId, data: T, closure: Closure<'a>, answer: Option<Message<'static>> },
    /// No dialogue is affected.
    Stray { reason: Stray, answer: Option<Message<'static>> },
}

#[derive(Debug, PartialEq, Eq)]
pub enum Closure<'a> {
    End {
        acceptance: Option<Response<'a>>,
        components: Vec<Checked<'a>>,
    },
    /// The responder's user refused the dialogue. If the context is not supported, `context` is the alternative.
    Refused(Response<'a>),
    /// Also how a peer that knows no dialogue portion refuses one.
    UserAbort {
        user_information: &'a [u8],
    },
    /// The peer's TCAP aborted.
    ProviderAbort(ProviderAbort),
    /// This side's TCAP aborted because of the message.
    LocalAbort(ProviderAbort),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Stray {
    #[error(transparent)]
    Malformed(DecodeError),
    #[error("a Begin was refused: {0}")]
    BadBegin(ProviderAbort),
    #[error("no dialogue has the transaction id {0}")]
    UnknownTransaction(TransactionId),
    #[error("the sender is not the peer of dialogue {0}")]
    NotAdmitted(DialogueId),
    #[error("unidirectional messages are not served")]
    Unidirectional,
}

impl<T> Dialogues<T> {
    /// Takes one message. If it is for an open dialogue and `admit` says no, the dialogue is left as it was.
    pub fn receive<'a>(&mut self, octets: &'a [u8], now: Instant, admit: impl FnOnce(&T) -> bool) -> Received<'a, T> {
        let decoded = Message::decode(octets);
        let DerivedIds { otid, dtid } = match &decoded {
            Ok(message) if let Some(begin) = Begin::of(message) => return Received::Begin(begin),
            Ok(Message { header, .. }) | Err(DecodeError::Dialogue(header, _)) => {
                DerivedIds { otid: header.otid(), dtid: header.dtid() }
            }
            Err(_) => DerivedIds::of(octets),
        };
        let id = dtid.and_then(DialogueId::of);
        let Some((id, dialogue)) = id.and_then(|id| Some((id, self.open.get_mut(&id).filter(|it| it.is_announced())?)))
        else {
            return stray(decoded, otid, dtid);
        };
        if !admit(&dialogue.data) {
            return Received::Stray { reason: Stray::NotAdmitted(id), answer: None };
        }
        let (closure, answer) = match decoded.map(|message| dialogue.take(message)) {
            Ok(Some(Step::Continue { acceptance, components })) => {
                self.restart_timer(id, now);
                return Received::Continue { id, acceptance, components };
            }
            Ok(Some(Step::Close(closure))) => (closure, None),
            Ok(None) | Err(DecodeError::Dialogue(..)) => {
                (Closure::LocalAbort(ProviderAbort::AbnormalDialogue), otid.map(abnormal_dialogue))
            }
            Err(error) => {
                let cause = cause_of(error);
                (
                    Closure::LocalAbort(ProviderAbort::Transaction(cause)),
                    otid.map(|otid| transaction_abort(otid, cause)),
                )
            }
        };
        match self.release(id) {
            Some(data) => Received::Closed { id, data, closure, answer },
            None => Received::Stray { reason: Stray::UnknownTransaction(id.into()), answer },
        }
    }
}

enum Step<'a> {
    Continue { acceptance: Option<Response<'a>>, components: Vec<Checked<'a>> },
    Close(Closure<'a>),
}

impl<T> Dialogue<T> {
    /// Whether the peer has been told our id.
    fn is_announced(&self) -> bool {
        matches!(self.state, State::InitSent | State::Active(_))
    }

    fn awaits_response(&self) -> bool {
        self.state == State::InitSent && self.context.is_some()
    }

    /// `None` if the dialogue portion does not fit the state.
    fn take<'a>(&mut self, message: Message<'a>) -> Option<Step<'a>> {
        let acceptance = match (message.header, message.dialogue) {
            (Header::Abort { cause: Some(cause), .. }, _) => {
                return Some(Step::Close(Closure::ProviderAbort(ProviderAbort::Transaction(cause))));
            }
            (Header::Abort { .. }, portion) => return self.closure_by(portion).map(Step::Close),
            (header, Some(DialoguePortion::Response(response))) if self.awaits_response() => match header {
                _ if response.result == AssociateResult::Accepted => Some(response),
                // A refusal belongs in an Abort, but in an End it means the same.
                Header::End { .. } => return self.closure_by(message.dialogue).map(Step::Close),
                _ => return None,
            },
            _ if self.awaits_response() => return None,
            (_, None) => None,
            (_, Some(DialoguePortion::UserInformation(_))) if self.context.is_some() => None,
            (_, Some(_)) => return None,
        };
        let components = message.components.map(|component| self.check(component)).collect();
        let Some(otid) = message.header.otid() else {
            return Some(Step::Close(Closure::End { acceptance, components }));
        };
        self.state = State::Active(self.state.peer().unwrap_or(otid));
        Some(Step::Continue { acceptance, components })
    }

    /// What the dialogue portion of an Abort says. `None` if it does not fit the state.
    fn closure_by<'a>(&self, portion: Option<DialoguePortion<'a>>) -> Option<Closure<'a>> {
        Some(match portion {
            None => Closure::UserAbort { user_information: &[] },
            Some(
                DialoguePortion::Abort { source: AbortSource::User, user_information }
                | DialoguePortion::UserInformation(user_information),
            ) => Closure::UserAbort { user_information },
            Some(DialoguePortion::Abort { .. }) => Closure::ProviderAbort(ProviderAbort::AbnormalDialogue),
            Some(DialoguePortion::Response(response))
                if self.awaits_response() && response.result != AssociateResult::Accepted =>
            {
                match response.diagnostic {
                    Diagnostic::User(_) => Closure::Refused(response),
                    Diagnostic::Provider(ProviderDiagnostic::NoCommonDialoguePortion) => {
                        Closure::ProviderAbort(ProviderAbort::NoCommonDialoguePortion)
                    }
                    Diagnostic::Provider(_) => Closure::ProviderAbort(ProviderAbort::AbnormalDialogue),
                }
            }
            Some(_) => return None,
        })
    }
}

/// A message that neither opens a dialogue nor belongs to one. It is answered if its sender's id is known.
fn stray<'a, T>(
    decoded: Result<Message<'_>, DecodeError>,
    otid: Option<TransactionId>,
    dtid: Option<TransactionId>,
) -> Received<'a, T> {
    let abort = |cause| otid.map(|otid| transaction_abort(otid, cause));
    let (reason, answer) = match (decoded, dtid) {
        (Ok(_) | Err(DecodeError::Dialogue(..)), Some(dtid)) => {
            (Stray::UnknownTransaction(dtid), abort(AbortCause::UnrecognizedTransactionId))
        }
        (Err(error @ DecodeError::Dialogue(..)), None) => (Stray::Malformed(error), otid.map(abnormal_dialogue)),
        (Err(error), _) => (Stray::Malformed(error), abort(cause_of(error))),
        (Ok(message), None) => match (otid, message.dialogue) {
            (None, _) => (Stray::Unidirectional, None),
            (Some(otid), Some(DialoguePortion::Request(request))) => (
                Stray::BadBegin(ProviderAbort::NoCommonDialoguePortion),
                Some(no_common_dialogue_portion(otid, request.context)),
            ),
            (Some(otid), _) => (Stray::BadBegin(ProviderAbort::AbnormalDialogue), Some(abnormal_dialogue(otid))),
        },
    };
    Received::Stray { reason, answer }
}

fn cause_of(error: DecodeError) -> AbortCause {
    match error {
        DecodeError::MessageType(_) => AbortCause::UnrecognizedMessageType,
        DecodeError::Transaction(error) if error.breaks_encoding_rules() => {
            AbortCause::BadlyFormattedTransactionPortion
        }
        DecodeError::Transaction(_) | DecodeError::Dialogue(..) => AbortCause::IncorrectTransactionPortion,
    }
}
