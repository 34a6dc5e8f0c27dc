//! FMm: the HLR's share of Follow Me (FFFS 5.2.5, 5.3.5, 5.4.5).

use ffn_digits::Digits;

use crate::fmf::Order;
use crate::{
    Action, Answer, BulkReport, BulkSyntax, Directory, FunctionCode, Imsi, Ledger, Location, Msisdn, Operation,
    Outcome, Record, Refusal, Request, Rules, StoreFault, Subscriber,
};

/// Where a request goes that has passed the HLR's checks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Route {
    Local(Order),
    Relay(Relay),
}

/// Checks subscription, string, number and class, in this order. `request` is the parsed string or what is wrong with
/// it. `own_ffn` is the directory of the FFN in this process, if there is one.
pub fn check(
    rules: &Rules,
    own_ffn: Option<&impl Directory>,
    subscriber: Subscriber,
    request: Result<Request<'_>, Refusal>,
) -> Result<Route, Refusal> {
    if !subscriber.has_follow_me() {
        return Err(Refusal::NotSubscribed);
    }
    let request = request?;
    let Request { operation, number, .. } = request;
    if let Some(directory) = own_ffn.filter(|_| number.is_of(rules.networks.home().code)) {
        return Order::from_own_hlr(rules, directory, subscriber, &request).map(Route::Local);
    }
    let network = rules.networks.of_number(number).ok_or(Refusal::NoFfn)?;
    let ffn = network.ffn.ok_or(Refusal::NoFfn)?;
    if !network.lengths.allow(number) {
        return Err(Refusal::MalformedNumber);
    }
    let permit = |number| {
        let function = rules.open_function(number, operation)?;
        subscriber.may(operation, function).map(|()| function)
    };
    let initiator = subscriber.msisdn_for(permit(number)?.service);
    let listed = rules.bulk.list(&request).unwrap_or_default();
    let (kept, withheld): (Vec<_>, Vec<_>) =
        listed.iter().partition(|code| permit(number.with_function(**code)).is_ok());
    // An empty list may not be deregistered (FFFS 5.3.2), so that request goes on as a plain one.
    let made_plain = !withheld.is_empty() && kept.is_empty() && operation == Operation::Deregister;
    let rewritten = (!withheld.is_empty()).then(|| {
        let additional = if made_plain { String::new() } else { rules.bulk.additional(&kept) };
        Request { additional: &additional, ..request }.to_string()
    });
    Ok(Route::Relay(Relay { ffn, initiator, operation, rewritten, withheld, made_plain }))
}

/// A request on its way to another FFN.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Relay {
    pub ffn: Digits,
    pub initiator: Msisdn,
    pub operation: Operation,
    /// The string to send, where it is not the mobile's own.
    pub rewritten: Option<String>,
    /// Function codes of a bulk request that are outside the subscriber's classes.
    withheld: Vec<FunctionCode>,
    made_plain: bool,
}

impl Relay {
    /// The answer for the mobile, where it is not the FFN's own: withheld codes join the list of failures.
    pub fn amend(&self, answer: &Answer, syntax: &BulkSyntax) -> Option<String> {
        let lead_driver = vec![FunctionCode::LEAD_DRIVER];
        let (outcome, mut report) = match answer {
            Answer::Bulk(outcome, report) if !self.withheld.is_empty() => (*outcome, report.clone()),
            Answer::Code(Outcome::DEREGISTERED) if self.made_plain => {
                (Outcome::BULK_DEREGISTERED, BulkReport { done: lead_driver, failed: vec![] })
            }
            Answer::Code(Outcome::NOT_HELD | Outcome::NOT_THE_HOLDER) if self.made_plain => {
                (Outcome::BULK_DEREGISTERED, BulkReport { done: vec![], failed: lead_driver })
            }
            _ => return None,
        };
        for code in &self.withheld {
            // An enhanced FFN may have answered for the code out of its own list.
            if !report.done.contains(code) && !report.failed.contains(code) {
                report.failed.push(*code);
            }
        }
        Some(Answer::Bulk(outcome, report).text(syntax))
    }
}

/// Remembers the VLR through which a subscriber was heard, so that notifications find it. A location update counts more.
pub fn locate(ledger: &mut dyn Ledger, imsi: Imsi, vlr: Location) -> Result<(), StoreFault> {
    let Some(subscriber) = ledger.subscriber(imsi)? else { return Ok(()) };
    if ledger.home_record(imsi)?.attachment.is_some() || !ledger.put_location(imsi, vlr)? {
        return Ok(());
    }
    ledger.record(Record { msisdn: Some(subscriber.msisdn), imsi: Some(imsi), ..Record::new(Action::Located) })
}

#[cfg(test)]
mod tests;
