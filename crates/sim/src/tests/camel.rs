//! The switch against a gsmSCF that says what the node does not.

use std::cell::RefCell;

use ffn_cap::{CellId, ErrorCode, Operation, ReleaseCallArg, SSN};
use ffn_map::subscriber_data::{Camel, Trigger};
use ffn_tcap::write_invoke;

use super::*;
use crate::switch::Dialled;

/// Ends each dialogue with these components.
#[derive(Default)]
struct Scripted(RefCell<Vec<u8>>);

impl Service for Scripted {
    fn network_of(&self, _: &Peer) -> Option<NetworkId> {
        Some(NetworkId::Home)
    }

    fn begin(self: Rc<Self>, incoming: Incoming<'_>) {
        incoming.end(&self.0.take());
    }
}

#[test]
fn a_radio_dials_by_its_trigger_and_only_an_instruction_counts() {
    run(async {
        let (stp, scf) = (stp(Kind::Tcp), Rc::new(Scripted::default()));
        let (_node, switch) = (serving(&stp, Kind::Tcp, SSN, scf.clone()).await, switch(&stp, Kind::Tcp, None).await);
        let (imsi, msisdn) = (IMSI.parse().unwrap(), "4918358000001".parse().unwrap());
        let radio = Radio::new(&switch, RadioConfig::cab(imsi, msisdn, switch::hlr(digits(NODE))));
        let number = Dialled { digits: digits("1200"), is_international: false };
        let cell = CellId { mcc: 262, mnc: 10, long_mnc: false, lac: 1, ci: Some(2) };
        let dial = async |service| radio.dial(service, number, cell).await.map(|instruction| instruction.to_string());
        let (call, sms) = (ffn_cap::Service::Call, ffn_cap::Service::Sms);

        let scf_number = AddressString::international(digits(NODE));
        let calls = Some(Trigger { scf: scf_number, service_key: 1, phase: 3, release_on_failure: false });
        let camel = Camel { calls, short_messages: None };
        switch.vlr.records.confirm(digits(IMSI), SubscriberData { camel, ..Default::default() });
        assert_eq!(dial(sms).await, Err(Fault::NoTrigger));
        assert_eq!(dial(call).await, Err(Fault::NoAnswer(Failure::Ended)));

        ErrorCode::MissingCustomerRecord.write_component(&mut scf.0.borrow_mut(), 1);
        assert_eq!(dial(call).await, Err(Fault::Cap(ErrorCode::MissingCustomerRecord)));

        write_invoke(&mut scf.0.borrow_mut(), 1, Operation::Connect, |_| {});
        assert!(matches!(dial(call).await, Err(Fault::Unreadable(_))));

        write_invoke(&mut scf.0.borrow_mut(), 1, Operation::FurnishChargingInformation, |_| {});
        write_invoke(&mut scf.0.borrow_mut(), 2, Operation::ReleaseCall, |out| ReleaseCallArg { cause: 21 }.write(out));
        assert_eq!(dial(call).await.unwrap(), "releaseCall with cause 21");

        radio.lose_coverage();
        assert_eq!(dial(call).await, Err(Fault::NoCoverage));
    });
}
