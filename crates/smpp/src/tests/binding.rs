use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::pki_types::PrivatePkcs8KeyDer;
use tokio_rustls::rustls::{ClientConfig, RootCertStore, ServerConfig};

use super::*;
use crate::admission::authenticate;

#[tokio::test]
async fn each_kind_of_bind_is_listed_until_it_unbinds() {
    let rig = Rig::start(settings()).await;
    for (kind, can_send, can_receive) in
        [(RECEIVER, false, true), (TRANSMITTER, true, false), (TRANSCEIVER, true, true)]
    {
        let binds = rig.server.binds();
        let mut peer = rig.connect().await;
        peer.send([kind, 0, 7], b"desk\0secret\0\0\x34\0\0\0").await;
        assert_eq!(peer.read().await, ([kind | RESPONSE, 0, 7], b"ffnd\0\x02\x10\0\x01\x34".to_vec()));
        assert!(binds.has_changed().unwrap());
        let [session] = &rig.server.sessions()[..] else { panic!() };
        assert_eq!((session.can_send, session.can_receive, session.is_encrypted), (can_send, can_receive, false));
        assert_eq!((rig.server.can_receive("desk"), rig.server.can_receive("yard")), (can_receive, false));
        assert_eq!(peer.ask(UNBIND, b"").await, 0);
        peer.expect_close().await;
        assert_eq!(rig.server.sessions(), []);
    }
}

#[tokio::test(start_paused = true)]
async fn a_connection_that_does_not_bind_is_closed() {
    Rig::start(settings()).await.connect().await.expect_close().await;
}

#[tokio::test]
async fn failed_binds_look_alike() {
    let rig = Rig::start(settings()).await;
    let fail = async |name, password| {
        let mut peer = rig.connect().await;
        assert_eq!(peer.bind(TRANSCEIVER, name, password).await, 0x0D);
        peer.expect_close().await;
    };
    tokio::join!(fail("desk", "wrong"), fail("nobody", "secret"), fail("desk", "sécret"));
    assert_eq!(rig.connect().await.bind(RECEIVER, "yard", "longer than eight").await, 0);
}

#[test]
fn only_the_whole_password_of_that_account_will_do() {
    let settings = settings();
    assert_eq!(&*authenticate(&settings, "desk", "secret").unwrap().name, "desk");
    for (name, password) in [("desk", ""), ("desk", "secre"), ("desk", "secrets"), ("yard", "secret"), ("", "")] {
        assert!(authenticate(&settings, name, password).is_none(), "{name} {password}");
    }
}

#[tokio::test]
async fn requests_in_the_wrong_state_are_refused() {
    let rig = Rig::start(settings()).await;
    let mut peer = rig.connect().await;
    assert_eq!(peer.ask(SUBMIT, &Sm::default().body()).await, 4);
    assert_eq!(peer.ask(UNBIND, b"").await, 4);
    assert_eq!(peer.bind(RECEIVER, "desk", "secret").await, 0);
    assert_eq!(peer.ask(SUBMIT, &Sm::default().body()).await, 4);
    assert_eq!(peer.bind(TRANSMITTER, "desk", "secret").await, 5);
    assert!(rig.submissions.is_empty());
}

#[tokio::test]
async fn unsupported_and_unknown_commands_leave_the_session_up() {
    let mut peer = Rig::start(settings()).await.bound(TRANSCEIVER).await;
    for (id, status) in [(3, 0x67), (8, 0x11), (7, 0x13), (0x21, 3), (0x103, 3)] {
        assert_eq!(peer.ask(id, b"anything").await, status);
    }
    for id in [0x4711, DELIVER, 0x111] {
        peer.send([id, 0, 5], b"anything").await;
        assert_eq!(peer.head().await, [NACK, 3, 5]);
    }
    for stray in [NACK, DELIVER | RESPONSE, UNBIND | RESPONSE] {
        peer.send([stray, 0, 6], b"").await;
    }
    peer.expect_nothing().await;
}

#[tokio::test]
async fn a_reload_closes_only_sessions_whose_password_has_gone() {
    let rig = Rig::start(settings()).await;
    let (mut desk, mut yard) = (rig.bound(TRANSCEIVER).await, rig.connect().await);
    assert_eq!(yard.bind(RECEIVER, "yard", "longer than eight").await, 0);
    let mut changed = settings();
    changed.accounts[0].password = "other".into();
    rig.server.configure(changed);
    assert_eq!(desk.head().await, [UNBIND, 0, 1]);
    desk.expect_close().await;
    yard.expect_nothing().await;
    rig.server.configure(Settings { accounts: Vec::new(), ..settings() });
    assert_eq!(yard.head().await, [UNBIND, 0, 1]);
}

#[tokio::test]
async fn what_is_under_way_is_answered_before_either_side_unbinds() {
    let mut rig = Rig::start(settings()).await;
    let mut peer = rig.bound(TRANSMITTER).await;
    peer.submit(1).await;
    peer.send([UNBIND, 0, 2], b"").await;
    peer.expect_nothing().await;
    rig.submission().await.reply.send(Ok(1)).unwrap();
    assert_eq!([peer.head().await, peer.head().await], [[SUBMIT | RESPONSE, 0, 1], [UNBIND | RESPONSE, 0, 2]]);

    let mut peer = rig.bound(TRANSMITTER).await;
    peer.submit(1).await;
    let submission = rig.submission().await;
    tokio::join!(biased; rig.server.shut_down(), async {
        submission.reply.send(Ok(2)).unwrap();
        assert_eq!([peer.head().await, peer.head().await], [[SUBMIT | RESPONSE, 0, 1], [UNBIND, 0, 1]]);
        peer.send([UNBIND | RESPONSE, 0, 1], b"").await;
        peer.expect_close().await;
    });
    assert_eq!(rig.server.sessions(), []);
}

#[tokio::test]
async fn a_peer_of_version_3_3_gets_no_optional_parameters() {
    let mut peer = Rig::start(settings()).await.connect().await;
    peer.send([RECEIVER, 0, 1], b"desk\0secret\0\0\x33\0\0\0").await;
    assert_eq!(peer.read().await.1, b"ffnd\0");
}

#[tokio::test]
#[expect(deprecated, reason = "ring is the only provider that is built")]
async fn a_tls_listener_serves_tls_alone() {
    let made = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    let key = PrivatePkcs8KeyDer::from(made.signing_key.serialize_der()).into();
    let config = ServerConfig::builder().with_no_client_auth().with_single_cert(vec![made.cert.der().clone()], key);
    let rig = Rig::start_with(settings(), Some(watch::channel(Arc::new(config.unwrap()).into()).1)).await;
    let mut roots = RootCertStore::empty();
    roots.add(made.cert.der().clone()).unwrap();
    let client =
        TlsConnector::from(Arc::new(ClientConfig::builder().with_root_certificates(roots).with_no_client_auth()));

    let mut plain = rig.connect().await;
    plain.send([RECEIVER, 0, 1], b"desk\0secret\0\0\x34\0\0\0").await;
    plain.0.read_to_end(&mut Vec::new()).await.ok();
    assert_eq!(rig.server.sessions(), []);

    let mut peer =
        Peer(Box::new(client.connect("localhost".try_into().unwrap(), rig.connect().await.0).await.unwrap()));
    assert_eq!(peer.bind(RECEIVER, "desk", "secret").await, 0);
    assert!(rig.server.sessions()[0].is_encrypted);
    let outcome = rig.deliver(message("Halt"));
    assert_eq!(peer.take(0).await, Sm::default().body());
    assert_eq!(outcome.await.unwrap(), Ok(()));
}
