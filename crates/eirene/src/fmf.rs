//! FMf: the FFN's share of Follow Me (FFFS 5.2.6, 5.3.6, 5.4.6, 6.4).

use std::collections::BTreeSet;

use ffn_digits::Digits;

use crate::{
    Action, Answer, BulkReport, Claim, Directory, Function, FunctionCode, FunctionalNumber, Ledger, Location, Msisdn,
    Operation, Outcome, Record, Refusal, Registration, Release, Request, Root, Rules, Source, StoreFault, Subscriber,
    notification,
};

/// The holder to whom a call to these digits is forwarded.
#[inline]
pub fn forward(rules: &Rules, directory: &impl Directory, dialled: Digits) -> Option<Msisdn> {
    let number = rules.networks.dialled(dialled).filter(|number| number.is_of(rules.networks.home().code))?;
    directory.registration(number).map(|registration| registration.holder)
}

/// A request that has passed every check which needs no transaction.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Order {
    pub operation: Operation,
    pub number: FunctionalNumber,
    pub initiator: Msisdn,
    /// Known where the HLR is in this process.
    subscriber: Option<Subscriber>,
    bulk: Option<Vec<FunctionCode>>,
}

/// The subscription changed between the checks and the transaction. The mobile may simply try again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SubscriptionChanged;

type Verdict = Result<Result<(), Refusal>, StoreFault>;

impl Order {
    /// Checks a request from another node's HLR, whose job the class checks were.
    pub fn from_hlr(
        rules: &Rules,
        directory: &impl Directory,
        hlr: Location,
        initiator: Msisdn,
        request: Result<Request<'_>, Refusal>,
    ) -> Result<Self, Refusal> {
        let initiators_network = rules.networks.of_digits(initiator.digits()).map(|network| network.code);
        if initiators_network.is_none() || initiators_network != rules.networks.of_node(hlr).map(|network| network.code)
        {
            return Err(Refusal::ForeignInitiator);
        }
        let request @ Request { operation, number, .. } = request?;
        check_number(rules, directory, &request)?;
        Ok(Self { operation, number, initiator, subscriber: None, bulk: rules.bulk.list(&request) })
    }

    pub(crate) fn from_own_hlr(
        rules: &Rules,
        directory: &impl Directory,
        subscriber: Subscriber,
        request: &Request<'_>,
    ) -> Result<Self, Refusal> {
        let Request { operation, number, .. } = *request;
        let function = check_number(rules, directory, request)?;
        subscriber.may(operation, function)?;
        let initiator = subscriber.msisdn_for(function.service);
        Ok(Self { operation, number, initiator, subscriber: Some(subscriber), bulk: rules.bulk.list(request) })
    }

    /// The answer, if this is an interrogation. Every other order needs [`Self::execute`].
    #[inline]
    pub fn interrogate(&self, directory: &impl Directory) -> Option<Answer> {
        (self.operation == Operation::Interrogate).then(|| match directory.registration(self.number) {
            Some(registration) => Answer::Holder(registration.holder),
            None => Refusal::NotHeld.into(),
        })
    }

    /// `text` is the string as it came, for the record of a refusal.
    pub fn execute(
        &self,
        rules: &Rules,
        ledger: &mut dyn Ledger,
        text: &str,
    ) -> Result<Result<Answer, SubscriptionChanged>, StoreFault> {
        if let Some(checked) = self.subscriber
            && ledger.subscriber(checked.imsi)? != Some(checked)
        {
            return Ok(Err(SubscriptionChanged));
        }
        let (single, bulk) = match self.operation {
            Operation::Register => (Outcome::REGISTERED, Outcome::BULK_REGISTERED),
            _ => (Outcome::DEREGISTERED, Outcome::BULK_DEREGISTERED),
        };
        Ok(Ok(match &self.bulk {
            Some(listed) => Answer::Bulk(bulk, self.execute_bulk(rules, ledger, text, listed)?),
            None => {
                self.execute_one(rules, ledger, text, self.number)?.map_or_else(Answer::from, |()| Answer::Code(single))
            }
        }))
    }

    fn execute_bulk(
        &self,
        rules: &Rules,
        ledger: &mut dyn Ledger,
        text: &str,
        listed: &[FunctionCode],
    ) -> Result<BulkReport, StoreFault> {
        let provisioned = match Root::of(self.number) {
            Some(root) if self.operation == Operation::Register => ledger.function_list(root)?,
            _ => None,
        };
        let further = provisioned.as_deref().unwrap_or(listed);
        let mut report = BulkReport::default();
        // Backwards, so that 01 is the latest registration and therefore the one presented.
        for &code in further.iter().rev().chain([&FunctionCode::LEAD_DRIVER]) {
            match self.execute_one(rules, ledger, text, self.number.with_function(code))? {
                Ok(()) => report.done.insert(0, code),
                Err(_) => report.failed.insert(0, code),
            }
        }
        Ok(report)
    }

