//! dcsctp does not sign its state cookies, so only those we remember handing out are honoured, and each only once.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::time::Instant;

use super::packet::Header;
use super::session::Path;

/// Valid.Cookie.Life of RFC 9260 section 16.
const LIFETIME: Duration = Duration::from_secs(60);
const CAPACITY: usize = 1024;
/// Keeps one address's flood of INITs from pushing out the cookies of the others.
const PER_ADDRESS: usize = 128;

#[derive(Debug)]
pub(super) struct Cookie {
    pub(super) octets: Vec<u8>,
    pub(super) path: Path,
    /// Whether a listener issued it, rather than an association that we started.
    pub(super) by_listener: bool,
    pub(super) issued: Instant,
}

#[derive(Debug, Default)]
pub(super) struct Jar(VecDeque<Cookie>);

impl Jar {
    /// At a bound, the oldest cookie goes.
    pub(super) fn keep(&mut self, cookie: Cookie) {
        let same_address = |kept: &Cookie| kept.path.peer.ip() == cookie.path.peer.ip();
        if self.0.iter().filter(|kept| same_address(kept)).count() >= PER_ADDRESS {
            self.0.iter().position(same_address).and_then(|oldest| self.0.remove(oldest));
        } else if self.0.len() >= CAPACITY {
            self.0.pop_front();
        }
        self.0.push_back(cookie);
    }

    /// Also forgets the cookies of repeated INITs, whose late echo would pass for a restart.
    pub(super) fn redeem(&mut self, octets: &[u8], source: SocketAddr, header: Header, now: Instant) -> Option<Cookie> {
        let found = self.0.iter().position(|kept| kept.octets == octets && kept.path.includes(source, header))?;
        let cookie = self.0.remove(found).filter(|cookie| now.duration_since(cookie.issued) <= LIFETIME)?;
        self.0.retain(|kept| !kept.path.has_primary(cookie.path.peer, header));
        Some(cookie)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: Header = Header { source_port: 2906, destination_port: 2905, tag: 1 };

    fn address(host: u8) -> SocketAddr {
        ([192, 0, 2, host], 2906).into()
    }

    fn cookie(host: u8, octets: &[u8], issued: Instant) -> Cookie {
        Cookie { octets: octets.to_vec(), path: Path::of(address(host), HEADER), by_listener: true, issued }
    }

    #[test]
    fn a_cookie_works_once_for_its_owner_while_fresh() {
        let (mut jar, now) = (Jar::default(), Instant::now());
        jar.keep(cookie(1, b"one", now));
        jar.keep(cookie(2, b"two", now));
        assert!(jar.redeem(b"one", address(2), HEADER, now).is_none());
        assert!(jar.redeem(b"one", address(1), HEADER, now).is_some());
        assert!(jar.redeem(b"one", address(1), HEADER, now).is_none());
        assert!(jar.redeem(b"two", address(2), HEADER, now + LIFETIME * 2).is_none());
    }

    #[test]
    fn a_flood_is_bounded_and_spares_other_addresses() {
        let (mut jar, now) = (Jar::default(), Instant::now());
        jar.keep(cookie(1, b"honest", now));
        (0..2000).for_each(|_| jar.keep(cookie(2, b"flood", now)));
        assert!(jar.redeem(b"honest", address(1), HEADER, now).is_some());
        (0..2000).for_each(|n| jar.keep(cookie(n as u8, b"flood", now)));
        assert_eq!(jar.0.len(), CAPACITY);
    }
}
