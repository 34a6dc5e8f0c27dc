//! One MAP operation in a dialogue of its own, with the choice of version (TS 29.002 15.2.1, 25.1.2).

use std::time::Duration;

use ffn_map::dialogue::{DialoguePdu, Open};
use ffn_map::{ApplicationContext, Operation};
use ffn_sccp::Address;
use ffn_tcap::{AbortCause, ProviderAbort};

use crate::route::Purpose;
use crate::{Dialogue, Failure, Stack, Urgency};

#[derive(Debug, Clone, Copy)]
pub struct Request {
    pub local_ssn: u8,
    pub called: Address,
    /// The version to try first.
    pub context: ApplicationContext,
    /// The lowest version that has the operation.
    pub lowest_version: u8,
    /// The references of MAP-OPEN, which is left out if there are none.
    pub open: Open,
    pub operation: Operation,
    pub timeout: Duration,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Answer {
    /// The version that the peer took.
    pub version: u8,
    /// Empty if the result has none.
    pub parameter: Vec<u8>,
}

impl Stack {
    /// Asks, waits and closes the dialogue. A refused version is tried again only with a lower one.
    /// `argument` appends the argument in the version that it is given.
    pub async fn request(&self, request: Request, argument: impl Fn(&mut Vec<u8>, u8)) -> Result<Answer, Failure> {
        self.converse(request, async |dialogue, version| {
            let parameter = dialogue.ask(request.operation, request.timeout, |out| argument(out, version)).await?;
            Ok(Answer { version, parameter })
        })
        .await
    }

    /// As [`Self::request`], but `talk` invokes the operations, in the version that it is given.
    pub async fn converse<T>(
        &self,
        request: Request,
        talk: impl AsyncFn(&mut Dialogue, u8) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut context = request.context;
        loop {
            let mut dialogue = self.open_for(&request, context)?;
            let outcome = talk(&mut dialogue, context.version).await;
            if !matches!(outcome, Err(Failure::Timeout)) {
                dialogue.end(&[]);
            }
            let Err(failure) = outcome else { return outcome };
            context =
                fall_back(context, &failure).filter(|lower| lower.version >= request.lowest_version).ok_or(failure)?;
        }
    }

    fn open_for(&self, request: &Request, context: ApplicationContext) -> Result<Dialogue, Failure> {
        let has_references = request.open != Open::default();
        let opening = if has_references { DialoguePdu::Open(request.open).to_user_information() } else { Vec::new() };
        let (urgency, purpose) = importance(request.operation);
        let mut dialogue = self.open(request.local_ssn, request.called, context.name_in_begin(), opening, urgency)?;
        dialogue.opening = purpose;
        Ok(dialogue)
    }
}

fn importance(operation: Operation) -> (Urgency, Purpose) {
    match operation {
        Operation::ProvideRoamingNumber | Operation::UnstructuredSsRequest => (Urgency::Call, Purpose::NewDialogue),
        // Nobody is waiting for these, and their sender repeats them.
        Operation::UnstructuredSsNotify
        | Operation::CancelLocation
        | Operation::InsertSubscriberData
        | Operation::DeleteSubscriberData
        | Operation::AlertServiceCentre
        | Operation::SendRoutingInfoForSm
        | Operation::MtForwardSm
        | Operation::Reset => (Urgency::Ordinary, Purpose::Deferrable),
        _ => (Urgency::Ordinary, Purpose::NewDialogue),
    }
}

/// A peer that knows only version 1 cannot name it: it objects to the dialogue portion itself.
fn fall_back(context: ApplicationContext, failure: &Failure) -> Option<ApplicationContext> {
    match failure {
        Failure::Refused { offered } => context.retry_with(offered.as_ref()?),
        Failure::ProviderAbort(
            ProviderAbort::Transaction(AbortCause::IncorrectTransactionPortion)
            | ProviderAbort::NoCommonDialoguePortion,
        ) => (context.version > 1).then_some(ApplicationContext::new(context.kind, 1)),
        _ => None,
    }
}
