//! VlrCamelSubscriptionInfo: O-CSI and MO-SMS-CSI, each with the one detection point at which digits are collected.

use ffn_ber::{Element, Tag, Writer};

use crate::fields::find;
use crate::{AddressString, Error};

const O_CSI: Tag = Tag::context(0);
const MO_SMS_CSI: Tag = Tag::context(6);

/// The two kinds of CSI have the same fields under different tags.
struct Layout {
    csi: Tag,
    list: Tag,
    phase: Tag,
    point: (Tag, u8),
    key: Tag,
    scf: Tag,
    handling: Tag,
}

const CALLS: Layout = Layout {
    csi: O_CSI,
    list: Tag::SEQUENCE,
    phase: Tag::context(0),
    point: (Tag::ENUMERATED, 2),
    key: Tag::INTEGER,
    scf: Tag::context(0),
    handling: Tag::context(1),
};

const SHORT_MESSAGES: Layout = Layout {
    csi: MO_SMS_CSI,
    list: Tag::context(0),
    phase: Tag::context(1),
    point: (Tag::context(0), 1),
    key: Tag::context(1),
    scf: Tag::context(2),
    handling: Tag::context(3),
};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Camel {
    pub calls: Option<Trigger>,
    pub short_messages: Option<Trigger>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Trigger {
    pub scf: AddressString,
    pub service_key: u32,
    pub phase: u8,
    /// Else the switch goes on as dialled when the SCF fails.
    pub release_on_failure: bool,
}

impl Camel {
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        self.calls.iter().for_each(|trigger| trigger.write(out, &CALLS));
        self.short_messages.iter().for_each(|trigger| trigger.write(out, &SHORT_MESSAGES));
    }

    pub(super) fn add(&mut self, information: &Element<'_>) -> Result<(), Error> {
        for csi in information.children()? {
            let csi = csi?;
            match csi.tag {
                O_CSI => self.calls = Trigger::read(&csi, &CALLS)?,
                MO_SMS_CSI => self.short_messages = Trigger::read(&csi, &SHORT_MESSAGES)?,
                _ => {}
            }
        }
        Ok(())
    }
}

impl Trigger {
    fn write(&self, out: &mut Vec<u8>, layout: &Layout) {
        let point = |out: &mut Vec<u8>| {
            out.put_integer(layout.point.0, layout.point.1);
            out.put_integer(layout.key, self.service_key);
            self.scf.write(out, layout.scf);
            out.put_integer(layout.handling, u8::from(self.release_on_failure));
        };
        out.put_constructed(layout.csi, |out| {
            out.put_constructed(layout.list, |out| out.put_constructed(Tag::SEQUENCE, point));
            out.put_integer(layout.phase, self.phase);
        });
    }

    /// `None` if the CSI has only other detection points.
    fn read(csi: &Element<'_>, layout: &Layout) -> Result<Option<Self>, Error> {
        let mut fields = csi.children()?;
        let points = fields.enter(layout.list)?;
        let phase = find(fields, layout.phase)?.map_or(Ok(1), |phase| phase.integer())?;
        for point in points {
            let mut fields = point?.children()?;
            if fields.require(layout.point.0)?.integer::<i64>()? == layout.point.1.into() {
                let service_key = fields.require(layout.key)?.integer()?;
                let scf = AddressString::read(&fields.require(layout.scf)?)?;
                let release_on_failure = matches!(fields.require(layout.handling)?.integer::<i64>()?, 1 | 32..);
                return Ok(Some(Self { scf, service_key, phase, release_on_failure }));
            }
        }
        Ok(None)
    }
}
