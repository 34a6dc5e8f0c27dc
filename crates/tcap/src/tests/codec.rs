use super::*;

#[test]
fn q773_4_2_1_and_4_2_3_messages() {
    let (otid, dtid) = (tid("0a0b0c0d"), tid("0001"));
    let user_abort = Header::Abort { dtid, cause: None };
    let refusal = Diagnostic::User(UserDiagnostic::ContextNotSupported);
    let one_invoke = invoke(1);
    let table = [
        ("bare Begin", Header::Begin { otid: tid("00") }, None, &one_invoke[..], "620d 480100 6c08 a10602010102013b"),
        (
            "Begin with AARQ",
            Header::Begin { otid },
            Some(DialoguePortion::request(CONTEXT, USER_INFORMATION)),
            &[],
            "6232 48040a0b0c0d 6b2a 2828 060700118605010101 a01d 601b 80020780 a109060704000001001302 \
             be0a 280806022a03a0020500",
        ),
        (
            "Continue with AARE",
            Header::Continue { otid, dtid },
            Some(DialoguePortion::accept(CONTEXT)),
            &[],
            "6536 48040a0b0c0d 49020001 6b2a 2828 060700118605010101 a01d 611b 80020780 a109060704000001001302 \
             a203020100 a305a103020100",
        ),
        ("empty End", Header::End { dtid: tid("010203") }, None, &[], "6405 4903010203"),
        (
            "End with a user's syntax",
            Header::End { dtid },
            Some(DialoguePortion::UserInformation(USER_INFORMATION)),
            &[],
            "6410 49020001 6b0a 280806022a03a0020500",
        ),
        ("P-Abort", Header::Abort { dtid, cause: Some(AbortCause::Unknown(9)) }, None, &[], "6707 49020001 4a0109"),
        ("bare Abort", user_abort, None, &[], "6704 49020001"),
        (
            "Abort with ABRT",
            user_abort,
            Some(DialoguePortion::Abort { source: AbortSource::Provider, user_information: &[] }),
            &[],
            "6718 49020001 6b12 2810 060700118605010101 a005 6403 800101",
        ),
        (
            "Abort with AARE",
            user_abort,
            Some(DialoguePortion::refuse(OLDER_CONTEXT, refusal, &[])),
            &[],
            "6730 49020001 6b2a 2828 060700118605010101 a01d 611b 80020780 a109060704000001001301 \
             a203020101 a305a103020102",
        ),
        (
            "Unidirectional",
            Header::Unidirectional,
            Some(DialoguePortion::Unidirectional(Request { version_1: true, context: CONTEXT, user_information: &[] })),
            &one_invoke,
            "612a 6b1e 281c 060700118605010201 a011 600f 80020780 a109060704000001001302 6c08 a10602010102013b",
        ),
    ];
    for (name, header, dialogue, components, octets) in table {
        let (value, octets) = (Message { header, dialogue, components: Components::new(components) }, bytes(octets));
        assert_eq!(written(|out| value.write(out)), octets, "{name}");
        assert_eq!(Message::decode(&octets), Ok(value), "{name}");
    }
}

