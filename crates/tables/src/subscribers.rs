//! The `subscribers` table.

use ffn_auc::{Key, Keys};
use ffn_eirene::hlr::SealedKeys;
use ffn_eirene::provision::SubscriberEntry;
use ffn_eirene::{Imsi, Msisdn, Subscriber};

use crate::field::{self, FORMAT_AS_TEXT};
use crate::limits::MAX_NAME_CHARS;
use crate::sheet::{self, Column, Fields, Schema};
use crate::{ExportError, Format, Kind, Table, TableError, export, guard};

const IMSI: Column = Column::required(0, "imsi");
const MSISDN: Column = Column::required(1, "msisdn");
const CLASSES: Column = Column::optional(2, "classes");
const SUPERVISOR_CLASSES: Column = Column::optional(3, "supervisor_classes");
const NAME: Column = Column::optional(4, "name");
const FAX_MSISDN: Column = Column::optional(5, "fax_msisdn");
const DATA_MSISDN: Column = Column::optional(6, "data_msisdn");
const K: Column = Column::optional(7, "k");
const OPC: Column = Column::optional(8, "opc");
const PROFILE: Column = Column::optional(9, "profile");

const SCHEMA: Schema = Schema {
    kind: Kind::Subscribers,
    columns: &[IMSI, MSISDN, CLASSES, SUPERVISOR_CLASSES, NAME, FAX_MSISDN, DATA_MSISDN, K, OPC, PROFILE],
};

/// Encrypts a subscriber's keys, or says why it cannot.
pub type Seal<'a> = &'a dyn Fn(Imsi, &Keys) -> Result<SealedKeys, String>;

pub fn read_subscribers(file: &[u8], seal: Seal<'_>) -> Result<Table<SubscriberEntry>, TableError> {
    sheet::read(file, &SCHEMA, &mut |fields| entry(fields, seal))
}

fn entry(fields: &mut Fields<'_>, seal: Seal<'_>) -> Option<SubscriberEntry> {
    let imsi = fields.get(IMSI, |text| field::digits(text, read_imsi));
    let msisdn = fields.get(MSISDN, field::phone_number);
    let classes = fields.get(CLASSES, field::parsed).unwrap_or_default();
    let supervisor_classes = fields.get(SUPERVISOR_CLASSES, field::parsed).unwrap_or_default();
    let name = fields.get(NAME, |text| read_name(guard::remove(text))).unwrap_or_default();
    let fax_msisdn = fields.get(FAX_MSISDN, field::phone_number);
    let data_msisdn = fields.get(DATA_MSISDN, field::phone_number);
    // An empty cell is the default profile. Without the column, a fleet keeps what it has.
    let profile = fields.has(PROFILE).then(|| fields.get(PROFILE, field::profile_name).unwrap_or_default());
    let keys = keys(fields)
        .zip(imsi)
        .and_then(|(keys, imsi)| seal(imsi, &keys).map_err(|cause| fields.object(K, &cause)).ok());
    let subscriber = Subscriber { imsi: imsi?, msisdn: msisdn?, fax_msisdn, data_msisdn, classes, supervisor_classes };
    Some(SubscriberEntry { subscriber, name, profile, keys })
}

fn keys(fields: &mut Fields<'_>) -> Option<Keys> {
    let [k, opc] = [(K, OPC), (OPC, K)].map(|(column, other)| {
        if fields.is_filled(other) && !fields.is_filled(column) {
            fields.object(column, "k and opc are given together, or both left empty to keep those that are stored");
        }
        fields.secret(column, |text| {
            guard::remove_any(text).parse::<Key>().map_err(|bad| format!("{bad}; {FORMAT_AS_TEXT}"))
        })
    });
    Some(Keys { k: k?, opc: opc? })
}

/// Whatever else adds a subscriber checks its IMSI here, so that an export can be imported again.
pub fn read_imsi(digits: &str) -> Result<Imsi, String> {
    // No mobile country code starts with 1, so this is what is left of the test code 001.
    if digits.len() == 13 && digits.starts_with('1') {
        return Err(format!("it has lost its leading zeros, as happens in a spreadsheet; {FORMAT_AS_TEXT}"));
    }
    digits.parse().map_err(|invalid| format!("{invalid}"))
}

/// Whatever else adds a subscriber checks its name here, so that an export can be imported again.
pub fn read_name(name: &str) -> Result<String, String> {
    if name.chars().count() > MAX_NAME_CHARS {
        return Err(format!("a name has at most {MAX_NAME_CHARS} characters"));
    }
    if name.contains('\0') {
        return Err("a name cannot hold a NUL character".to_owned());
    }
    Ok(name.to_owned())
}

pub fn write_subscribers(
    format: Format,
    entries: impl Iterator<Item = SubscriberEntry>,
) -> Result<Vec<u8>, ExportError> {
    let header =
        [IMSI, MSISDN, CLASSES, SUPERVISOR_CLASSES, NAME, FAX_MSISDN, DATA_MSISDN, PROFILE].map(|column| column.name);
    let or_empty = |msisdn: Option<Msisdn>| msisdn.map(|msisdn| msisdn.to_string()).unwrap_or_default();
    let rows = entries.map(|SubscriberEntry { subscriber, name, profile, .. }| {
        [
            subscriber.imsi.to_string(),
            subscriber.msisdn.to_string(),
            subscriber.classes.to_string(),
            subscriber.supervisor_classes.to_string(),
            name,
            or_empty(subscriber.fax_msisdn),
            or_empty(subscriber.data_msisdn),
            profile.unwrap_or_default().to_string(),
        ]
    });
    export::write(format, Some(SCHEMA.kind), &header, rows)
}
