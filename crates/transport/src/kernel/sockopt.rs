//! The SCTP socket options (RFC 6458) that sctp-rs lacks, laid out as in Linux's `<linux/sctp.h>`.

#![allow(unsafe_code)]

use std::io;
use std::net::SocketAddr;
use std::os::fd::AsRawFd;
use std::time::Duration;

use libc::c_int;
use socket2::Socket;

use crate::Options;

const SCTP_SOCKOPT_BINDX_ADD: c_int = 100;
const SCTP_SOCKOPT_CONNECTX: c_int = 110;
const SPP_HB_ENABLE: u32 = 1;
/// The association id that stands for every association the socket will have.
const FUTURE: [u8; 4] = [0; 4];

/// Must come before `connect` or `listen`. Accepted sockets inherit it.
pub(super) fn tune(socket: &Socket, options: &Options) -> io::Result<()> {
    let timers = &options.timers;
    let set = |name, fields: &[&[u8]]| set(socket, name, &fields.concat());
    let streams = options.streams.to_ne_bytes();
    let init_timeout = u16::try_from(timers.rto_max.as_millis()).unwrap_or(u16::MAX).to_ne_bytes();

    set(libc::SCTP_NODELAY, &[&1_i32.to_ne_bytes()])?;
    // `connect` has its own time limit, so the number of INITs has none.
    set(libc::SCTP_INITMSG, &[&streams, &streams, &u16::MAX.to_ne_bytes(), &init_timeout])?;
    set(libc::SCTP_RTOINFO, &[&FUTURE, &millis(timers.rto_initial), &millis(timers.rto_max), &millis(timers.rto_min)])?;
    set(libc::SCTP_ASSOCINFO, &[&FUTURE, &timers.association_max_retransmits.to_ne_bytes(), &[0; 14]])?;
    set(libc::SCTP_DELAYED_SACK, &[&FUTURE, &millis(timers.sack_delay), &2_u32.to_ne_bytes()])?;

    let (every_path, unchanged_mtu_and_sack_delay, unchanged_flow_label_and_dscp) = ([0; 128], [0; 8], [0; 6]);
    set(
        libc::SCTP_PEER_ADDR_PARAMS,
        &[
            &FUTURE,
            &every_path,
            &millis(timers.heartbeat_interval),
            &timers.path_max_retransmits.to_ne_bytes(),
            &unchanged_mtu_and_sack_delay,
            &SPP_HB_ENABLE.to_ne_bytes(),
            &unchanged_flow_label_and_dscp,
        ],
    )
}

pub(super) fn add_local_address(socket: &Socket, address: SocketAddr) -> io::Result<()> {
    set(socket, SCTP_SOCKOPT_BINDX_ADD, &sockaddr(&address))
}

/// Starts the handshake with a peer that has all these addresses.
pub(super) fn start_connecting(socket: &Socket, addresses: &[SocketAddr]) -> io::Result<()> {
    match set(socket, SCTP_SOCKOPT_CONNECTX, &addresses.iter().flat_map(sockaddr).collect::<Vec<_>>()) {
        Err(error) if error.raw_os_error() == Some(libc::EINPROGRESS) => Ok(()),
        outcome => outcome,
    }
}

fn millis(duration: Duration) -> [u8; 4] {
    u32::try_from(duration.as_millis()).unwrap_or(u32::MAX).to_ne_bytes()
}

/// A `sockaddr_in` or `sockaddr_in6`.
fn sockaddr(address: &SocketAddr) -> Vec<u8> {
    let family = |family: c_int| (family as libc::sa_family_t).to_ne_bytes();
    let port = address.port().to_be_bytes();
    match address {
        SocketAddr::V4(v4) => [&family(libc::AF_INET), port.as_slice(), &v4.ip().octets(), &[0; 8]].concat(),
        SocketAddr::V6(v6) => {
            [&family(libc::AF_INET6), port.as_slice(), &[0; 4], &v6.ip().octets(), &v6.scope_id().to_ne_bytes()]
                .concat()
        }
    }
}

fn set(socket: &Socket, name: c_int, value: &[u8]) -> io::Result<()> {
    let length = libc::socklen_t::try_from(value.len()).map_err(io::Error::other)?;
    // SAFETY: the descriptor is open while `socket` is borrowed. The kernel copies `length` octets from `value`,
    // which has that many, and none of the options set here holds a pointer.
    let result =
        unsafe { libc::setsockopt(socket.as_raw_fd(), libc::IPPROTO_SCTP, name, value.as_ptr().cast(), length) };
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