#[test]
fn q773_4_2_2_components() {
    let global = Code::Global(ObjectId::from_array([0x2A, 3]));
    let invoke =
        |id, linked_id, operation, parameter| Component::Invoke(Invoke { id, linked_id, operation, parameter });
    let result =
        |last, operation, parameter| Component::ReturnResult(ReturnResult { id: 1, last, operation, parameter });
    let error = |error, parameter| Component::ReturnError(ReturnError { id: 1, error, parameter });
    let reject = |id, problem| Component::Reject(Reject { id, problem });
    let table = [
        ("negative invoke id", invoke(-128, None, 200.into(), &[0x30, 0]), "a109 020180 020200c8 3000"),
        ("linked, global", invoke(2, Some(-1), global, &[]), "a10a 020102 8001ff 06022a03"),
        ("empty result", result(true, None, &[]), "a203 020101"),
        ("result", result(true, Some(22.into()), &[4, 1, 9]), "a20b 020101 3006 020116 040109"),
        ("result not last", result(false, Some(22.into()), &[5, 0]), "a70a 020101 3005 020116 0500"),
        ("error", error(34.into(), &[]), "a306 020101 020122"),
        ("error with parameter", error(global, &[0x0A, 1, 0]), "a30a 020101 06022a03 0a0100"),
        ("general", reject(None, Problem::General(GeneralProblem::MistypedComponent)), "a405 0500 800101"),
        ("invoke", reject(Some(1), Problem::Invoke(InvokeProblem::UnrecognizedLinkedId)), "a406 020101 810105"),
        ("result", reject(Some(1), Problem::ReturnResult(ResultProblem::Unknown(7))), "a406 020101 820107"),
        ("error", reject(Some(1), Problem::ReturnError(ErrorProblem::MistypedParameter)), "a406 020101 830104"),
    ];
    for (name, value, octets) in table {
        assert_eq!(written(|out| value.write(out)), bytes(octets), "{name}");
        assert_eq!(Components::new(&bytes(octets)).collect::<Vec<_>>(), [Ok(value)], "{name}");
    }
}

#[test]
fn a_result_with_a_code_and_no_parameter_is_read_but_not_written() {
    let octets = bytes("a208 020101 3003 02013d");
    let component = Components::new(&octets).next().unwrap().unwrap();
    assert!(matches!(component, Component::ReturnResult(ReturnResult { operation: Some(Code::Local(61)), .. })));
    assert_eq!(written(|out| component.write(out)), bytes("a203 020101"));
}

#[test]
fn mixed_lengths_and_no_protocol_version_are_read_and_the_answer_is_strict() {
    let octets = bytes(
        "6280 48810100 6b80 2880 060700118605010101 a080 6082000b a109060704000001001302 0000 0000 0000 \
         6c80 a180 0201ff 02013b 3080 8000 0000 0000 0000 0000",
    );
    let begin = Begin::decode(&octets).unwrap();
    let invoke = Invoke { id: -1, linked_id: None, operation: 59.into(), parameter: &[0x30, 0x80, 0x80, 0, 0, 0] };
    assert_eq!(begin.components().collect::<Vec<_>>(), [Ok(Component::Invoke(invoke))]);
    assert_eq!(
        written(|out| begin.end(out, |out| out.extend(result(-1)))),
        bytes(
            "6436 490100 6b2a 2828 060700118605010101 a01d 611b 80020780 a109060704000001001302 a203020100 \
             a305a103020100 6c05 a2030201ff"
        )
    );
}

#[test]
fn transaction_ids_are_echoed_exactly() {
    for id in ["00", "0001", "ff0000", "00000001"].map(tid) {
        let begin = message(Header::Begin { otid: id }, None, &[]);
        let end = written(|out| Begin::decode(&begin).unwrap().end(out, |_| {}));
        assert_eq!(end[4..], *id.octets());
    }
    assert_ne!(tid("01"), tid("0100"));
}

#[test]
fn user_information_is_found_by_its_syntax() {
    let syntax = ObjectId::from_array([0x2A, 4]);
    let mut information = USER_INFORMATION.to_vec();
    assert_eq!(External::find(&information, &syntax), Ok(None));
    External::write(&mut information, &syntax, |out| out.extend([1, 1, 0]));
    assert_eq!(External::find(&information, &syntax), Ok(Some(&[1, 1, 0][..])));
    assert!(External::find(&information[..information.len() - 1], &syntax).is_err());
}

#[test]
fn codes_are_shown_by_name() {
    assert_eq!(Problem::Invoke(1.into()).to_string(), "invoke problem unrecognizedOperation");
    assert_eq!(AbortCause::from(9).to_string(), "unknown (9)");
    assert_eq!(CONTEXT.to_string(), "0.4.0.0.1.0.19.2");
}
