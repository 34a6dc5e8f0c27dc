//! Subsystem management messages (Q.713 clause 5), which travel as the data of a UDT.

use std::fmt;

use crate::address::POINT_CODE_BITS;
use crate::{Address, Class, Error, ManagementType, packets};

/// The subsystem number of SCCP management itself.
pub const MANAGEMENT_SSN: u8 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Subsystem {
    pub point_code: u16,
    pub ssn: u8,
}

impl fmt::Display for Subsystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SSN {} at PC {}", self.ssn, self.point_code)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Management {
    pub kind: ManagementType,
    pub affected: Subsystem,
    /// The subsystem multiplicity indicator; 0 is "unknown".
    pub multiplicity: u8,
    /// From 1 to 8, in an SSC only.
    pub congestion_level: Option<u8>,
}

impl Management {
    pub fn new(kind: ManagementType, affected: Subsystem) -> Self {
        Self { kind, affected, multiplicity: 0, congestion_level: None }
    }

    pub fn decode(data: &[u8]) -> Result<Self, Error> {
        let (&[kind, ssn, low, high, multiplicity], rest) = data.split_first_chunk().ok_or(Error::Truncated)?;
        let kind = ManagementType::from(kind);
        let congestion_level = match kind {
            ManagementType::Congested => Some(rest.first().ok_or(Error::Truncated)? & 0xF),
            _ => None,
        };
        let affected = Subsystem { point_code: u16::from_le_bytes([low, high]) & POINT_CODE_BITS, ssn };
        Ok(Self { kind, affected, multiplicity: multiplicity & 3, congestion_level })
    }

    /// Appends the management message alone.
    pub fn write(&self, out: &mut Vec<u8>) {
        let [low, high] = (self.affected.point_code & POINT_CODE_BITS).to_le_bytes();
        out.extend_from_slice(&[self.kind.into(), self.affected.ssn, low, high, self.multiplicity & 3]);
        if self.kind == ManagementType::Congested {
            out.push(self.congestion_level.unwrap_or(1) & 0xF);
        }
    }

    /// The whole UDT, from the management of one signalling point to that of another.
    pub fn to_unitdata(&self, opc: u16, dpc: u16) -> Vec<u8> {
        let [called, calling] = [dpc, opc].map(|point_code| Address::on_ssn(MANAGEMENT_SSN, Some(point_code), None));
        let (mut data, mut out) = (Vec::new(), Vec::new());
        self.write(&mut data);
        for packet in packets(called.view(), calling.view(), Class::default(), &data, 0).into_iter().flatten() {
            packet.write(&mut out);
        }
        out
    }
}

impl fmt::Display for Management {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} for {}", self.kind, self.affected)?;
        self.congestion_level.map_or(Ok(()), |level| write!(f, ", level {level}"))
    }
}
