//! The kernel's SCTP. Run with `--ignored` as root, under `tests/lab/with-kernel-sctp`.

#![cfg(test)]

mod common;

use std::process::Command;
use std::time::Duration;

use common::{hasty_timers, join, message, options, pair_with};
use ffn_transport::{Carrier, Error, Kind, Listener, Options, Timers};

common::test_scenarios!(
    Kind::Sctp,
    Carrier::KernelSctp,
    #[ignore = "needs kernel SCTP"],
    [
        a_wrong_length_field_spoils_only_its_own_message,
        the_end_with_fewer_streams_sets_the_count,
        ipv6_carries_messages,
    ]
);

#[test]
#[ignore = "needs IPv6 on loopback"]
fn ipv6_carries_messages_on_tcp_and_on_udp() {
    for kind in [Kind::Tcp, Kind::SctpUdp] {
        common::run(common::scenarios::ipv6_carries_messages(kind));
    }
}

/// Runs the calling test again in a new network namespace, where it may cut paths.
fn in_own_network(test: impl Future<Output = ()>) {
    const INSIDE: &str = "FFN_TEST_IN_OWN_NETWORK";
    if std::env::var_os(INSIDE).is_none() {
        let name = std::thread::current().name().unwrap().to_owned();
        let mut again = Command::new("unshare");
        again.arg("--net").arg(std::env::current_exe().unwrap()).args(["--ignored", "--exact", &name]);
        let output = again.env(INSIDE, "1").output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"), "{output:#?}");
        return;
    }
    shell("ip link set lo up");
    shell("nft 'add table ip lab; add chain ip lab cuts { type filter hook input priority 0; }'");
    common::run(async {
        common::expect_carrier(Kind::Sctp, Carrier::KernelSctp).await;
        test.await;
    });
}

fn shell(command: &str) {
    assert!(Command::new("sh").args(["-c", command]).status().unwrap().success(), "{command}");
}

fn cut(packets: &str) {
    shell(&format!("nft add rule ip lab cuts {packets} drop"));
}

fn mend() {
    shell("nft flush chain ip lab cuts");
}

#[test]
#[ignore = "needs kernel SCTP, root and nftables"]
fn a_multi_homed_association_starts_on_either_path_and_survives_losing_one() {
    in_own_network(async {
        let server = options(Kind::Sctp, &["127.0.1.1:2905", "127.0.2.1:2905"]);
        let client = options(Kind::Sctp, &["127.0.1.2:0", "127.0.2.2:0"]);
        let mut listener = Listener::bind(&server, &[]).unwrap();
        cut("ip daddr 127.0.1.1");
        let (mut early, mut early_peer) = join(&client, &server.bind, &mut listener).await;
        early.greet(&mut early_peer).await;
        mend();

        let (mut client, mut server) = join(&client, &server.bind, &mut listener).await;
        client.greet(&mut server).await;
        cut(&format!("ip daddr {{ {}, {} }}", client.association.peer().ip(), server.association.peer().ip()));
        for _ in 0..10 {
            client.greet(&mut server).await;
        }
    });
}

/// With the kernel's own timers this would take many minutes.
#[test]
#[ignore = "needs kernel SCTP, root and nftables"]
fn a_silent_peer_is_lost_whether_idle_or_busy() {
    in_own_network(async {
        let hasty = Options { timers: hasty_timers(), ..options(Kind::Sctp, &["127.0.0.1:0"]) };
        let (mut busy, mut idle) = pair_with(&hasty, &hasty).await;
        cut("ip protocol sctp");
        busy.queue(0, &message(0, 8));
        let busy_end = async {
            busy.flush().await?;
            busy.receive().await
        };
        let ends = tokio::time::timeout(Duration::from_secs(15), async { tokio::join!(busy_end, idle.receive()) });
        let ends = ends.await.unwrap();
        assert!(matches!(ends, (Err(Error::Lost), Err(Error::Lost))), "{ends:?}");
    });
}

#[test]
#[ignore = "needs kernel SCTP and root"]
fn the_kernel_shows_our_timers_on_both_ends() {
    in_own_network(async {
        let second = Duration::from_secs(1);
        let timers = Timers {
            rto_initial: 2 * second,
            rto_min: 2 * second,
            rto_max: 3 * second,
            heartbeat_interval: 14 * second,
            path_max_retransmits: 3,
            association_max_retransmits: 9,
            ..Timers::default()
        };
        let slow = Options { timers, ..options(Kind::Sctp, &["127.0.0.1:0"]) };
        let _ends = pair_with(&slow, &slow).await;
        let rows = |table: &str| -> Vec<Vec<String>> {
            let text = std::fs::read_to_string(format!("/proc/net/sctp/{table}")).unwrap();
            text.lines().skip(1).map(|row| row.split_whitespace().map(str::to_owned).collect()).collect()
        };
        let (associations, paths) = (rows("assocs"), rows("remaddr"));
        assert_eq!((associations.len(), paths.len()), (2, 2));
        for (association, path) in associations.iter().zip(&paths) {
            // Times are in ticks of unknown length, so only their ratio can be checked.
            let [heartbeat, _, _, max_retransmits] = &association[16..20] else { panic!() };
            let (rto, path_max_retransmits) = (&path[3], &path[4]);
            assert_eq!(heartbeat.parse::<u32>().unwrap(), 7 * rto.parse::<u32>().unwrap());
            assert_eq!((max_retransmits.as_str(), path_max_retransmits.as_str()), ("9", "3"));
        }
    });
}

#[test]
#[ignore = "needs kernel SCTP, root and nftables"]
fn a_restarted_peer_ends_the_association_and_can_come_back() {
    in_own_network(async {
        let mut client = options(Kind::Sctp, &["127.0.0.2:2906"]);
        let mut server = options(Kind::Sctp, &["127.0.0.1:2905"]);
        // A heartbeat would draw an ABORT before the restart.
        server.timers.heartbeat_interval = Duration::from_secs(600);
        client.timers = server.timers;
        let mut listener = Listener::bind(&server, &[]).unwrap();
        let (crashing, mut old) = join(&client, &server.bind, &mut listener).await;
        cut("ip protocol sctp");
        drop(crashing);
        mend();

        let mut restarted = common::End::new(ffn_transport::connect(&client, &server.bind).await.unwrap());
        assert!(matches!(old.receive().await, Err(Error::Restarted)));
        drop(old);
        assert!(matches!(restarted.receive().await, Err(Error::Aborted)));
        drop(restarted);
        let (mut client, mut new) = join(&client, &server.bind, &mut listener).await;
        client.greet(&mut new).await;
    });
}
