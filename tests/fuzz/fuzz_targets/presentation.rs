//! User-to-user elements, their tags, and OTDI.
#![no_main]

use ffn_explain::{Layer, explain};
use ffn_fuzz::samples::NUMBER;
use ffn_fuzz::{assert_one_line, octets, sow};
use ffn_presentation::{Element, Otdi, Party, Position, Screen};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    for layer in [Layer::Uus, Layer::Otdi, Layer::Sccp] {
        assert_one_line(explain(input, Some(layer)).summary());
    }
    if let Ok(otdi) = Otdi::from_compressed(input) {
        assert_eq!(otdi.compressed(), input);
        assert_eq!(Element::from(otdi).otdi(), Some(otdi));
    }
    if let Ok(element) = Element::decode(input) {
        assert_eq!(element.encode(), input);
    }
    if let Ok(element) = Element::from_contents(input) {
        check(&element);
    }
});

fn check(element: &Element) {
    let party = Party { number: element.number(), originator: element.otdi(), line: None };
    Screen::new("049".parse().unwrap()).labels(&party).iter().for_each(assert_one_line);
    if let Some(sent) = element.position().and_then(|position| position.encode().ok()) {
        assert_eq!(Position::decode(&sent).encode(), Ok(sent));
    }
    let number = NUMBER.parse().ok();
    if let Ok(changed) = element.with_number(number) {
        assert_eq!(changed.number(), number);
        let [before, after] = [element, &changed].map(|it| it.items().flatten().filter(|item| item.tag != 5));
        assert!(before.eq(after));
    }
}

fn seeds() -> Vec<Vec<u8>> {
    let elements = include_str!("../../../crates/presentation/src/tests/elements.txt").lines().map(octets);
    let others = ["0001440345", "04 303030303231323334353031", "06 000001 00 01 0a 01 00 07 83 07 7e 03 00 05 00"];
    elements.flat_map(|element| [element[2..].to_vec(), element]).chain(others.map(octets)).collect()
}
