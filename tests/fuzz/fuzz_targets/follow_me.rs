//! Follow Me strings, bulk lists, answers and the numbers in them.
#![no_main]

use ffn_eirene::{
    Answer, BulkSyntax, Classes, FunctionCode, FunctionalNumber, Imsi, InternationalCode, Location, Msisdn, Request,
    Root,
};
use ffn_fuzz::samples::{ANSWERS, IMSI, NUMBER, REQUESTS};
use ffn_fuzz::{assert_reads_back, pick, sow};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    let Some((&settings, text)) = input.split_first() else { return };
    let text = &*String::from_utf8_lossy(text);
    let syntax = BulkSyntax::default().with_keyword(pick(&["BULK", "", "9"], settings >> 4)).unwrap();
    let syntax = syntax.with_separator(pick(&[" ", "", ",", "*"], settings)).unwrap();

    let named = Request::number_in(text);
    if let Ok(request) = Request::parse(text) {
        assert_eq!(Request::parse(&request.to_string()), Ok(request));
        assert_eq!(named, Some(request.number));
        check_bulk(request, &syntax);
    }
    if let Some(answer) = Answer::parse(text, &syntax) {
        assert_eq!(Answer::parse(&answer.text(&syntax), &syntax), Some(answer));
    }
    if let Some(number) = named {
        assert!(number.digits().starts_with(number.root()));
        assert!(Root::of(number).is_none_or(|root| root.numbers().contains(number)));
    }
    assert_reads_back::<FunctionalNumber>(text);
    assert_reads_back::<FunctionCode>(text);
    assert_reads_back::<InternationalCode>(text);
    assert_reads_back::<Root>(text);
    assert_reads_back::<Msisdn>(text);
    assert_reads_back::<Imsi>(text);
    assert_reads_back::<Location>(text);
    assert_reads_back::<Classes>(text);
});

fn check_bulk(request: Request<'_>, syntax: &BulkSyntax) {
    // A deregistration that lists only 01 has no further codes, and cannot be written without any.
    let Some(codes) = syntax.list(&request).filter(|codes| !codes.is_empty()) else { return };
    for &code in &codes {
        let number = request.number.with_function(code);
        assert_eq!((number.root(), number.function_code()), (request.number.root(), code));
    }
    let rewritten = Request { additional: &syntax.additional(&codes), ..request }.to_string();
    assert_eq!(syntax.list(&Request::parse(&rewritten).unwrap()), Some(codes));
}

fn seeds() -> Vec<Vec<u8>> {
    let texts = REQUESTS.into_iter().chain(ANSWERS).chain([NUMBER, IMSI, "AC"]);
    texts.map(|text| [&[0], text.as_bytes()].concat()).collect()
}
