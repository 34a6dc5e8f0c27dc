//! The rows of Follow Me.

use ffn_eirene::{FunctionCode, Imsi, Location, Moment, Notification, NumberRange, Registration, Root, Subscriber};

use super::{Damage, Fields, Layout, Stored, Values, integer, list, optional_text, text};

/// A subscriber with its name, which is only on disk.
pub(crate) struct Named(pub(crate) Subscriber, pub(crate) String);

impl Stored for Named {
    const LAYOUT: Layout = Layout {
        table: "subscribers",
        keys: &["imsi"],
        others: &["msisdn", "fax_msisdn", "data_msisdn", "classes", "supervisor_classes", "name"],
    };

    fn values(&self) -> Values {
        let Subscriber { imsi, msisdn, fax_msisdn, data_msisdn, classes, supervisor_classes } = self.0;
        let (fax, data) = (optional_text(fax_msisdn), optional_text(data_msisdn));
        vec![text(imsi), text(msisdn), fax, data, text(classes), text(supervisor_classes), text(&self.1)]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        let subscriber = Subscriber {
            imsi: fields.required()?,
            msisdn: fields.required()?,
            fax_msisdn: fields.optional()?,
            data_msisdn: fields.optional()?,
            classes: fields.required()?,
            supervisor_classes: fields.required()?,
        };
        Ok(Self(subscriber, fields.str()?.to_owned()))
    }
}

pub(crate) struct Whereabouts(pub(crate) Imsi, pub(crate) Location);

impl Stored for Whereabouts {
    const LAYOUT: Layout = Layout { table: "locations", keys: &["imsi"], others: &["vlr"] };

    fn values(&self) -> Values {
        vec![text(self.0), text(self.1)]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok(Self(fields.required()?, fields.required()?))
    }
}

impl Stored for Registration {
    const LAYOUT: Layout =
        Layout { table: "registrations", keys: &["sequence"], others: &["number", "holder", "source", "since"] };

    fn values(&self) -> Values {
        vec![integer(self.sequence), text(self.number), text(self.holder), text(self.source), integer(self.since.0)]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok(Self {
            sequence: fields.integer()?,
            number: fields.required()?,
            holder: fields.required()?,
            source: fields.required()?,
            since: Moment(fields.integer()?),
        })
    }
}

impl Stored for Notification {
    const LAYOUT: Layout = Layout {
        table: "notifications",
        keys: &["number", "mobile"],
        others: &["supervisor", "raised", "sequence", "failed_attempts"],
    };

    fn values(&self) -> Values {
        let Self { number, mobile, supervisor, raised, sequence, failed_attempts } = *self;
        let supervisor = optional_text(supervisor);
        vec![text(number), text(mobile), supervisor, integer(raised.0), integer(sequence), integer(failed_attempts)]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok(Self {
            number: fields.required()?,
            mobile: fields.required()?,
            supervisor: fields.optional()?,
            raised: Moment(fields.integer()?),
            sequence: fields.integer()?,
            failed_attempts: fields.integer()?,
        })
    }
}

impl Stored for NumberRange {
    const LAYOUT: Layout = Layout { table: "barred_ranges", keys: &["first", "last"], others: &[] };

    fn values(&self) -> Values {
        vec![text(self.first()), text(self.last())]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Self::new(fields.required()?, fields.required()?).map_err(Damage::new)
    }
}

pub(crate) type FunctionList = (Root, Vec<FunctionCode>);

impl Stored for FunctionList {
    const LAYOUT: Layout = Layout { table: "function_lists", keys: &["root"], others: &["codes"] };

    fn values(&self) -> Values {
        vec![text(self.0), list(&self.1)]
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Damage> {
        Ok((fields.required()?, fields.list()?))
    }
}
