//! The flows of TS 103 418 clause 7. Network A is the German node, B the French, and MS-1 the driver, who is in France.

use super::*;
use crate::scp::{FRENCH_CELL, instruction, start_sending};

const A: usize = 0;
const B: usize = 1;
const FRENCH_CENTRE: &str = "33669000009";
const FRENCH_DRIVER: Mobile = Mobile { imsi: "208140000000001", msisdn: "33669800001" };
const FRENCH_TRAIN: &str = "03325555501";
const CELLS: &str = "mcc,mnc,lac,ci,short_code,functional_number,phone_number
208,14,6699,*,1200,,33669800001
208,14,6699,*,1300,03371234501,
208,14,6699,*,1400,,33669700001
";

/// Two nodes, and the routes between them. The test plays only the switches.
struct Border([Centre; 2]);

impl Border {
    fn new() -> Self {
        let french = [
            ("4918350000001\"\ninternational_code = \"049\"", "33669000001\"\ninternational_code = \"033\""),
            ("ffn = \"33669000001\"\n", ""),
            ("point_codes", "ffn = \"4918350000001\"\npoint_codes"),
            ("\"0497*\", \"+4918357*\"", "\"0337*\", \"+336697*\""),
        ];
        let subscribers = "imsi,msisdn,classes\n208140000000001,33669800001,A";
        let mut border = Self([Centre::new(), Centre::start(&french, |it| Railway::for_subscribers(subscribers, it))]);
        assert_eq!(border.node(B).import("cells", CELLS).status, 200);
        border.stp(A).attach(DRIVER, french_vlr()).unwrap();
        border.stp(B).attach(FRENCH_DRIVER, french_vlr()).unwrap();
        border.register(B, FRENCH_DRIVER, FRENCH_TRAIN);
        border.register(A, DRIVER, FRENCH_FN);
        border
    }

    fn stp(&mut self, side: usize) -> &mut Stp {
        &mut self.0[side].railway.stp
    }

    fn node(&self, side: usize) -> &Process {
        &self.0[side].railway.node
    }

    /// Passes on what the nodes send each other.
    fn relay(&mut self) {
        for (from, to, prefix, centre) in [(A, B, "33669", FRENCH_CENTRE), (B, A, "491835", CENTRE)] {
            self.stp(from).sync();
            let is_for_node = |tcap: &mut Tcap| {
                let called = title(tcap.called);
                called.starts_with(prefix)
                    && (tcap.called.view().ssn() == Some(6) || called == centre || called.ends_with("000001"))
            };
            for tcap in self.stp(from).unclaimed.extract_if(.., is_for_node).collect::<Vec<_>>() {
                self.stp(to).send_tcap_to(tcap.called, tcap.calling, &tcap.octets);
            }
        }
    }

    /// Relays until this node has sent something to a switch.
    fn after_relay(&mut self, side: usize) -> &mut Stp {
        eventually("a node turns to a switch", || {
            self.relay();
            !self.stp(side).unclaimed.is_empty()
        });
        self.stp(side)
    }

    fn register(&mut self, home: usize, mobile: Mobile, number: &str) {
        let (operation, text) = (Operation::ProcessUnstructuredSsRequest, format!("**214*{number}***#"));
        let id = self.stp(home).start_operation(french_vlr(), Some(e212(mobile.imsi)), operation, ussd_argument(&text));
        assert_eq!(self.after_relay(home).answer_to(id).outcome(), "01");
    }

    /// As VMSC-B: asks the driver's home node, and does as it says. Returns the centre that took the message.
    fn send(&mut self, dialled: &str, text: &str) -> usize {
        let id = start_sending(self.stp(A), dialled, FRENCH_CELL);
        let told = instruction(self.after_relay(A), id);
        let (to, centre) = told.split_once(' ').unwrap_or((dialled, &told));
        let (side, centre) = if centre.ends_with(CENTRE) { (A, CENTRE) } else { (B, FRENCH_CENTRE) };
        let post = Post { switch: address("33669000008", 8), centre, ..Post::by(DRIVER) };
        let id = post.start(self.stp(side), written(|out| reported(to, text).write(out)));
        assert_eq!(self.after_relay(side).answer_to(id).outcome(), "ok");
        side
    }

    fn shown_by(&mut self, centre: usize, mobile: Mobile, vlr: Address) -> String {
        let page = Page::taken(self.after_relay(centre));
        assert_eq!((&*page.imsi, title(page.asked.called)), (mobile.imsi, title(vlr)));
        page.shown()
    }
}

#[test]
fn ts_103_418_7_2_from_a_roamer_to_a_short_code_that_is_a_mobile() {
    let mut border = Border::new();
    assert_eq!(border.send("1200", "Signal at danger"), B);
    assert_eq!(border.shown_by(B, FRENCH_DRIVER, french_vlr()), "90003320987601: Signal at danger");
    assert_eq!(border.shown_by(B, DRIVER, french_vlr()), "report 7 on +33669800001#1200: 00");
}

#[test]
fn ts_103_418_7_3_from_a_roamer_to_a_short_code_that_is_a_dispatcher() {
    let mut border = Border::new();
    let mut desk = border.0[B].bind();
    for (code, to) in [("1300", "90003371234501#1300"), ("1400", "+33669700001#1400")] {
        assert_eq!(border.send(code, "Ready to depart"), B);
        assert_eq!(desk.take(), format!("90003320987601 > {to}: Ready to depart"));
        assert_eq!(border.shown_by(B, DRIVER, french_vlr()), format!("report 7 on {to}: 00"));
    }
}

