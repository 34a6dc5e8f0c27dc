//! The subscribers and numbers of a load test. Each follows from its key, so every answer can be foreseen.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use ffn_digits::Digits;
use ffn_eirene::{Imsi, InternationalCode, Msisdn};

use crate::Error;

/// As many as one table may have.
pub(crate) const MAX_KEYS: u32 = 5_000_000;
/// Subscriber `key` holds the lead driver of this train plus `key`.
const FIRST_TRAIN: u64 = 10_000_000;
/// The trains that are registered afresh.
pub(super) const FRESH_TRAINS: std::ops::Range<u64> = 20_000_000..100_000_000;

/// Numbers of one length that count up.
#[derive(Debug, Clone, Copy)]
struct Series {
    first: u64,
    width: usize,
}

impl Series {
    fn new(first: Digits, count: u32) -> Option<Self> {
        let series = Self { first: first.to_decimal()?, width: first.len() };
        Digits::from_decimal(series.first + u64::from(count) - 1, series.width).map(|_| series)
    }

    #[inline]
    fn nth(self, offset: u64) -> Digits {
        Digits::from_decimal(self.first + offset, self.width).unwrap_or_default()
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Population {
    pub(super) keys: u32,
    imsis: Series,
    msisdns: Series,
    /// The lead driver of train 0.
    numbers: Series,
}

impl Population {
    pub(crate) fn new(keys: u32, imsi: Imsi, msisdn: Msisdn, code: InternationalCode) -> Result<Self, Error> {
        let series = |first, count| {
            Series::new(first, count)
                .ok_or_else(|| Error::Failed(format!("{count} numbers from {first} need another digit")))
        };
        let numbers = series(format!("{code}20000000001").parse().unwrap_or_default(), 1)?;
        Ok(Self { keys, imsis: series(imsi.digits(), keys)?, msisdns: series(msisdn.digits(), keys)?, numbers })
    }

    #[inline]
    pub(super) fn imsi(&self, key: u32) -> Digits {
        self.imsis.nth(key.into())
    }

    #[inline]
    pub(super) fn msisdn(&self, key: u32) -> Digits {
        self.msisdns.nth(key.into())
    }

    #[inline]
    pub(super) fn number(&self, key: u32) -> Digits {
        self.lead_driver(FIRST_TRAIN + u64::from(key))
    }

    #[inline]
    pub(super) fn lead_driver(&self, train: u64) -> Digits {
        self.numbers.nth(train * 100)
    }

    /// Writes the two tables that a node needs before the test.
    pub(crate) fn write_tables(&self, folder: &Path) -> Result<(), Error> {
        let write = |name: &str, header: &str, row: &dyn Fn(u32) -> String| {
            let path = folder.join(name);
            let written =
                std::fs::create_dir_all(folder).and_then(|()| File::create(&path)).and_then(|file| -> io::Result<()> {
                    let mut out = BufWriter::new(file);
                    writeln!(out, "{header}")?;
                    (0..self.keys).try_for_each(|key| writeln!(out, "{}", row(key)))?;
                    out.flush()
                });
            written.map_err(|cause| Error::File { path, cause })
        };
        write("subscribers.csv", "imsi,msisdn,classes", &|key| format!("{},{},A", self.imsi(key), self.msisdn(key)))?;
        write("numbers.csv", "functional_number,msisdn", &|key| format!("{},{}", self.number(key), self.msisdn(key)))
    }
}
