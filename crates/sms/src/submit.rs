//! What a mobile sends: SMS-SUBMIT (TS 23.040 9.2.2.2).

use crate::fields::{Fields, HEADER, REPORT, flag};
use crate::{Address, Error, UserData, Validity};

const SUBMIT: u8 = 1;
/// TP-RD.
const REJECT_DUPLICATES: u8 = 0x04;

/// A request for a reply path is passed over, as a centre may.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Submit {
    pub reference: u8,
    pub destination: Address,
    pub wants_report: bool,
    pub rejects_duplicates: bool,
    pub validity: Option<Validity>,
    pub data: UserData,
}

impl Submit {
    pub fn decode(tpdu: &[u8]) -> Result<Self, Error> {
        let (first, mut fields) = Fields::open(tpdu, SUBMIT)?;
        let [reference] = fields.array()?;
        let destination = Address::read(&mut fields)?;
        let coding = fields.array()?;
        Ok(Self {
            reference,
            destination,
            wants_report: first & REPORT != 0,
            rejects_duplicates: first & REJECT_DUPLICATES != 0,
            validity: Validity::read(first, &mut fields)?,
            data: UserData::read(first, coding, fields)?,
        })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let mut period = Vec::new();
        let format = self.validity.map_or(0, |validity| validity.write(&mut period));
        let requests = flag(REPORT, self.wants_report) | flag(REJECT_DUPLICATES, self.rejects_duplicates);
        out.extend([SUBMIT | format | requests | flag(HEADER, self.data.has_header), self.reference]);
        self.destination.write(out);
        out.extend([self.data.protocol, self.data.scheme]);
        out.extend(period);
        self.data.write(out);
    }
}