#[test]
fn ts_103_418_7_4_1_from_a_roamer_to_a_functional_number_of_the_visited_network() {
    let mut border = Border::new();
    for dialled in ["25555501", "90003325555501"] {
        assert_eq!(border.send(dialled, "Wait for me"), B);
        assert_eq!(border.shown_by(B, FRENCH_DRIVER, french_vlr()), "90003320987601: Wait for me");
        assert_eq!(border.shown_by(B, DRIVER, french_vlr()), format!("report 7 on {dialled}: 00"));
    }
    let mut desk = border.0[B].bind();
    assert_eq!(border.send("71234501", "Stopped"), B);
    assert_eq!(desk.take(), "90003320987601 > 71234501: Stopped");
}

#[test]
fn ts_103_418_7_4_2_from_a_roamer_to_a_functional_number_at_home() {
    let mut border = Border::new();
    border.stp(A).attach(RELIEF, vlr()).unwrap();
    border.stp(A).register(RELIEF, FN);
    for shown in ["90003320987601", "90004939100000101"] {
        assert_eq!(border.send("90004921234501", "Running late"), A);
        assert_eq!(border.shown_by(A, RELIEF, vlr()), format!("{shown}: Running late"));
        assert_eq!(border.shown_by(A, DRIVER, french_vlr()), "report 7 on 90004921234501: 00");
        border.node(A).run("number set 04939100000101 4918358000001");
    }
}

#[test]
fn ts_103_418_7_5_from_a_dispatcher_to_a_train_abroad_under_its_number_of_either_network() {
    let mut border = Border::new();
    let mut desk = border.0[A].bind();
    border.node(A).run("number set 04939100000101 4918358000001");
    let id = desk.submit(DESK, "39100000101", "Call the depot").unwrap();
    assert_eq!(border.shown_by(A, DRIVER, french_vlr()), "90004971234501: Call the depot");
    assert_eq!(desk.take(), format!("39100000101 > {DESK}: id:{id} stat:DELIVRD"));

    for (to, mobile) in [(FRENCH_FN, DRIVER), (FRENCH_TRAIN, FRENCH_DRIVER)] {
        let id = border.submit(&mut desk, to).unwrap();
        assert_eq!(border.shown_by(A, mobile, french_vlr()), "90004971234501: Halt");
        assert_eq!(desk.take(), format!("{to} > {DESK}: id:{id} stat:DELIVRD"));
    }
    assert_eq!(border.submit(&mut desk, "03329999901"), Err(dispatcher::INVALID_DESTINATION));
}

#[test]
fn the_hlr_of_the_other_network_alerts_the_centre_that_found_its_mobile_absent() {
    let mut border = Border::new();
    let mut desk = border.0[A].bind();
    border.submit(&mut desk, FRENCH_TRAIN).unwrap();
    Page::next(border.after_relay(A)).fail(border.stp(A), UserError::Plain(ErrorCode::AbsentSubscriberSm));
    eventually("the French HLR is told", || {
        border.relay();
        border.node(A).listed("messages", "last_failure").concat().contains("absent")
    });
    border.stp(B).attach(FRENCH_DRIVER, french_vlr()).unwrap();
    assert_eq!(border.shown_by(A, FRENCH_DRIVER, french_vlr()), "90004971234501: Halt");
}

#[test]
fn ts_29_002_12_3_and_12_6_an_alert_under_the_main_number_wakes_a_message_to_the_data_number() {
    for is_attached in [true, false] {
        let mut border = Border::new();
        border.node(B).run("subscriber set 208140000000001 --data-msisdn 33669820001");
        if !is_attached {
            border.node(B).run("subscriber cancel-location 208140000000001");
            let cancel = border.stp(B).opened();
            border.stp(B).grant(&cancel, |_| {});
        }
        border.0[A].bind().submit(DESK, "+33669820001", "Halt").unwrap();
        if is_attached {
            Page::next(border.after_relay(A)).fail(border.stp(A), UserError::Plain(ErrorCode::AbsentSubscriberSm));
        }
        eventually("it has failed", || {
            border.relay();
            border.node(A).listed("messages", "last_failure").concat().contains("absent")
        });
        border.stp(B).attach(FRENCH_DRIVER, french_vlr()).unwrap();
        assert_eq!(border.shown_by(A, FRENCH_DRIVER, french_vlr()), "90004971234501: Halt");
        let report = border.stp(A).opened();
        let outcome =
            ffn_map::short_message::ReportDeliveryStatusArg::decode(report.invoke().parameter).unwrap().outcome;
        assert_eq!(outcome, ffn_map::short_message::DeliveryOutcome::SuccessfulTransfer);
    }
}

#[test]
fn ts_103_418_5_3_a_national_number_is_one_of_the_network_that_the_sender_is_in() {
    let mut border = Border::new();
    border.node(A).run("number set 04925555501 4918358000002");
    for dialled in ["25555501", "800001"] {
        let post = Post { switch: address("33669000008", 8), ..Post::by(DRIVER) };
        let id = post.start(border.stp(A), written(|out| submit(dialled, "Hi").write(out)));
        assert_eq!(border.after_relay(A).answer_to(id).outcome(), "ok");
        assert_eq!(border.shown_by(A, FRENCH_DRIVER, french_vlr()), "90003320987601: Hi");
    }
}

impl Border {
    /// The centre asks the other FFN before it answers.
    fn submit(&mut self, desk: &mut Dispatcher, to: &str) -> Result<String, u32> {
        std::thread::scope(|scope| {
            let submitted = scope.spawn(|| desk.submit(DESK, to, "Halt"));
            eventually("the centre answers", || {
                self.relay();
                submitted.is_finished()
            });
            submitted.join().unwrap()
        })
    }
}
