use ffn_eirene::CallType;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const MINIMAL: &str = r#"[node]
point_code = "0-12-4"
global_title = "4918350000001"
international_code = "049"
roles = ["hlr", "ffn"]

[[link]]
name = "stp"
connect = ["127.0.0.1:2905"]
peer_point_code = 1

[[network]]
international_code = "049"
plmn = "262-10"
prefixes = ["491835"]
"#;

fn load(text: &str) -> Result<Config, String> {
    Config::from_source(Source::new(Path::new("etc/a.toml"), text)).map_err(|error| error.to_string())
}

fn changed(from: &str, to: &str) -> String {
    assert!(MINIMAL.contains(from), "{from}");
    MINIMAL.replacen(from, to, 1)
}

#[test]
fn what_is_left_out_has_a_safe_default() {
    let config = load(MINIMAL).unwrap();
    assert_eq!((config.signalling.point_code, config.signalling.network_indicator), (100, 2));
    assert_eq!(config.signalling.links[0].transport.kind, ffn_transport::Kind::Sctp);
    assert_eq!(config.settings.dummy_imsi.to_string(), "262100000000000");
    assert_eq!(
        (config.store.to_string(), config.api.listen.to_string().as_str()),
        ("etc/ffnd.db".into(), "127.0.0.1:8214")
    );
}

#[test]
fn the_examples_are_valid() {
    for name in ["combined.toml", "ffn-beside-hlr.toml"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config").join(name);
        Config::load(&path).unwrap().load_secrets(MissingToken::Leave).unwrap();
    }
}

#[test]
fn a_file_from_a_windows_editor_is_read() {
    assert!(load(&format!("\u{FEFF}{}", MINIMAL.replace('\n', "\r\n"))).is_ok());
}

#[test]
fn an_error_names_file_line_key_and_mend() {
    let added = |text: &str| format!("{MINIMAL}{text}");
    for (text, start, mend) in [
        (changed("roles", "rolls"), ":5: node.rolls", "unknown key `rolls`, expected one of"),
        (changed("\"0-12-4\"", "16384"), ":2: node.point_code", "from 0 to 16383"),
        (changed("\"049\"", "49"), ":4: node.international_code", "in quotes"),
        (changed("\"049\"", "\"033\""), ":4: node.international_code", "add a [[network]] with the code 033"),
        (changed("\"hlr\"", "\"vlr\""), ":5: node.roles", "one of \"hlr\", \"ffn\""),
        (changed(", \"ffn\"", ""), ":12: network[1].ffn", "name the global title"),
        (changed("peer_point_code = 1", ""), ":7: link[1]", "add the key `peer_point_code`"),
        (changed(":2905", ""), ":9: link[1].connect", "an IP address and a port"),
        (changed("connect =", "bind ="), ":7: link[1].connect", "name the peer"),
        (changed("name = \"stp\"", "name = \"stp"), ":8", "string"),
        (added("[[link]]\nname = \"stp\"\nconnect = \"[::1]:1\"\npeer_point_code = 2"), ":17: link[2].name", "its own"),
        (added("lengths = { train = \"4-10\" }"), ":16: network[1].lengths.train", "15 digits"),
        (
            added("[[network]]\ninternational_code = \"033\"\nprefixes = \"491835\""),
            ":18: network[2].prefixes",
            "only one",
        ),
        (added("ffn = \"15550100\""), ":16: network[1].ffn", "prefixes"),
        (added("[follow_me]\nanswer_timeout = 10"), ":17: follow_me.answer_timeout", "\"500ms\""),
        (added("[follow_me]\nanswer_timeout = \"1h\""), ":17: follow_me.answer_timeout", "10ms to 10m"),
        (
            added("[[follow_me.function]]\ncodes = \"9-1\"\nclasses = \"A\""),
            ":17: follow_me.function[1].codes",
            "\"80-89\"",
        ),
        (added("[api]\nlisten = \"0.0.0.0:8214\""), ":17: api.listen", "allow_plain_http"),
    ] {
        let error = load(&text).err().unwrap_or_else(|| panic!("{start} was accepted"));
        assert!(error.starts_with(&format!("etc/a.toml{start}")) && error.contains(mend), "{error}");
    }
}

#[test]
fn no_error_shows_a_secret() {
    for text in ["[store]\nurl = \"postgres://u:hunter2@h:x\"", "[[api.user]]\ntoken = \"hunter2\""] {
        assert!(!load(&format!("{MINIMAL}{text}")).err().unwrap().contains("hunter2"));
    }
}

#[test]
fn the_operator_changes_lengths_classes_and_expiry() {
    let extra = r#"lengths = { train = "4-9" }
        [follow_me]
        expiry = { train = "36h" }
        [[follow_me.function]]
        codes = ["80-81", "60xx"]
        classes = "AC"
        [[follow_me.function]]
        codes = "07"
        classes = """#;
    let rules = load(&format!("{MINIMAL}{extra}")).unwrap().settings.rules;
    let classes = |number: &str| rules.functions.of(number.parse().unwrap()).map(|it| it.classes.to_string());
    assert_eq!([classes("04921234581"), classes("0496123456009")], [Some("AC".into()), Some("AC".into())]);
    assert_eq!([classes("04921234582"), classes("04921234507")], [None, None]);
    assert_eq!(rules.networks.home().lengths.of(CallType::Train), 4..=9);
    assert_eq!(rules.expiry[&CallType::Train], Duration::from_secs(36 * 3600));
}

#[test]
fn a_reload_cannot_change_the_point_code() {
    let (running, new) = (load(MINIMAL).unwrap(), load(&changed("\"0-12-4\"", "101")).unwrap());
    assert!(new.check_replaces(&running).unwrap_err().to_string().starts_with("etc/a.toml:2: node.point_code"));
    assert!(load(&changed("2905", "2906")).unwrap().check_replaces(&running).is_ok());
}

#[test]
fn a_token_file_is_created_only_if_the_operator_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let secrets = |extra: &str| {
        let text = format!("{MINIMAL}[[api.user]]\nname = \"ops\"\nrole = \"admin\"\ntoken_file = \"t\"\n{extra}");
        Config::from_source(Source::new(&folder.path().join("a.toml"), &text))
            .unwrap()
            .load_secrets(MissingToken::Create)
    };
    assert!(secrets("").err().unwrap().to_string().contains(":19: api.user[1].token_file"));
    assert!(secrets("create_token = true").unwrap().warnings.is_empty());
    assert_eq!(std::fs::read_to_string(folder.path().join("t")).unwrap().trim().len(), 64);
    std::fs::write(folder.path().join("t"), " \n").unwrap();
    assert!(secrets("create_token = true").err().unwrap().to_string().contains("8 to 1024"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_damage_gives_a_configuration_or_an_error_with_the_file(at in 0..MINIMAL.len(), cut in 0usize..9, text in r#"[\[\]{}=".,\n0-9a-zé-]{0,6}"#) {
        let mut damaged = MINIMAL.to_owned();
        damaged.replace_range(at..(at + cut).min(MINIMAL.len()), &text);
        if let Err(error) = load(&damaged) {
            prop_assert!(error.starts_with("etc/a.toml") && !error.contains('\n'), "{}", error);
        }
    }
}
