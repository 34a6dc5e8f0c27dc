use ffn_eirene::{Action, Moment, Record, Refusal, Root};
use ffn_store::Holding;

use super::*;

/// A moment that is after everything done so far and before everything done next.
fn mark() -> Moment {
    let next_tick = || {
        let now = ffn_store::now();
        std::iter::repeat_with(ffn_store::now).find(|later| *later > now).unwrap()
    };
    let mark = next_tick();
    next_tick();
    mark
}

#[tokio::test]
async fn a_record_says_when_what_who_and_from_where() {
    let railway = Railway::new().await;
    let before = ffn_store::now();
    railway.register(driver(), FN).await;
    railway.register(relief(), FN).await;
    railway.operate(|ledger| provision::remove(ledger, number(FN), None, true, false)).await.unwrap();
    let entries = railway.history(Query { numbers: Some(number(FN).into()), ..Query::default() });
    let told: Vec<_> = entries.iter().map(|entry| (entry.record.action, &*entry.actor, &*entry.origin)).collect();
    assert_eq!(
        told,
        [
            (Action::Registered, "4918358000001", VLR),
            (Action::Refused, "4918358000002", VLR),
            (Action::Removed, "user:ops", "127.0.0.1")
        ]
    );
    assert!(entries.iter().all(|entry| (before..=ffn_store::now()).contains(&entry.at)));
    let refused = &entries[1].record;
    assert_eq!(
        (refused.outcome.as_deref(), refused.detail.as_deref()),
        (Some("61"), Some("4918358000001 holds the number"))
    );
}

#[tokio::test]
async fn searches_span_segments_and_can_be_continued() {
    let railway = Railway::new().await;
    railway.register(driver(), FN).await;
    railway.register(driver(), "049212345601").await;
    let filler: Vec<_> = (10..5000).map(|id| mobile(id, "A")).collect();
    railway.import(&filler).await.unwrap();
    let middle = mark();
    railway.register(relief(), "04921234502").await;
    railway.force_out(driver(), FN).await;

    let count = |query| railway.history(query).len();
    let train = Query { numbers: Root::of(number(FN)).map(Root::numbers), ..Query::default() };
    assert_eq!(count(train.clone()), 3);
    assert_eq!(
        [count(Query { from: Some(middle), ..train.clone() }), count(Query { until: Some(middle), ..train.clone() })],
        [2, 1]
    );
    assert_eq!(count(Query { msisdn: Some(driver().msisdn), ..Query::default() }), 4);
    assert_eq!(count(Query { msisdn: Some(supervisor().msisdn), ..train.clone() }), 1);
    assert_eq!(count(Query { action: Some(Action::Registered), ..Query::default() }), 3);

    let (reader, mut query, mut ids) = (railway.store.reader().unwrap(), Query::default(), Vec::new());
    while let page @ [.., last] = reader.history(&query, 700).unwrap().as_slice() {
        ids.extend(page.iter().map(|entry| entry.id));
        query.before_id = Some(last.id);
    }
    assert_eq!(ids, (1..=4997).rev().collect::<Vec<_>>());
}

#[tokio::test]
async fn it_is_known_who_held_a_number_when() {
    let railway = Railway::new().await;
    let mut marks = vec![mark()];
    railway.register(driver(), FN).await;
    marks.push(mark());
    railway.register(driver(), FN).await;
    marks.push(mark());
    railway.force_out(driver(), FN).await;
    marks.push(mark());
    railway.register(relief(), FN).await;
    marks.push(mark());
    let holder_at = |at| match railway.store.reader().unwrap().holder_at(number(FN), at).unwrap() {
        Holding::Held { holder, .. } => holder.to_string(),
        Holding::Free => "free".into(),
        Holding::Forgotten(_) => "forgotten".into(),
    };
    let holders = || marks.iter().map(|at| holder_at(*at)).collect::<Vec<_>>();
    assert_eq!(holders(), ["free", "4918358000001", "4918358000001", "free", "4918358000002"]);
    railway.store.prune_history(marks[2]).await.unwrap();
    assert_eq!(holders(), ["forgotten", "forgotten", "4918358000001", "free", "4918358000002"]);
}

#[tokio::test]
async fn ids_are_not_used_again_after_everything_was_pruned() {
    let railway = Railway::new().await;
    railway.store.prune_history(mark()).await.unwrap();
    assert!(railway.history(Query::default()).is_empty());
    let railway = railway.restart();
    railway.register(driver(), FN).await;
    assert_eq!(railway.history(Query::default())[0].id, 4);
}

#[tokio::test]
async fn subscribers_get_what_was_stored_and_text_stays_text() {
    let railway = Railway::new().await;
    let mut events = railway.store.subscribe();
    let record =
        Record { request: Some("'); DROP TABLE history; --\0".into()), ..Record::refusal(Refusal::Unparseable) };
    railway.store.note(Actor::Node, record.clone());
    let event = events.recv().await.unwrap();
    assert_eq!(event.record, record);
    assert_eq!(railway.history(Query::default()).last(), Some(&event));
}
