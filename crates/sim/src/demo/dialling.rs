//! A cab dials a short code: where the node sends it, and what the two ends show of each other.

use ffn_cap::{CellId, Operation, Service};
use ffn_presentation::{Calls, Direction, Element, Line, Message, OwnNumbers, Screen};

use super::narrator::Narrator;
use super::railway::{Desk, PRIMARY_CONTROLLER, Railway, parse};
use super::world::{Cab, Network};
use crate::Error;
use crate::switch::{Dialled, Instruction};

/// Each terminal has one call.
const CALL: u16 = 1;

/// One end of a call.
struct Terminal {
    name: &'static str,
    line: Line,
    calls: Calls,
    screen: Screen,
}

impl Terminal {
    fn new(name: &'static str, line: Line, direction: Direction, railway: &Railway) -> Result<Self, Error> {
        let mut calls = Calls::default();
        calls.open(CALL, direction);
        Ok(Self { name, line, calls, screen: Screen::new(parse(railway.code)?) })
    }
}

impl Narrator {
    /// From the cell of `desk`, which must answer, and see `driver`.
    pub(super) async fn call_controller(
        &self,
        network: &Network,
        cab: &Cab,
        desk: &Desk,
        driver: &str,
    ) -> Result<(), Error> {
        let Instruction { operation, destination, .. } = self.dial(cab, desk.cell).await?;
        self.expect("the instruction", (operation, destination), (Operation::Connect, international(desk.phone)?))?;
        let (from, to) = (Line::Phone(cab.radio.msisdn().digits()), Line::Phone(parse(desk.phone)?));
        let mut caller = Terminal::new(cab.name, from, Direction::Originating, network.railway)?;
        let mut called = Terminal::new(desk.name, to, Direction::Terminating, network.railway)?;

        let mut own = OwnNumbers::default();
        own.register(&cab.radio.sim().await);
        let element = caller.calls.send(CALL, Message::Setup, own.selected());
        let element = element.ok_or_else(|| self.failure("the cab has no element to send"))?;
        self.present(&caller, Message::Setup, &element.encode(), &mut called, driver)?;

        let (number, element) = network.node.api()?.presentation(desk.phone).await?;
        self.line(desk.name, format_args!("asks the node's API what to present -> {number}"))?;
        self.present(&called, Message::Connect, &element, &mut caller, desk.number)
    }

    async fn dial(&self, cab: &Cab, cell: CellId) -> Result<Instruction, Error> {
        self.line(cab.name, format_args!("dials {PRIMARY_CONTROLLER} in cell {cell}"))?;
        let number = Dialled { digits: parse(PRIMARY_CONTROLLER)?, is_international: false };
        let instruction = cab.radio.dial(Service::Call, number, cell).await.map_err(|fault| self.failure(fault))?;
        self.line("", format_args!("-> {instruction}")).map(|()| instruction)
    }

    /// Only the octets pass between the terminals, with the sender's line as CLIP or COLP.
    fn present(
        &self,
        from: &Terminal,
        message: Message,
        octets: &[u8],
        to: &mut Terminal,
        wanted: &str,
    ) -> Result<(), Error> {
        let name = format!("{message:?}").to_uppercase();
        self.line(from.name, format_args!("sends user-to-user {} in {name}", hex::encode(octets)))?;
        let element = Element::decode(octets).map_err(|cause| self.failure(cause))?;
        let party = to.calls.receive(CALL, message, Some(&element), Some(from.line)).unwrap_or_default();
        to.screen.labels(&party).iter().try_for_each(|label| self.line(to.name, format_args!("shows {label}")))?;
        self.expect("the number shown", party.number, Some(parse(wanted)?))
    }
}

pub(super) fn international(digits: &str) -> Result<Option<Dialled>, Error> {
    Ok(Some(Dialled { digits: parse(digits)?, is_international: true }))
}
