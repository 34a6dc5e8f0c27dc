//! LocationInformation (TS 29.002 17.7.1) and LocationInformationGPRS (TS 29.078 5.1).

use ffn_ber::{Element, Tag, Writer};
use ffn_map::AddressString;

use crate::CellId;
use crate::fields::{read_address, write_address};

const VLR: Tag = Tag::context(1);
const CELL_OR_AREA: Tag = Tag::context(3);
const SAI_PRESENT: Tag = Tag::context(9);

const CELL: Tag = Tag::context(0);
const AREA: Tag = Tag::context(1);

const GPRS_CELL_OR_AREA: Tag = Tag::context(0);
const GPRS_ROUTEING_AREA: Tag = Tag::context(1);
const GPRS_SAI_PRESENT: Tag = Tag::context(6);
/// A routeing area is a location area and one more octet.
const AREA_OCTETS: usize = 5;

pub(crate) fn read_vlr(location: &Element<'_>) -> Option<AddressString> {
    read_address(&find(location, VLR)?)
}

pub(crate) fn read_cell(location: &Element<'_>) -> Option<CellId> {
    cell_or_area(location, CELL_OR_AREA, SAI_PRESENT)
}

pub(crate) fn read_gprs_cell(location: &Element<'_>) -> Option<CellId> {
    cell_or_area(location, GPRS_CELL_OR_AREA, GPRS_SAI_PRESENT)
        .or_else(|| CellId::from_octets(find(location, GPRS_ROUTEING_AREA)?.octets().ok()?.get(..AREA_OCTETS)?))
}

pub(crate) fn write(out: &mut Vec<u8>, tag: Tag, vlr: Option<AddressString>, cell: Option<CellId>) {
    out.put_unless_empty(tag, |out| {
        write_address(out, VLR, vlr);
        if let Some(cell) = cell {
            let choice = if cell.ci.is_some() { CELL } else { AREA };
            out.put_constructed(CELL_OR_AREA, |out| out.put_primitive_with(choice, |out| cell.write(out)));
        }
    });
}

fn cell_or_area(location: &Element<'_>, tag: Tag, sai_present: Tag) -> Option<CellId> {
    let field = find(location, tag)?;
    // A CHOICE has an explicit tag, but some switches send the bare octets.
    let value = find(&field, CELL).or_else(|| find(&field, AREA)).unwrap_or(field);
    let cell = CellId::from_octets(&value.octets().ok()?)?;
    // The code of a UMTS service area must not be taken for the cell of the same number.
    Some(CellId { ci: cell.ci.filter(|_| find(location, sai_present).is_none()), ..cell })
}

fn find<'a>(parent: &Element<'a>, tag: Tag) -> Option<Element<'a>> {
    parent.children().ok()?.flatten().find(|field| field.tag == tag)
}
