//! Any BER as a tree, for parameters that have no codec here.

use ffn_ber::{Error, Reader, Tag};

use crate::fields::Node;
use crate::{Explanation, secrets};

pub(super) fn tree(octets: &[u8], out: &mut Explanation) -> Vec<Node> {
    match secrets::before_vector(octets) {
        Some(_) => vec![Node::leaf("octets", secrets::hex(octets))],
        None => nodes(Reader::new(octets), out),
    }
}

/// The reader limits the depth.
fn nodes(mut reader: Reader<'_>, out: &mut Explanation) -> Vec<Node> {
    let mut nodes = Vec::new();
    while !reader.is_empty() {
        let rest = reader.rest();
        match node(&mut reader, out) {
            Ok(node) => nodes.push(node),
            Err(error) => {
                out.fail("BER", error);
                nodes.push(Node::leaf("unreadable", hex::encode(rest)));
                break;
            }
        }
    }
    nodes
}

fn node(reader: &mut Reader<'_>, out: &mut Explanation) -> Result<Node, Error> {
    let element = reader.read()?;
    let name = tag_name(element.tag);
    if element.constructed {
        return Ok(Node::branch(name, nodes(element.children()?, out)));
    }
    let value = match element.tag {
        Tag::INTEGER | Tag::ENUMERATED => element.integer::<i64>().ok().map(|number| number.to_string()),
        Tag::OBJECT_ID => element.object_id().ok().map(|id| id.to_string()),
        _ => None,
    };
    Ok(Node::leaf(name, value.unwrap_or_else(|| hex::encode(element.contents))))
}

fn tag_name(tag: Tag) -> String {
    let name = match tag {
        Tag::BOOLEAN => "BOOLEAN",
        Tag::INTEGER => "INTEGER",
        Tag::OCTET_STRING => "OCTET STRING",
        Tag::NULL => "NULL",
        Tag::OBJECT_ID => "OBJECT IDENTIFIER",
        Tag::EXTERNAL => "EXTERNAL",
        Tag::ENUMERATED => "ENUMERATED",
        Tag::SEQUENCE => "SEQUENCE",
        other => return other.to_string(),
    };
    name.to_owned()
}
