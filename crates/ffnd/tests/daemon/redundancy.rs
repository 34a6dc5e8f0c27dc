//! Two nodes on one PostgreSQL database. tests/drills/run puts them under load.

use crate::harness::*;

const SERVICE: &str = "4918350000005";

fn pair() -> (Database, Railway, Railway) {
    pair_of(Railway::with)
}

/// `start` takes changes to the configuration.
pub(crate) fn pair_of<T>(start: impl Fn(&[(&str, &str)]) -> T) -> (Database, T, T) {
    let database = fresh_database().expect("FFND_TEST_POSTGRES is not set");
    let store = format!("[store]\nurl = \"{}\"\ntimeout = \"2s\"\n[api]", database.url());
    let [a, b] = [NODE, "4918350000002"]
        .map(|own| start(&[("[api]", &store), (NODE, &format!("{own}\"\nservice_title = \"{SERVICE}"))]));
    (database, a, b)
}

pub(crate) fn store_status(node: &Process, field: &str) -> serde_json::Value {
    node.api("GET", "status", "").json()["store"][field].clone()
}

#[test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
fn answers_come_back_to_the_node_that_owns_the_dialogue_and_the_vlr_learns_the_services_title() {
    let (_database, mut a, mut b) = pair();
    let id = b.stp.start_attach(DRIVER, vlr(), 3);
    let data = b.stp.answer_to(id);
    assert_eq!(title(data.calling), "4918350000002");
    b.stp.acknowledge(&data, id);
    let hlr = ffn_map::location::HlrNumber::decode(b.stp.answer_to(id).answer().unwrap()).unwrap();
    assert_eq!(hlr.0, e164(SERVICE));

    assert_eq!([b.stp.register(DRIVER, FN), a.stp.register(RELIEF, FN), a.stp.call(FN)], ["01", "61", DRIVER.msisdn]);
    a.stp.start_call(gateway(), DRIVER.msisdn, 3);
    let asked = a.stp.opened();
    assert_eq!((asked.called, title(asked.calling)), (vlr(), NODE.to_owned()));
}

#[test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
fn changes_that_wait_for_the_database_together_keep_the_order_in_which_they_came() {
    let (_database, mut a, _b) = pair();
    let texts = [format!("**214*{FN}***#"), format!("##214*{FN}***#")];
    let ids: Vec<_> = texts.iter().cycle().take(40).map(|text| a.stp.start_ussd(DRIVER, text)).collect();
    let outcomes: Vec<_> = ids.into_iter().map(|id| a.stp.answer_to(id).outcome()).collect();
    assert_eq!(outcomes, ["01", "02"].repeat(20));
}

#[test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
fn a_notification_passes_to_another_node_when_its_owner_dies_or_loses_its_links() {
    for dies in [true, false] {
        let (_database, mut a, mut b) = pair();
        eventually("one node has the duty", || {
            [&a, &b].iter().any(|it| store_status(&it.node, "owns_signalling") == true)
        });
        if store_status(&b.node, "owns_signalling") == true {
            std::mem::swap(&mut a, &mut b);
        }
        b.stp.register(DRIVER, FN);
        b.stp.force_out(FN, DRIVER.msisdn);
        let first = a.stp.opened();
        b.stp.sync();
        assert!(b.stp.unclaimed.is_empty());
        if dies {
            a.node.kill()
        } else {
            a.stp.hang_up()
        }
        let second = b.stp.opened();
        assert_eq!(second.text(), first.text());
        b.stp.close(&second, vlr(), &result(None));
        eventually("it is settled", || b.node.listed("notifications", "msisdn").is_empty());
    }
}

#[test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
fn without_its_database_a_node_routes_calls_for_a_time_and_recovers_by_itself() {
    let database = fresh_database().unwrap();
    let store = format!("[store]\nurl = \"{}\"\nstale_limit = \"3s\"\n[api]", database.url());
    let Railway { mut stp, node } = Railway::with(&[("[api]", &store)]);
    stp.register(DRIVER, FN);

    database.set_open(false);
    assert_eq!(stp.call(FN), DRIVER.msisdn);
    assert_eq!([stp.register(RELIEF, "04925432101"), stp.ussd(DRIVER, "*#214*04925432101***#")], ["systemFailure"; 2]);
    assert_eq!(node.api("DELETE", &format!("numbers/{FN}"), "").status, 503);
    assert!(node.run("status").contains("REGISTRATIONS FAIL"));
    assert!(
        String::from_utf8(node.http("GET", "/metrics", None, b"").body).unwrap().contains("ffnd_store_reachable 0")
    );

    eventually("the limit passes", || node.http("GET", "/readyz", None, b"").status == 503);
    assert_eq!((stp.call(FN).as_str(), node.api("GET", "numbers", "").status), ("systemFailure", 503));

    database.set_open(true);
    eventually("it has recovered", || store_status(&node, "fault").is_null());
    assert_eq!([stp.call(FN), stp.register(RELIEF, "04925432101")], [DRIVER.msisdn, "01"]);
    let password = database.url().split([':', '@']).nth(2).unwrap().to_owned();
    assert!(node.log().contains("reachable again") && !node.log().contains(&password));
}

#[test]
#[ignore = "needs PostgreSQL: tests/postgres/run"]
fn one_command_moves_a_node_from_its_file_to_a_database() {
    let (database, mut railway) =
        (fresh_database().unwrap(), Railway::with(&[("[api]", "[store]\npath = \"ffnd.db\"\n[api]")]));
    railway.stp.register(DRIVER, FN);
    railway.node.kill();
    let (config, url) = (railway.node.path("ffnd.toml"), database.url());
    let password = url.split([':', '@']).nth(2).unwrap();
    std::fs::write(railway.node.path("password"), format!("{password}\n")).unwrap();
    let store = format!("url = \"{}\"\npassword_file = \"password\"", url.replace(&format!(":{password}"), ""));
    std::fs::write(&config, std::fs::read_to_string(&config).unwrap().replace("path = \"ffnd.db\"", &store)).unwrap();
    assert!(
        railway
            .node
            .run("copy-store ffnd.db")
            .contains("4 subscribers and 1 registrations.\nCards' keys need ffnd.key")
    );
    railway.start();
    assert_eq!(railway.stp.call(FN), DRIVER.msisdn);
    assert_eq!(railway.node.listed("history?action=registered", "msisdn"), [DRIVER.msisdn]);
}
