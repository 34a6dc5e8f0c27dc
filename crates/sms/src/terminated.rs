//! What a mobile receives: SMS-DELIVER (TS 23.040 9.2.2.1) and SMS-STATUS-REPORT (9.2.2.3).

use crate::fields::{Fields, HEADER, REPORT, flag};
use crate::{Address, Error, Stamp, UserData};

const DELIVER: u8 = 0;
const STATUS_REPORT: u8 = 2;
/// TP-MMS.
const NO_MORE: u8 = 0x04;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Terminated {
    Deliver(Deliver),
    StatusReport(StatusReport),
}

impl Terminated {
    pub fn decode(tpdu: &[u8]) -> Result<Self, Error> {
        match Deliver::decode(tpdu) {
            Err(Error::OtherType) => StatusReport::decode(tpdu).map(Self::StatusReport),
            deliver => deliver.map(Self::Deliver),
        }
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Deliver(deliver) => deliver.write(out),
            Self::StatusReport(report) => report.write(out),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Deliver {
    pub originator: Address,
    pub submitted: Stamp,
    pub more_waiting: bool,
    /// TP-SRI: the originator will get a status report.
    pub reports: bool,
    pub data: UserData,
}

impl Deliver {
    pub fn decode(tpdu: &[u8]) -> Result<Self, Error> {
        let (first, mut fields) = Fields::open(tpdu, DELIVER)?;
        let originator = Address::read(&mut fields)?;
        let coding = fields.array()?;
        Ok(Self {
            originator,
            submitted: Stamp::read(&mut fields)?,
            more_waiting: first & NO_MORE == 0,
            reports: first & REPORT != 0,
            data: UserData::read(first, coding, fields)?,
        })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let flags = flag(NO_MORE, !self.more_waiting) | flag(REPORT, self.reports) | flag(HEADER, self.data.has_header);
        out.push(DELIVER | flags);
        self.originator.write(out);
        out.extend([self.data.protocol, self.data.scheme]);
        self.submitted.write(out);
        self.data.write(out);
    }
}

/// The optional fields behind TP-ST are passed over.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StatusReport {
    pub reference: u8,
    pub recipient: Address,
    pub submitted: Stamp,
    pub discharged: Stamp,
    /// TP-ST.
    pub status: u8,
    pub more_waiting: bool,
}

impl StatusReport {
    pub fn decode(tpdu: &[u8]) -> Result<Self, Error> {
        let (first, mut fields) = Fields::open(tpdu, STATUS_REPORT)?;
        let [reference] = fields.array()?;
        let recipient = Address::read(&mut fields)?;
        let (submitted, discharged) = (Stamp::read(&mut fields)?, Stamp::read(&mut fields)?);
        let [status] = fields.array()?;
        Ok(Self { reference, recipient, submitted, discharged, status, more_waiting: first & NO_MORE == 0 })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend([STATUS_REPORT | flag(NO_MORE, !self.more_waiting), self.reference]);
        self.recipient.write(out);
        self.submitted.write(out);
        self.discharged.write(out);
        out.push(self.status);
    }
}
