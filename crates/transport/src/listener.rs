use std::net::{IpAddr, SocketAddr};

use tokio::net::TcpListener;

use crate::gate::Gate;
use crate::{Association, Carrier, Error, Options, kernel, tcp, user};

/// How many associations may wait for [`Listener::accept`].
pub(crate) const BACKLOG: u16 = 64;

/// Accepts associations. Dropping it leaves the accepted ones alone.
#[derive(Debug)]
pub struct Listener {
    door: Door,
    local: SocketAddr,
    options: Options,
}

#[derive(Debug)]
enum Door {
    Kernel(kernel::Acceptor, Gate),
    User(user::Acceptor),
    Tcp(TcpListener, Gate),
}

impl Listener {
    /// Listens on [`Options::bind`] for the peers in `accept_from`, or for any peer if that is empty.
    pub fn bind(options: &Options, accept_from: &[IpAddr]) -> Result<Self, Error> {
        options.validate()?;
        let &address = options.bind.first().ok_or(Error::InvalidOptions("there is no address to listen on"))?;
        let gate = Gate::new(accept_from);
        let (local, door) = match options.kind.carrier()? {
            Carrier::KernelSctp => {
                let acceptor = kernel::Acceptor::bind(address, options)?;
                let mut local = address;
                local.set_port(acceptor.port()?);
                (local, Door::Kernel(acceptor, gate))
            }
            carrier @ (Carrier::UserSctpOnIp | Carrier::UserSctpOnUdp) => {
                let acceptor = user::Acceptor::bind(carrier, address, gate, options)?;
                (acceptor.local_addr(), Door::User(acceptor))
            }
            Carrier::Tcp => {
                let listener = tcp::listen(address)?;
                (listener.local_addr()?, Door::Tcp(listener, gate))
            }
        };
        if options.bind.len() > 1 && !matches!(door, Door::Kernel(..)) {
            tracing::warn!(%local, "listening on the first address only: multi-homing needs the kernel's SCTP");
        }
        Ok(Self { door, local, options: options.clone() })
    }

    pub fn local_addr(&self) -> SocketAddr {
        self.local
    }

    /// The next association. Cancel-safe. An error, such as too many open files, does not end the listener.
    pub async fn accept(&mut self) -> Result<Association, Error> {
        match &mut self.door {
            Door::Kernel(acceptor, gate) => acceptor.accept(gate, &self.options).await,
            Door::User(acceptor) => Ok(acceptor.accept(&self.options).await),
            Door::Tcp(listener, gate) => tcp::accept(listener, gate, &self.options).await,
        }
    }
}
