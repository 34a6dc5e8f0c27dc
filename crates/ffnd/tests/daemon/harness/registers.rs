//! The VLRs and SMS centres behind the STP, as an HLR meets them.

use ffn_map::location::{CamelPhases, UpdateLocationArg};
use ffn_map::subscriber_data::SubscriberData;
use ffn_map::{ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_sccp::Address;
use ffn_tcap::{Component, DialoguePortion, Header, Invoke, TransactionId, write_invoke, write_result};

use super::{Mobile, Stp, Tcap, address, digits, e164, written};

pub(crate) fn french_vlr() -> Address {
    address("33669000007", 7)
}

pub(crate) fn title(address: Address) -> String {
    address.view().digits().unwrap().to_string()
}

impl Tcap {
    pub(crate) fn invoke(&self) -> Invoke<'_> {
        let [Component::Invoke(invoke)] = self.components()[..] else { panic!("{self:?}") };
        invoke
    }

    pub(crate) fn operation(&self) -> Operation {
        Operation::of(self.invoke().operation).unwrap()
    }

    /// The parameter of the first component, or its error.
    pub(crate) fn answer(&self) -> Result<&[u8], ErrorCode> {
        assert!(matches!(self.message().header, Header::End { .. }), "{self:?}");
        match self.components()[0] {
            Component::ReturnResult(result) => Ok(result.parameter),
            Component::ReturnError(error) => Err(ErrorCode::of(error.error).unwrap()),
            other => panic!("{other:?}"),
        }
    }
}

impl Stp {
    pub(crate) fn start(
        &mut self,
        from: Address,
        (kind, version): (ContextKind, u8),
        operation: Operation,
        argument: impl FnOnce(&mut Vec<u8>),
    ) -> TransactionId {
        let dialogue = DialoguePortion::request(ApplicationContext::new(kind, version).name(), &[]);
        self.begin(from, Some(dialogue), &written(|out| write_invoke(out, 1, operation, argument)))
    }

    pub(crate) fn ask(
        &mut self,
        from: Address,
        context: (ContextKind, u8),
        operation: Operation,
        argument: impl FnOnce(&mut Vec<u8>),
    ) -> Tcap {
        let id = self.start(from, context, operation, argument);
        self.answer_to(id)
    }

    pub(crate) fn start_attach(&mut self, mobile: Mobile, vlr: Address, version: u8) -> TransactionId {
        let number = e164(&title(vlr));
        let argument =
            UpdateLocationArg { imsi: digits(mobile.imsi), msc: number, vlr: number, camel_phases: CamelPhases(0b110) };
        let context = (ContextKind::NetworkLocUp, version);
        self.start(vlr, context, Operation::UpdateLocation, |out| argument.write(out, version))
    }

    /// Acknowledges each part of the data, until the node ends the dialogue.
    pub(crate) fn take_data(&mut self, id: TransactionId) -> Result<SubscriberData, ErrorCode> {
        let mut data = SubscriberData::default();
        loop {
            let message = self.answer_to(id);
            if matches!(message.message().header, Header::End { .. }) {
                return message.answer().map(|_| data);
            }
            assert!(!message.segmented && message.operation() == Operation::InsertSubscriberData);
            data.add(message.invoke().parameter).unwrap();
            self.acknowledge(&message, id);
        }
    }

    pub(crate) fn attach(&mut self, mobile: Mobile, vlr: Address) -> Result<SubscriberData, ErrorCode> {
        let id = self.start_attach(mobile, vlr, 3);
        self.take_data(id)
    }

    /// Sends an empty result in a Continue.
    pub(crate) fn acknowledge(&mut self, asked: &Tcap, otid: TransactionId) {
        let header = Header::Continue { otid, dtid: asked.message().header.otid().unwrap() };
        let result = written(|out| write_result(out, asked.invoke().id, asked.operation(), |_| {}));
        self.send(asked.called, header, acceptance(asked), &result);
    }

    /// Ends a dialogue that the node has opened with a result.
    pub(crate) fn grant(&mut self, asked: &Tcap, parameter: impl FnOnce(&mut Vec<u8>)) {
        self.end(asked, &written(|out| write_result(out, asked.invoke().id, asked.operation(), parameter)));
    }

    pub(crate) fn end(&mut self, asked: &Tcap, components: &[u8]) {
        let dtid = asked.message().header.otid().unwrap();
        self.send(asked.called, Header::End { dtid }, acceptance(asked), components);
    }
}

fn acceptance(asked: &Tcap) -> Option<DialoguePortion<'static>> {
    let message = asked.message();
    message.dialogue.filter(|_| matches!(message.header, Header::Begin { .. }))?.context().map(DialoguePortion::accept)
}
