//! BER elements in any form, written again in the shortest.
#![no_main]

use ffn_ber::{Error, Reader, Writer};
use ffn_fuzz::{assert_one_line, samples, sow, written};

libfuzzer_sys::fuzz_target!(init: sow(|| [samples::begins(), samples::map_values()].concat()), |input: &[u8]| {
    _ = Reader::salvage(input);
    let mut shortest = Vec::new();
    match rewrite(Reader::new(input), &mut shortest) {
        Ok(()) => {
            assert!(shortest.len() <= input.len() + input.len() / 128);
            assert_same(Reader::new(input), Reader::new(&shortest));
        }
        Err(error) => assert_one_line(error),
    }
});

fn rewrite(mut reader: Reader<'_>, out: &mut Vec<u8>) -> Result<(), Error> {
    while !reader.is_empty() {
        let before = reader.rest();
        let element = reader.read()?;
        assert_eq!([element.raw, reader.rest()].concat(), before);
        if let Ok(value) = element.integer::<i64>() {
            let again = written(|out| out.put_integer(element.tag, value));
            assert_eq!(Reader::new(&again).read().unwrap().integer(), Ok(value));
        }
        if let Ok(id) = element.object_id() {
            assert_one_line(id);
            assert_eq!(Reader::new(&written(|out| out.put_object_id(&id))).read().unwrap().object_id(), Ok(id));
        }
        if element.constructed {
            let mut children = Vec::new();
            rewrite(element.children()?, &mut children)?;
            out.put_constructed(element.tag, |out| out.extend(children));
        } else {
            out.put_primitive(element.tag, element.primitive()?);
        }
    }
    Ok(())
}

fn assert_same(original: Reader<'_>, mut rewritten: Reader<'_>) {
    for element in original {
        let (element, again) = (element.unwrap(), rewritten.read().unwrap());
        assert_eq!((element.tag, element.constructed), (again.tag, again.constructed));
        assert_eq!(element.octets(), again.octets());
        if element.constructed {
            assert_same(element.children().unwrap(), again.children().unwrap());
        }
    }
    rewritten.finish().unwrap();
}
