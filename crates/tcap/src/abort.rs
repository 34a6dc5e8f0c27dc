//! The Abort messages that this side sends, and the reasons for which a provider aborts.

use crate::{
    AbortCause, AbortSource, Components, ContextName, Diagnostic, DialoguePortion, Header, Message, ProviderDiagnostic,
    TransactionId, UserDiagnostic,
};

/// Why the owner aborts a dialogue. The octets are user information, and may be empty.
///
/// A refusal is possible only as the first answer; later it is sent as a user abort. A dialogue that began without a
/// dialogue portion is aborted without one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Abort<'a> {
    /// ABRT from the dialogue service user.
    User(&'a [u8]),
    /// AARE that refuses the dialogue with no reason given.
    Refuse(&'a [u8]),
    /// AARE that refuses the application context and names an alternative.
    ContextNotSupported(ContextName),
    /// P-Abort, the cheapest answer under overload.
    ResourceLimitation,
}

impl<'a> Abort<'a> {
    pub(crate) fn message(self, dtid: TransactionId, context: Option<ContextName>, first_answer: bool) -> Message<'a> {
        let refusal =
            |context, reason, information| DialoguePortion::refuse(context, Diagnostic::User(reason), information);
        let abrt = |user_information| DialoguePortion::Abort { source: AbortSource::User, user_information };
        let dialogue = match (self, context) {
            (Self::ResourceLimitation, _) => return transaction_abort(dtid, AbortCause::ResourceLimitation),
            (_, None) => return abort_with(dtid, None),
            (Self::Refuse(information), Some(asked)) if first_answer => {
                refusal(asked, UserDiagnostic::NoReasonGiven, information)
            }
            (Self::ContextNotSupported(other), _) if first_answer => {
                refusal(other, UserDiagnostic::ContextNotSupported, &[])
            }
            (Self::User(information) | Self::Refuse(information), _) => abrt(information),
            (Self::ContextNotSupported(_), _) => abrt(&[]),
        };
        abort_with(dtid, Some(dialogue))
    }
}

/// Why TCAP itself, here or at the peer, aborted a dialogue (TC-P-ABORT).
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum ProviderAbort {
    #[error("{0}")]
    Transaction(AbortCause),
    /// A dialogue portion was malformed, missing or out of place.
    #[error("abnormal dialogue")]
    AbnormalDialogue,
    #[error("no common dialogue portion")]
    NoCommonDialoguePortion,
}

pub(crate) fn transaction_abort(dtid: TransactionId, cause: AbortCause) -> Message<'static> {
    Message { header: Header::Abort { dtid, cause: Some(cause) }, dialogue: None, components: Components::default() }
}

/// Q.774 3.2.2.1.
pub(crate) fn abnormal_dialogue(dtid: TransactionId) -> Message<'static> {
    abort_with(dtid, Some(DialoguePortion::Abort { source: AbortSource::Provider, user_information: &[] }))
}

/// Q.774 3.2.3.
pub(crate) fn no_common_dialogue_portion(dtid: TransactionId, context: ContextName) -> Message<'static> {
    let diagnostic = Diagnostic::Provider(ProviderDiagnostic::NoCommonDialoguePortion);
    abort_with(dtid, Some(DialoguePortion::refuse(context, diagnostic, &[])))
}

fn abort_with(dtid: TransactionId, dialogue: Option<DialoguePortion<'_>>) -> Message<'_> {
    Message { header: Header::Abort { dtid, cause: None }, dialogue, components: Components::default() }
}
