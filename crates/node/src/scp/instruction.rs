//! A route, in the words of CAP.

use ffn_cap::{ConnectArg, ConnectSmsArg, ErrorCode, Number, NumberNature, Operation, ReleaseCallArg, ReleaseSmsArg};
use ffn_eirene::FunctionalNumber;
use ffn_eirene::lda::Destination;
use ffn_eirene::scp::{CallRoute, Cause, SmsRoute};
use ffn_map::AddressString;
use ffn_tcap::{InvokeId, write_invoke};

// Q.850 and TS 24.011 8.2.5.4 agree in these.
const UNASSIGNED_NUMBER: u8 = 1;
const REJECTED: u8 = 21;
const TEMPORARY_FAILURE: u8 = 41;
/// Q.850 alone.
const NO_ROUTE: u8 = 3;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Instruction {
    Connect(ConnectArg),
    Continue,
    Release(ReleaseCallArg),
    ConnectSms(ConnectSmsArg),
    ContinueSms,
    ReleaseSms(ReleaseSmsArg),
    /// The switch then does what the subscriber's trigger says for a failure.
    Error(ErrorCode),
}

impl Instruction {
    /// `asked` is the switch's invocation.
    pub(crate) fn write(self, out: &mut Vec<u8>, asked: InvokeId) {
        let id = asked.wrapping_add(1);
        match self {
            Self::Connect(argument) => write_invoke(out, id, Operation::Connect, |out| argument.write(out)),
            Self::Continue => write_invoke(out, id, Operation::Continue, |_| {}),
            Self::Release(argument) => write_invoke(out, id, Operation::ReleaseCall, |out| argument.write(out)),
            Self::ConnectSms(argument) => write_invoke(out, id, Operation::ConnectSms, |out| argument.write(out)),
            Self::ContinueSms => write_invoke(out, id, Operation::ContinueSms, |_| {}),
            Self::ReleaseSms(argument) => write_invoke(out, id, Operation::ReleaseSms, |out| argument.write(out)),
            Self::Error(code) => code.write_component(out, asked),
        }
    }
}

impl From<CallRoute> for Instruction {
    fn from(route: CallRoute) -> Self {
        // EIRENE's numbers are told from E.164 by being of no known type.
        let functional =
            |number: FunctionalNumber| Number { nature: NumberNature::Unspecified, digits: number.digits() };
        match route {
            CallRoute::Connect { to, function } => Self::Connect(ConnectArg {
                destination: match to {
                    Destination::Phone(number) => {
                        Number { nature: NumberNature::International, digits: number.digits() }
                    }
                    Destination::Function(number) => functional(number),
                },
                original_called: function.map(functional),
            }),
            CallRoute::Continue => Self::Continue,
            CallRoute::Release(Cause::NoController) => Self::Release(ReleaseCallArg { cause: NO_ROUTE }),
            CallRoute::Release(cause) => Self::Release(ReleaseCallArg { cause: value_of(cause) }),
        }
    }
}

impl From<SmsRoute> for Instruction {
    fn from(route: SmsRoute) -> Self {
        match route {
            SmsRoute::Connect { centre, address } => Self::ConnectSms(ConnectSmsArg {
                destination: address.map(|address| {
                    let typed =
                        if address.is_international { AddressString::international } else { AddressString::unknown };
                    typed(address.digits)
                }),
                smsc: centre.map(AddressString::international),
            }),
            SmsRoute::Continue => Self::ContinueSms,
            SmsRoute::Release(cause) => Self::ReleaseSms(ReleaseSmsArg { cause: value_of(cause) }),
        }
    }
}

fn value_of(cause: Cause) -> u8 {
    match cause {
        Cause::NotHeld | Cause::Malformed | Cause::NoController => UNASSIGNED_NUMBER,
        Cause::Barred | Cause::NoCentre => REJECTED,
        Cause::NoAnswer => TEMPORARY_FAILURE,
    }
}
