//! The demo's running network.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::time::Duration;

use ffn_transport::Kind;

use super::node::Node;
use super::railway::{CAB_A, CAB_B, CAB_C, FRANCE, GERMANY, RAILWAYS, Railway, Subscriber, card, parse};
use crate::radio::RadioConfig;
use crate::{Attachment, Capture, Error, Radio, Stp, StpConfig, Switch, SwitchConfig, switch};

const ANY_PORT: (Ipv4Addr, u16) = (Ipv4Addr::LOCALHOST, 0);
const LINK_LIMIT: Duration = Duration::from_secs(15);

pub(super) struct World {
    pub(super) germany: Network,
    pub(super) france: Network,
    pub(super) cab_a: Cab,
    pub(super) cab_b: Cab,
    pub(super) cab_c: Cab,
    pub(super) stp: Stp,
}

/// A railway's node and its switch.
pub(super) struct Network {
    pub(super) railway: &'static Railway,
    pub(super) node: Node,
    pub(super) switch: Switch,
}

pub(super) struct Cab {
    pub(super) name: &'static str,
    pub(super) radio: Radio,
}

impl World {
    /// Ends when every link is in service and the tables are imported.
    pub(super) async fn start(folder: &Path, capture: Option<Capture>) -> Result<Self, Error> {
        let mut config = StpConfig { capture, ..StpConfig::new(Kind::SctpUdp, ANY_PORT.into()) };
        for Railway { prefix, node, switch, .. } in &RAILWAYS {
            config.translations.insert(parse(prefix)?, node.point_code.into());
            config.translations.insert(parse(switch.title)?, switch.point_code.into());
        }
        let stp = Stp::start(config)?;
        let mut germany = Network::start(folder, &GERMANY, stp.address())?;
        let mut france = Network::start(folder, &FRANCE, stp.address())?;
        for network in [&mut germany, &mut france] {
            network.node.until_ready().await?;
            network.switch.until_active(LINK_LIMIT).await?;
            for (kind, table) in network.railway.tables() {
                network.node.import(kind, &table).await?;
            }
        }
        let (cab_a, cab_b, cab_c) = (germany.cab(&CAB_A)?, germany.cab(&CAB_B)?, germany.cab(&CAB_C)?);
        Ok(Self { cab_a, cab_b, cab_c, germany, france, stp })
    }

    pub(super) async fn stop(self) {
        tokio::join!(self.germany.switch.shut_down(), self.france.switch.shut_down());
    }

    pub(super) fn networks(&mut self) -> [&mut Network; 2] {
        [&mut self.germany, &mut self.france]
    }
}

impl Network {
    fn start(folder: &Path, railway: &'static Railway, stp: SocketAddr) -> Result<Self, Error> {
        let (point_code, title) = (railway.switch.point_code, parse(railway.switch.title)?);
        let mut config = SwitchConfig::new(Kind::SctpUdp, Attachment::Connect(vec![stp]), point_code, title);
        config.transport.bind.push(ANY_PORT.into());
        Ok(Self { railway, switch: Switch::start(&config)?, node: Node::start(folder, railway, stp)? })
    }

    /// A subscriber's cab radio, at home. Any switch finds its HLR by the E.214 title.
    pub(super) fn radio(&self, subscriber: &Subscriber<impl AsRef<str>>) -> Result<Radio, Error> {
        let (imsi, Railway { plmn, prefix, .. }) = (parse(subscriber.imsi.as_ref())?, self.railway);
        let hlr = switch::hlr_of(imsi, parse(&plmn.replace('-', ""))?, parse(prefix)?)
            .ok_or_else(|| Error::Failed(format!("the IMSI {imsi} is not of {plmn}")))?;
        let config = RadioConfig::cab(imsi, parse(subscriber.msisdn.as_ref())?, hlr);
        Ok(Radio::new(&self.switch, RadioConfig { card: Some(card(subscriber.imsi.as_ref())?), ..config }))
    }

    fn cab(&self, subscriber: &Subscriber) -> Result<Cab, Error> {
        Ok(Cab { name: subscriber.name, radio: self.radio(subscriber)? })
    }
}
