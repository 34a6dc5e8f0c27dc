//! The switch of all mobiles: updateLocation, mo-forwardSM and mt-forwardSM in version 3.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use ffn_map::forward_sm::{self, ForwardSmArg};
use ffn_map::location::{CamelPhases, UpdateLocationArg};
use ffn_map::{AddressString, ApplicationContext, ContextKind, ErrorCode, Operation};
use ffn_sccp::MANAGEMENT_SSN;
use ffn_sms::{Address, Submit, Terminated, UserData};
use ffn_tcap::{Component, DialoguePortion, Header, Invoke, Message, TransactionId};
use ffn_tcap::{write_error, write_invoke, write_result};
use tokio::sync::{mpsc, oneshot};
use tokio::task::spawn_local;
use tokio::time::timeout;

use super::Post;
use super::ledger::{Handle, Letter, Party, Verdict, text};
use crate::history::{Mobile, Side};
use crate::stp::ANSWER_TIMEOUT;
use crate::system::until;
use crate::wire::{HLR_SSN, MSC_SSN, SWITCH_TITLE, VLR_SSN, packets};

pub(crate) const CENTRE: &str = "4918350000009";

#[derive(Default)]
pub(super) struct Switch {
    next_id: Cell<u32>,
    waiting: RefCell<HashMap<TransactionId, oneshot::Sender<Verdict>>>,
    /// The node's id for each of ours, from an empty Begin to the Continue that follows.
    opened: RefCell<HashMap<TransactionId, TransactionId>>,
}

impl Switch {
    fn new_id(&self) -> TransactionId {
        self.next_id.replace(self.next_id.get().wrapping_add(1)).into()
    }
}

impl Post {
    fn send(&self, node: Side, (from_ssn, to_ssn): (u8, u8), tcap: &[u8]) -> Result<()> {
        let reference = self.switch.next_id.get();
        packets((node.title(), to_ssn), from_ssn, tcap, reference)?.iter().try_for_each(|it| self.stp.send(node, it))
    }

    async fn ask(&self, node: Side, operation: Operation, argument: impl FnOnce(&mut Vec<u8>)) -> Result<Verdict> {
        let (kind, ssns) = match operation {
            Operation::UpdateLocation => (ContextKind::NetworkLocUp, (VLR_SSN, HLR_SSN)),
            _ => (ContextKind::ShortMsgMoRelay, (MSC_SSN, MSC_SSN)),
        };
        let (otid, mut tcap, (answered, answer)) = (self.switch.new_id(), Vec::new(), oneshot::channel());
        let request = DialoguePortion::request(ApplicationContext::new(kind, 3).name(), &[]);
        Header::Begin { otid }.write(&mut tcap, Some(&request), |out| write_invoke(out, 1, operation, argument));
        self.send(node, ssns, &tcap)?;
        self.switch.waiting.borrow_mut().insert(otid, answered);
        let verdict = tokio::select! {
            biased;
            answer = timeout(ANSWER_TIMEOUT, answer) => answer.with_context(|| format!("{operation}"))??,
            Ok(()) = until("the link is lost", async || Ok(!self.stp.is_active(node))) => Verdict::Unknown,
        };
        self.switch.waiting.borrow_mut().remove(&otid);
        Ok(verdict)
    }

    pub(super) async fn attach(&self, mobile: Mobile) -> Result<()> {
        let (imsi, title) = (mobile.imsi().parse()?, AddressString::international(SWITCH_TITLE.parse()?));
        let argument = UpdateLocationArg { imsi, msc: title, vlr: title, camel_phases: CamelPhases(0) };
        let verdict = self.ask(Side::A, Operation::UpdateLocation, |out| argument.write(out, 3)).await?;
        ensure!(verdict == Verdict::Accepted, "the location update of {mobile:?} is {verdict:?}");
        Ok(())
    }

    pub(super) async fn forward(&self, node: Side, letter: Letter) -> Result<(u32, Verdict)> {
        let Party::Mobile(mobile) = letter.from else { bail!("{letter:?} is not from a mobile") };
        let (serial, mut tpdu) = (self.ledger.borrow_mut().send(node, letter), Vec::new());
        let submit = Submit {
            reference: letter.report.unwrap_or(0),
            destination: Address::unknown(letter.to.number().parse()?),
            wants_report: letter.report.is_some(),
            rejects_duplicates: false,
            validity: None,
            data: UserData::from_text(&text(serial))?.pop().context("no text")?,
        };
        submit.write(&mut tpdu);
        let argument = ForwardSmArg {
            destination: forward_sm::Party::Centre(AddressString::international(CENTRE.parse()?)),
            origin: forward_sm::Party::Msisdn(AddressString::international(mobile.msisdn().parse()?)),
            tpdu: tpdu.into(),
            more_to_send: false,
            imsi: None,
        };
        let verdict = self.ask(node, Operation::MoForwardSm, |out| argument.write(out, 3)).await?;
        self.ledger.borrow_mut().decide(serial, verdict);
        Ok((serial, verdict))
    }

