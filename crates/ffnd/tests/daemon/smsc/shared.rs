//! Two centres on one database.

use super::*;
use crate::redundancy::{pair_of, store_status};

#[test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
fn one_node_delivers_to_mobiles_and_the_other_takes_over_while_a_dispatcher_is_served_where_it_is_bound() {
    let (_database, mut a, mut b) = pair_of(Centre::with);
    let is_on_duty = |centre: &Centre| store_status(&centre.railway.node, "owns_signalling") == true;
    eventually("one node has the duty", || is_on_duty(&a) || is_on_duty(&b));
    if is_on_duty(&b) {
        std::mem::swap(&mut a, &mut b);
    }
    let mut desk = b.bind();
    b.railway.stp.attach(DRIVER, vlr()).unwrap();
    Post::by(DRIVER).send(&mut a.railway.stp, &submit("71234501", "Hi"));
    assert_eq!(desk.take(), "+4918358000001 > 71234501: Hi");

    let id = desk.submit(DESK, "+4918358000001", "Halt").unwrap();
    assert_eq!(Page::next(&mut a.railway.stp).shown(), "90004971234501: Halt");
    b.railway.stp.sync();
    assert!(b.railway.stp.unclaimed.is_empty());
    a.railway.node.kill();
    assert_eq!(shown_by(&mut b.railway.stp, DRIVER), "90004971234501: Halt");
    assert_eq!(desk.take(), format!("+4918358000001 > {DESK}: id:{id} stat:DELIVRD"));
}

#[test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
fn a_dispatcher_that_is_bound_to_both_nodes_gets_a_message_once() {
    let (_database, mut a, b) = pair_of(Centre::with);
    let (sender, taken) = std::sync::mpsc::channel();
    for mut desk in [a.bind(), b.bind()] {
        let sender = sender.clone();
        std::thread::spawn(move || desk.take_all(|text| sender.send(text).unwrap()));
    }
    drop(sender);
    for serial in 10..50 {
        assert_eq!(Post::by(DRIVER).send(&mut a.railway.stp, &submit("71234501", &serial.to_string())), "ok");
    }
    until_nothing_waits(&a.railway.node);
    drop((a, b));
    let mut taken: Vec<_> = taken.iter().collect();
    taken.sort();
    assert_eq!(taken, (10..50).map(|serial| format!("+4918358000001 > 71234501: {serial}")).collect::<Vec<_>>());
}
