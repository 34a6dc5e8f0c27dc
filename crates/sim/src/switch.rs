//! One signalling point that is MSC/VLR and gateway MSC, and can play a foreign HLR.

mod attach;
mod camel;
mod messages;
mod orders;
mod records;
mod roaming;
mod vlr;

use std::fmt;
use std::net::SocketAddr;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use ffn_digits::Digits;
use ffn_eirene::{Imsi, Msisdn};
use ffn_map::call_handling::{RoutingInfo, SendRoutingInfoArg, SendRoutingInfoRes};
use ffn_map::dialogue::Open;
use ffn_map::errors::DeliveryCause;
use ffn_map::ussd::{self, TextError, UssdArg, UssdRes, UssdString};
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_sccp::{Address, GlobalTitle};
use ffn_stack::{Failure, LinkConfig, LinkState, Monitor, Reach, Request, Stack};
use ffn_transport::{Kind, Options};
use tokio::sync::broadcast;

pub use self::attach::{Attached, Proof};
pub use self::camel::{Attempt, Dialled, Instruction};
pub use self::records::Change;
pub(crate) use self::records::Summary;
pub use self::roaming::Paged;
pub(crate) use self::vlr::Vlr;
use crate::Error;

const HLR_SSN: u8 = 6;
pub(crate) const VLR_SSN: u8 = 7;
pub(crate) const MSC_SSN: u8 = 8;
/// How long open dialogues may take to finish when the switch stops.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Attachment {
    /// One link to each of these: STPs, or a node that listens.
    Connect(Vec<SocketAddr>),
    /// For a node that connects.
    Listen(SocketAddr),
}

#[derive(Debug, Clone)]
pub struct SwitchConfig {
    pub attachment: Attachment,
    pub transport: Options,
    pub point_code: u16,
    pub global_title: Digits,
    /// One for each link. The last stands for all further links.
    pub peer_point_codes: Vec<u16>,
    pub routing_context: Option<u32>,
    /// Sends everything to this point code, for an STP that does not translate titles.
    pub node_point_code: Option<u16>,
    /// How long to wait for an answer.
    pub timeout: Duration,
}

impl SwitchConfig {
    /// A switch that connects fits an [`Stp`](crate::Stp) with point code 1. One that listens fits a node with 100.
    pub fn new(kind: Kind, attachment: Attachment, point_code: u16, global_title: Digits) -> Self {
        let connects = matches!(attachment, Attachment::Connect(_));
        Self {
            attachment,
            transport: Options::new(kind),
            point_code,
            global_title,
            peer_point_codes: vec![if connects { 1 } else { 100 }],
            routing_context: connects.then_some(point_code.into()),
            node_point_code: None,
            timeout: Duration::from_secs(15),
        }
    }

    pub(crate) fn links(&self) -> Vec<LinkConfig> {
        let link = |index: usize, address: SocketAddr, reach, transport: Options| {
            let peer = self.peer_point_codes.get(index).or(self.peer_point_codes.last()).copied().unwrap_or_default();
            let mut link = LinkConfig::new(&address.to_string(), transport.kind, reach, self.point_code, peer);
            link.transport = transport;
            link.m3ua.routing_contexts.extend(self.routing_context);
            link
        };
        match &self.attachment {
            Attachment::Connect(peers) => (peers.iter().enumerate())
                .map(|(index, peer)| link(index, *peer, Reach::Connect(vec![*peer]), self.transport.clone()))
                .collect(),
            Attachment::Listen(address) => {
                let transport = Options { bind: vec![*address], ..self.transport.clone() };
                vec![link(0, *address, Reach::Listen { accept_from: Vec::new() }, transport)]
            }
        }
    }
}

/// Why an operation gave no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// This and the next three are answers.
    #[error("MAP error {0}")]
    Map(ErrorCode),
    #[error("CAP error {0}")]
    Cap(ffn_cap::ErrorCode),
    #[error("MAP error {}: {}", ErrorCode::SmDeliveryFailure, .0)]
    MessageRefused(DeliveryCause),
    #[error("the message is released")]
    Released,
    #[error("no answer: {0}")]
    NoAnswer(Failure),
    #[error("the answer cannot be read: {0}")]
    Unreadable(String),
    #[error("the string cannot be sent: {0}")]
    Unsendable(#[from] TextError),
    #[error("the text cannot be sent: {0}")]
    UnsendableText(#[from] ffn_sms::Error),
    #[error("the radio is out of coverage")]
    NoCoverage,
    #[error("the VLR holds no CAMEL trigger for this")]
    NoTrigger,
    #[error("authentication failed: {0}")]
    Authentication(&'static str),
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Error { code, .. } if let Some(code) = ErrorCode::of(code) => Self::Map(code),
            other => Self::NoAnswer(other),
        }
    }
}

/// Where a call goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Routed {
    pub to: Digits,
    /// Otherwise `to` is a roaming number.
    pub forwarded: bool,
    /// The MAP version that the node took.
    pub version: u8,
}

impl Routed {
    pub fn reaches(&self, holder: Msisdn) -> bool {
        self.forwarded && self.to == holder.digits()
    }
}

impl fmt::Display for Routed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", if self.forwarded { "forwarded to" } else { "roaming number" }, self.to)
    }
}

/// The address of an HLR or FFN with this E.164 title.
pub fn hlr(title: Digits) -> Address {
    Address::on_title(GlobalTitle::e164(title), HLR_SSN, None)
}