    pub(super) async fn relay(self: Rc<Self>, mut heard: mpsc::UnboundedReceiver<(Side, Vec<u8>)>) {
        while let Some((node, sccp)) = heard.recv().await {
            let post = Rc::clone(&self);
            spawn_local(async move { post.note_oddity(node, post.hear(node, &sccp).await) });
        }
    }

    async fn hear(&self, node: Side, octets: &[u8]) -> Result<()> {
        let sccp = ffn_sccp::Message::decode(octets)?;
        if sccp.called.ssn() == Some(MANAGEMENT_SSN) {
            return Ok(());
        }
        let (message, mut tcap) = (Message::decode(sccp.data)?, Vec::new());
        let components =
            message.components.map(Result::ok).collect::<Option<Vec<_>>>().context("a broken component")?;
        let accept = DialoguePortion::accept(ApplicationContext::new(ContextKind::ShortMsgMtRelay, 3).name());
        let (dtid, verdict) = match (message.header, components.as_slice()) {
            (Header::Begin { otid: dtid }, []) => {
                let otid = self.switch.new_id();
                self.switch.opened.borrow_mut().insert(otid, dtid);
                Header::Continue { otid, dtid }.write(&mut tcap, Some(&accept), |_| {});
                return self.reply(node, (MSC_SSN, MSC_SSN), &tcap);
            }
            (Header::Begin { otid }, [Component::Invoke(it)]) => {
                return self.deliver(node, otid, Some(&accept), it).await;
            }
            (Header::Continue { otid, dtid }, [Component::Invoke(invoke)]) => {
                if self.switch.opened.borrow_mut().remove(&dtid) == Some(otid) {
                    return self.deliver(node, otid, None, invoke).await;
                }
                let inserted = |out: &mut _| write_result(out, invoke.id, Operation::InsertSubscriberData, |_| {});
                Header::Continue { otid: dtid, dtid: otid }.write(&mut tcap, None, inserted);
                return self.reply(node, (VLR_SSN, HLR_SSN), &tcap);
            }
            (Header::End { dtid }, [Component::ReturnResult(_)]) => (dtid, Verdict::Accepted),
            (Header::End { dtid }, [Component::ReturnError(_)]) => (dtid, Verdict::Refused),
            (Header::Abort { dtid, .. }, []) => (dtid, Verdict::Unknown),
            other => bail!("{other:?}"),
        };
        self.switch.waiting.borrow_mut().remove(&dtid).map(|asker| asker.send(verdict));
        Ok(())
    }

    fn reply(&self, node: Side, ssns: (u8, u8), tcap: &[u8]) -> Result<()> {
        if self.stp.is_active(node) { self.send(node, ssns, tcap) } else { Ok(()) }
    }

    async fn deliver(
        &self,
        node: Side,
        dtid: TransactionId,
        dialogue: Option<&DialoguePortion<'_>>,
        invoke: &Invoke<'_>,
    ) -> Result<()> {
        ensure!(Operation::of(invoke.operation) == Some(Operation::MtForwardSm), "{invoke:?}");
        let Some(is_taken) = self.considers(node).await else { return Ok(()) };
        if is_taken {
            self.take_tpdu(&ForwardSmArg::decode(invoke.parameter)?)?;
        }
        let mut tcap = Vec::new();
        Header::End { dtid }.write(&mut tcap, dialogue, |out| match is_taken {
            true => write_result(out, invoke.id, Operation::MtForwardSm, |_| {}),
            false => write_error(out, invoke.id, ErrorCode::SubscriberBusyForMtSms, |_| {}),
        });
        self.reply(node, (MSC_SSN, MSC_SSN), &tcap)
    }

    fn take_tpdu(&self, argument: &ForwardSmArg<'_>) -> Result<()> {
        let is_meant =
            |it: &Mobile| it.imsi().parse().is_ok_and(|imsi| argument.destination == forward_sm::Party::Imsi(imsi));
        let (mobile, mut ledger) =
            (Mobile::all().find(is_meant).context("a message for nobody")?, self.ledger.borrow_mut());
        match Terminated::decode(&argument.tpdu)? {
            Terminated::Deliver(it) => {
                ledger.arrive(Party::Mobile(mobile), &it.originator.to_string(), &it.data.text().unwrap_or_default());
            }
            Terminated::StatusReport(report) => {
                ensure!(report.status == 0, "{report:?}");
                ledger.confirm(Handle::Reference(mobile, report.reference));
            }
        }
        Ok(())
    }
}