    fn execute_one(&self, rules: &Rules, ledger: &mut dyn Ledger, text: &str, number: FunctionalNumber) -> Verdict {
        let verdict = self.attempt(rules, ledger, number)?;
        if let Err(refusal) = verdict {
            ledger.record(Record {
                number: Some(number),
                msisdn: Some(self.initiator),
                imsi: self.subscriber.map(|subscriber| subscriber.imsi),
                request: Some(text.to_owned()),
                ..Record::refusal(refusal)
            })?;
        }
        Ok(verdict)
    }

    fn attempt(&self, rules: &Rules, ledger: &mut dyn Ledger, number: FunctionalNumber) -> Verdict {
        if ledger.is_barred(number)? {
            return Ok(Err(Refusal::Barred));
        }
        let permitted = rules
            .open_function(number, self.operation)
            .and_then(|function| self.subscriber.map_or(Ok(()), |subscriber| subscriber.may(self.operation, function)));
        match (permitted, self.operation) {
            (Err(refusal), _) => Ok(Err(refusal)),
            (_, Operation::Register) => self.register(rules, ledger, number),
            (_, Operation::Deregister) => self.deregister(ledger, number),
            (_, Operation::ForceOut { holder }) => self.force_out(ledger, number, holder),
            (_, Operation::Interrogate) => Err(StoreFault::new("an interrogation changes nothing")),
        }
    }

    fn register(&self, rules: &Rules, ledger: &mut dyn Ledger, number: FunctionalNumber) -> Verdict {
        if let Some(limit) = rules.max_groups {
            let held = ledger.held_by(self.initiator)?.into_iter().filter(|held| held.source == Source::Mobile);
            let roots: BTreeSet<Digits> = held.map(|held| held.number.root()).collect();
            if roots.len() >= limit && !roots.contains(&number.root()) {
                return Ok(Err(Refusal::TooManyGroups(roots.len())));
            }
        }
        let (mut record, mut source) = (Record::about(Action::Registered, number, self.initiator), Source::Mobile);
        while let Claim::Taken(earlier) = ledger.claim(number, self.initiator, source)? {
            if !self.is_own(earlier.holder) {
                return Ok(Err(Refusal::HeldByAnother(earlier.holder)));
            }
            ledger.release(number, earlier.holder)?;
            // What the operator has set must not begin to expire because the radio asks for it too.
            // The timetable's becomes the cab's: a train that is late must not lose its number.
            source = if earlier.source == Source::Operator { Source::Operator } else { Source::Mobile };
            if earlier.holder == self.initiator {
                record = Record::ending(Action::Renewed, earlier);
            } else {
                record_deregistration(ledger, earlier, Some("moved to another own MSISDN"))?;
            }
        }
        let own_numbers = self.subscriber.iter().flat_map(Subscriber::numbers).filter(|own| *own != self.initiator);
        for mobile in own_numbers.chain([self.initiator]) {
            ledger.remove_notification(number, mobile)?;
        }
        ledger.record(record).map(Ok)
    }

    fn deregister(&self, ledger: &mut dyn Ledger, number: FunctionalNumber) -> Verdict {
        let release = match ledger.release(number, self.initiator)? {
            Release::HeldByAnother(holder) if self.is_own(holder) => ledger.release(number, holder)?,
            release => release,
        };
        match released(release) {
            Ok(ended) => record_deregistration(ledger, ended, None).map(Ok),
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    fn force_out(&self, ledger: &mut dyn Ledger, number: FunctionalNumber, holder: Msisdn) -> Verdict {
        match released(ledger.release(number, holder)?) {
            Ok(ended) => {
                ledger.record(Record::ending(Action::ForcedOut, ended))?;
                notification::raise(ledger, ended, holder, Some(self.initiator)).map(Ok)
            }
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    /// A bulk request registers every function to one MSISDN (FFFS 5.2.1), a single one to that of the function's
    /// basic service. Either way it is the same mobile.
    fn is_own(&self, holder: Msisdn) -> bool {
        holder == self.initiator || self.subscriber.is_some_and(|subscriber| subscriber.owns(holder))
    }
}

fn record_deregistration(ledger: &mut dyn Ledger, ended: Registration, why: Option<&str>) -> Result<(), StoreFault> {
    ledger.record(Record { detail: why.map(str::to_owned), ..Record::ending(Action::Deregistered, ended) })?;
    if ended.source == Source::Alias {
        notification::tell_user(ledger, ended, why.unwrap_or("its radio deregistered the number"))?;
    }
    Ok(())
}

fn released(release: Release) -> Result<Registration, Refusal> {
    match release {
        Release::Released(registration) => Ok(registration),
        Release::Free => Err(Refusal::NotHeld),
        Release::HeldByAnother(holder) => Err(Refusal::NotTheHolder(holder)),
    }
}

#[inline]
fn check_number(rules: &Rules, directory: &impl Directory, request: &Request<'_>) -> Result<Function, Refusal> {
    let (home, number) = (rules.networks.home(), request.number);
    if !number.is_of(home.code) {
        return Err(Refusal::OtherFfn);
    }
    if !home.lengths.allow(number) {
        return Err(Refusal::MalformedNumber);
    }
    if directory.is_barred(number) {
        return Err(Refusal::Barred);
    }
    rules.open_function(number, request.operation)
}
