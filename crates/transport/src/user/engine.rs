//! dcsctp with our settings and a clock.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use dcsctp::api::{self, DcSctpSocket, Socket, SocketTime};
use tokio::time::Instant;

use super::session::Path;
use super::window::WINDOW;
use crate::{MAX_MESSAGE, Options};

/// The least IPv6 MTU without the IP and UDP headers. There is no path MTU discovery.
const PACKET_SIZE: usize = 1232;

pub(super) struct Engine {
    pub(super) socket: Socket,
    epoch: Instant,
}

impl Engine {
    pub(super) fn new(options: &Options, path: &Path) -> Self {
        // dcsctp draws its tags from this generator, whose next values can be told from earlier ones.
        fastrand::seed(RandomState::new().hash_one(()));
        let timers = &options.timers;
        let settings = api::Options {
            local_port: path.local_port,
            remote_port: path.peer_port,
            announced_maximum_incoming_streams: options.streams,
            announced_maximum_outgoing_streams: options.streams,
            mtu: PACKET_SIZE,
            max_message_size: MAX_MESSAGE,
            max_receiver_window_buffer_size: WINDOW,
            rto_initial: timers.rto_initial,
            rto_min: timers.rto_min,
            rto_max: timers.rto_max,
            min_rtt_variance: Duration::ZERO,
            max_timer_backoff_duration: Some(timers.rto_max),
            t1_init_timeout: timers.rto_initial,
            t1_cookie_timeout: timers.rto_initial,
            // dcsctp waits rto_initial for the answer, and would miss its absence if the next heartbeat came sooner.
            heartbeat_interval: timers.heartbeat_interval + timers.rto_initial,
            delayed_ack_max_timeout: timers.sack_delay,
            max_retransmissions: Some(timers.association_max_retransmits.into()),
            // `connect` has its own time limit.
            max_init_retransmits: None,
            enable_partial_reliability: false,
            // The endpoint has checked it.
            disable_checksum_verification: true,
            ..api::Options::default()
        };
        Self { socket: Socket::new("m3ua", &settings), epoch: Instant::now() }
    }

    /// Stops at a timer that is due. dcsctp would otherwise take a pause of our own process for a row of time-outs.
    pub(super) fn advance(&mut self) {
        let now = Instant::now();
        if let Some(deadline) = self.deadline() {
            self.epoch += now.saturating_duration_since(deadline);
        }
        self.socket.advance_time(SocketTime::zero() + now.saturating_duration_since(self.epoch));
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.epoch.checked_add(self.socket.poll_timeout() - SocketTime::zero())
    }
}