/// The address of a subscriber's HLR by its E.214 title. `None` if the IMSI does not begin with `mcc_mnc`.
pub fn hlr_of(imsi: Imsi, mcc_mnc: Digits, cc_ndc: Digits) -> Option<Address> {
    ffn_sccp::mobile_global_title(imsi.digits(), mcc_mnc, cc_ndc).map(|title| Address::on_title(title, HLR_SSN, None))
}

/// A handle to the switch. It runs until [`Switch::shut_down`].
#[derive(Clone)]
pub struct Switch {
    stack: Stack,
    pub(crate) vlr: Rc<Vlr>,
    own: AddressString,
    timeout: Duration,
}

impl Switch {
    pub fn start(config: &SwitchConfig) -> Result<Self, Error> {
        let vlr = Rc::new(Vlr::new(config.global_title, config.timeout));
        let stack = ffn_stack::Config {
            links: config.links(),
            routes: config.node_point_code.map(|node| (Digits::EMPTY, node.into())).into_iter().collect(),
            ..ffn_stack::Config::new(
                config.point_code,
                config.global_title,
                vec![VLR_SSN, MSC_SSN, HLR_SSN, ffn_cap::SSN],
            )
        };
        let stack = Stack::start(stack, vlr.clone())?;
        Ok(Self { stack, vlr, own: AddressString::international(config.global_title), timeout: config.timeout })
    }

    pub fn monitor(&self) -> &Arc<Monitor> {
        self.stack.monitor()
    }

    /// What HLRs do to the VLR's records from now on.
    pub fn changes(&self) -> broadcast::Receiver<Change> {
        self.vlr.records.changes()
    }

    /// Where a switch that listens is bound.
    pub fn listening_on(&self) -> Option<SocketAddr> {
        self.monitor().links().iter().find_map(|link| link.listening_on)
    }

    /// Waits until a link is in service.
    pub async fn until_active(&self, limit: Duration) -> Result<(), Error> {
        tokio::time::timeout(limit, self.monitor().until_active()).await.map_err(|_| {
            let causes = self.monitor().links().into_iter().map(|link| match (link.error, link.listening_on) {
                (Some(error), _) => error,
                (None, Some(own)) if link.state == LinkState::Listening => format!("no node connected to {own}"),
                (None, _) => format!("the link to {} is {}", link.name, link.state),
            });
            Error::NoLink { limit, cause: causes.collect::<Vec<_>>().join("; ") }
        })
    }

    pub async fn shut_down(&self) {
        self.stack.shut_down(PATIENCE).await;
    }

    /// As the VLR: passes a mobile's string to its HLR, and returns the text of the answer.
    pub async fn ussd(&self, hlr: Address, imsi: Imsi, text: &str) -> Result<String, Fault> {
        let argument = UssdArg::new(UssdString::from_text(text)?);
        self.process_ussd(VLR_SSN, hlr, AddressString::imsi(imsi.digits()), argument).await
    }

    /// As an HLR that has checked the subscriber's classes: passes the string on to an FFN (FFFS 5.2.5).
    pub async fn ussd_from_hlr(&self, ffn: Address, initiator: Msisdn, text: &str) -> Result<String, Fault> {
        let initiator = AddressString::international(initiator.digits());
        let argument = UssdArg { msisdn: Some(initiator), ..UssdArg::new(UssdString::from_text(text)?) };
        self.process_ussd(HLR_SSN, ffn, initiator, argument).await
    }

    /// As the gateway MSC: asks where a call goes, in `version` or a lower one that the node offers (FFFS 6.3).
    pub async fn call(&self, node: Address, dialled: Digits, version: u8) -> Result<Routed, Fault> {
        let request = Request {
            local_ssn: MSC_SSN,
            called: node,
            context: ApplicationContext::new(ContextKind::LocationInfoRetrieval, version),
            lowest_version: 1,
            open: Open::default(),
            operation: Operation::SendRoutingInfo,
            timeout: self.timeout,
        };
        let argument = SendRoutingInfoArg::basic_call(AddressString::international(dialled), self.own);
        let answer = self.stack.request(request, |out, version| argument.write(out, version)).await?;
        let (to, forwarded) = match SendRoutingInfoRes::decode(&answer.parameter).map_err(unreadable)?.routing {
            RoutingInfo::Forwarding { to, .. } => (to.digits, true),
            RoutingInfo::RoamingNumber(number) => (number.digits, false),
        };
        Ok(Routed { to, forwarded, version: answer.version })
    }

    async fn process_ussd(
        &self,
        local_ssn: u8,
        called: Address,
        subscriber: AddressString,
        argument: UssdArg,
    ) -> Result<String, Fault> {
        let request = Request {
            local_ssn,
            called,
            context: ussd::CONTEXT,
            lowest_version: ussd::CONTEXT.version,
            open: Open { destination: Some(subscriber), origination: Some(self.own) },
            operation: Operation::ProcessUnstructuredSsRequest,
            timeout: self.timeout,
        };
        let answer = self.stack.request(request, |out, _| argument.write(out)).await?;
        let string = UssdRes::decode(&answer.parameter).map_err(unreadable)?.string;
        Ok(string.text().map_err(unreadable)?.to_string())
    }
}

fn unreadable(cause: impl fmt::Display) -> Fault {
    Fault::Unreadable(cause.to_string())
}
