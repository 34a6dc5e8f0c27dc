//! What a VLR asks of an HLR for a visitor: vectors, the location update, and lost data (TS 29.002 19.1.1, 19.3.1).

use std::fmt;

use ffn_auc::{Card, Refusal};
use ffn_digits::Digits;
use ffn_eirene::Imsi;
use ffn_map::authentication::{SendAuthenticationInfoArg, Vectors};
use ffn_map::dialogue::Open;
use ffn_map::location::{CamelPhases, RestoreDataArg, UpdateLocationArg};
use ffn_map::subscriber_data::SubscriberData;
use ffn_map::{ApplicationContext, ContextKind, Operation};
use ffn_sccp::Address;
use ffn_stack::{Failure, Indication, Request, Stack};
use ffn_tcap::{InvokeProblem, Reject};

use super::records::Summary;
use super::{Fault, Switch, VLR_SSN, Vlr, unreadable};

/// How a card proved itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub enum Proof {
    #[strum(to_string = "a triplet")]
    Triplet,
    #[strum(to_string = "a quintuplet")]
    Quintuplet,
    #[strum(to_string = "a quintuplet after resynchronisation")]
    Resynchronised,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Attached {
    /// `None` without a card.
    pub proof: Option<Proof>,
    pub vlr: Digits,
    /// The version of updateLocation that the HLR took.
    pub version: u8,
    pub data: SubscriberData,
}

impl fmt::Display for Attached {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "attached at VLR {} (MAP version {}), ", self.vlr, self.version)?;
        match self.proof {
            Some(proof) => write!(f, "authenticated by {proof}")?,
            None => f.write_str("not authenticated")?,
        }
        write!(f, "\n{}", Summary(&self.data))
    }
}

impl Switch {
    /// As the VLR: authenticates the card, if there is one, and updates the location, in `version` or a lower one.
    pub async fn attach(
        &self,
        hlr: Address,
        imsi: Imsi,
        card: Option<&mut Card>,
        version: u8,
    ) -> Result<Attached, Fault> {
        let imsi = imsi.digits();
        let proof = match card {
            Some(card) => Some(self.authenticate(hlr, imsi, card, version).await?),
            None => None,
        };
        let argument = UpdateLocationArg { imsi, msc: self.own, vlr: self.own, camel_phases: CamelPhases::ALL };
        let request = self.vlr.request(hlr, ContextKind::NetworkLocUp, version, Operation::UpdateLocation);
        let (data, version) = fetch_data(&self.stack, request, |out, version| argument.write(out, version)).await?;
        self.vlr.records.confirm(imsi, data.clone());
        Ok(Attached { proof, vlr: self.own.digits, version, data })
    }

    /// TS 33.102 6.3.3, and once 6.3.5 if the card is ahead.
    async fn authenticate(&self, hlr: Address, imsi: Digits, card: &mut Card, version: u8) -> Result<Proof, Fault> {
        let request = self.vlr.request(hlr, ContextKind::InfoRetrieval, version, Operation::SendAuthenticationInfo);
        let mut argument = SendAuthenticationInfoArg::new(imsi, 1);
        let (no_vectors, wrong) = ("the HLR has no keys for this IMSI", "the HLR expects another card's answer");
        for proof in [Proof::Quintuplet, Proof::Resynchronised] {
            let answer = self.stack.request(request, |out, version| argument.write(out, version)).await?;
            let vector = match Vectors::decode(&answer.parameter).map_err(unreadable)? {
                Vectors::Quintuplets(all) => *all.first().ok_or(Fault::Authentication(no_vectors))?,
                Vectors::Triplets(all) => {
                    let vector = all.first().ok_or(Fault::Authentication(no_vectors))?;
                    let is_right = card.answer_gsm(vector.rand) == vector.sres;
                    return is_right.then_some(Proof::Triplet).ok_or(Fault::Authentication(wrong));
                }
            };
            match card.answer(vector.rand, vector.autn) {
                Ok(response) => return (response == vector.xres).then_some(proof).ok_or(Fault::Authentication(wrong)),
                Err(Refusal::Mac) => return Err(Fault::Authentication("the HLR does not have the card's keys")),
                Err(Refusal::Stale(auts)) => argument.resynchronisation = Some((vector.rand, auts)),
            }
        }
        Err(Fault::Authentication("the sequence number is stale even after resynchronisation"))
    }
}

impl Vlr {
    pub(super) async fn restore(&self, stack: &Stack, hlr: Address, imsi: Digits, version: u8) {
        let argument = RestoreDataArg { imsi, camel_phases: CamelPhases::ALL };
        let request = self.request(hlr, ContextKind::NetworkLocUp, version, Operation::RestoreData);
        // After a failure there is still no record, so the next call tries again.
        if let Ok((data, _)) = fetch_data(stack, request, |out, version| argument.write(out, version)).await {
            self.records.restore(imsi, data);
        }
    }

    pub(super) fn request(&self, called: Address, kind: ContextKind, version: u8, operation: Operation) -> Request {
        let (context, open) = (ApplicationContext::new(kind, version), Open::default());
        Request { local_ssn: VLR_SSN, called, context, lowest_version: 2, open, operation, timeout: self.timeout }
    }
}

/// Invokes the operation, and takes the data that the HLR inserts before its result. Returns the version too.
async fn fetch_data(
    stack: &Stack,
    request: Request,
    argument: impl Fn(&mut Vec<u8>, u8),
) -> Result<(SubscriberData, u8), Failure> {
    let fetched = stack.converse(request, async |dialogue, version| {
        let asked = dialogue.invoke(request.operation, request.timeout, |out| argument(out, version))?;
        let mut data = SubscriberData::default();
        loop {
            let mut answer = Vec::new();
            match dialogue.next().await? {
                Indication::Outcome { id, outcome } if id == asked => return outcome.map(|_| (data, version)),
                Indication::Invoke { id, operation, parameter } => match Operation::of(operation) {
                    Some(Operation::InsertSubscriberData) => match data.add(&parameter) {
                        Ok(()) => ffn_tcap::write_result(&mut answer, id, operation, |_| {}),
                        Err(_) => Reject::invoke(id, InvokeProblem::MistypedParameter).write(&mut answer),
                    },
                    _ => Reject::invoke(id, InvokeProblem::UnrecognizedOperation).write(&mut answer),
                },
                _ => continue,
            }
            // The outcome may already be here, behind a closing message.
            _ = dialogue.send(&answer);
        }
    });
    fetched.await
}
