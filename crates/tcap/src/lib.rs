//! Transaction Capabilities: the messages of ITU-T Q.773 and the procedures of Q.774.
//!
//! Nothing here does I/O or reads a clock. Messages borrow from the receive buffer and are appended to the caller's.
//!
//! - [`Message`], [`DialoguePortion`] and [`Component`] are the codec.
//! - [`Begin`] answers a new dialogue at once, with no state and no allocation.
//! - [`Dialogues`] holds the dialogues that have to wait, with their timers.
//!
//! ```
//! use ffn_tcap::{Begin, Component, write_result};
//!
//! let received = [0x62, 0x0D, 0x48, 1, 7, 0x6C, 8, 0xA1, 6, 2, 1, 1, 2, 1, 55];
//! let mut out = Vec::new();
//! if let Some(begin) = Begin::decode(&received) {
//!     begin.end(&mut out, |out| {
//!         for component in begin.components() {
//!             if let Ok(Component::Invoke(invoke)) = component {
//!                 write_result(out, invoke.id, invoke.operation, |_| {});
//!             }
//!         }
//!     });
//! }
//! assert_eq!(out, [0x64, 0x0A, 0x49, 1, 7, 0x6C, 5, 0xA2, 3, 2, 1, 1]);
//! ```

mod abort;
mod begin;
mod component;
mod dialogue_portion;
mod dialogues;
mod invocations;
mod local_codes;
mod message;
mod reject;

pub use abort::{Abort, ProviderAbort};
pub use begin::Begin;
pub use component::{
    Code, Component, ComponentType, Components, Invoke, InvokeId, ReturnError, ReturnResult, write_error, write_invoke,
    write_result,
};
pub use dialogue_portion::{
    AbortSource, AssociateResult, Diagnostic, DialoguePortion, External, ProviderDiagnostic, Request, Response,
    UserDiagnostic,
};
pub use dialogues::{Closure, Config, DialogueId, Dialogues, Received, State, Stray, Timeout, UsageError};
pub use ffn_ber::ObjectId;
pub use invocations::{Checked, MAX_REJECTS, OperationClass};
pub use message::{AbortCause, DecodeError, Header, Message, TransactionId};
pub use reject::{ErrorProblem, GeneralProblem, InvokeProblem, LocalReject, Problem, Reject, ResultProblem};

/// An application context name.
pub type ContextName = ObjectId;

#[cfg(test)]
mod tests;
