//! The codec, and a table with open dialogues of both directions.
#![no_main]

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ffn_fuzz::script::{fill_in, script, steps};
use ffn_fuzz::{assert_one_line, pick, samples, sow, written};
use ffn_map::ussd::CONTEXT;
use ffn_tcap::{
    Abort, Components, Config, DialogueId, Dialogues, Message, OperationClass, Received, Timeout, TransactionId,
    write_invoke,
};

const RECEIVE: u8 = 0;
const OPEN: u8 = 1;
const CONTINUE: u8 = 2;
const END: u8 = 3;
const ABORT: u8 = 4;
const WAIT: u8 = 5;

const CONFIG: Config = Config { capacity: 3, idle_timeout: Duration::from_secs(60), seed: 1 };
const CLASSES: [OperationClass; 4] =
    [OperationClass::ResultOrError, OperationClass::ErrorOnly, OperationClass::ResultOnly, OperationClass::NoAnswer];

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    let mut owner = Owner { table: Dialogues::new(CONFIG), open: BTreeMap::new(), ids: Vec::new(), now: Instant::now() };
    for (action, body) in steps(input) {
        assert_well_formed(&written(|out| owner.act(action % 6, body, out)));
        assert!(owner.table.len() == owner.open.len() && owner.table.len() <= CONFIG.capacity as usize);
    }
    while let Some(due) = owner.table.poll_timeout() {
        owner.wait_until(due);
    }
    assert!(owner.table.is_empty() && owner.open.is_empty(), "a dialogue outlived its timers");
});

struct Owner {
    /// Each dialogue holds its place in `ids`.
    table: Dialogues<usize>,
    open: BTreeMap<usize, DialogueId>,
    ids: Vec<[u8; 4]>,
    now: Instant,
}

impl Owner {
    fn act(&mut self, action: u8, body: &[u8], out: &mut Vec<u8>) {
        let choice = body.first().copied().unwrap_or(0);
        match (action, self.open.values().next_back().copied()) {
            (RECEIVE, _) => self.receive(&fill_in(body, &self.ids), out),
            (OPEN, _) => {
                let context = (choice & 4 == 0).then(|| CONTEXT.name());
                let Ok(id) = self.table.open(context, self.ids.len(), self.now) else { return };
                self.opened(id);
                let invoke = self.invoke(id, choice);
                self.table.begin(id, &[], &invoke, self.now, out).unwrap();
            }
            (CONTINUE, Some(id)) => {
                let invoke = self.invoke(id, choice);
                _ = self.table.continue_(id, &invoke, self.now, out);
            }
            (END, Some(id)) => {
                let data = self.table.end(id, &[], out).unwrap();
                self.closed(id, data);
            }
            (ABORT, Some(id)) => {
                let unsupported = Abort::ContextNotSupported(CONTEXT.name());
                let reason =
                    pick(&[Abort::User(&[]), Abort::Refuse(&[]), unsupported, Abort::ResourceLimitation], choice);
                let data = self.table.abort(id, reason, out).unwrap();
                self.closed(id, data);
            }
            _ => self.wait_until(self.now + Duration::from_secs(choice.into())),
        }
    }

    fn receive(&mut self, octets: &[u8], out: &mut Vec<u8>) {
        check_codec(octets);
        _ = DialogueId::of_returned(octets);
        let answer = match self.table.receive(octets, self.now, |_| true) {
            Received::Begin(begin) => {
                assert_well_formed(&written(|out| begin.end(out, |_| {})));
                if let Ok(id) = self.table.accept(&begin, self.ids.len(), self.now) {
                    self.opened(id);
                }
                None
            }
            Received::Continue { id, .. } => return assert!(self.open.values().any(|open| *open == id)),
            Received::Closed { id, data, answer, .. } => {
                self.closed(id, data);
                answer
            }
            Received::Stray { reason, answer } => {
                assert_one_line(reason);
                answer
            }
        };
        if let Some(answer) = answer {
            assert!(!matches!(octets, [0x64 | 0x67, ..]), "an End or an Abort was answered");
            answer.write(out);
        }
    }

    fn invoke(&mut self, id: DialogueId, class: u8) -> Vec<u8> {
        let invoke_id = self.table.invoke(id, pick(&CLASSES, class), Duration::from_secs(10), self.now).unwrap();
        written(|out| write_invoke(out, invoke_id, 59, |_| {}))
    }

    fn wait_until(&mut self, now: Instant) {
        self.now = now;
        while let Some(timeout) = self.table.handle_timeout(now) {
            if let Timeout::Idle { id, data, abort } = timeout {
                self.closed(id, data);
                assert_well_formed(&written(|out| abort.iter().for_each(|abort| abort.write(out))));
            }
        }
        assert!(self.table.poll_timeout().is_none_or(|due| due > now), "a timer would spin");
    }

    fn opened(&mut self, id: DialogueId) {
        self.open.insert(self.ids.len(), id);
        self.ids.push(TransactionId::from(id).octets().try_into().unwrap());
    }

    fn closed(&mut self, id: DialogueId, data: usize) {
        assert_eq!(self.open.remove(&data), Some(id));
    }
}

fn check_codec(octets: &[u8]) {
    let Ok(message) = Message::decode(octets) else { return };
    assert_eq!(Message::decode(&written(|out| message.write(out))).as_ref(), Ok(&message));
    for component in message.components.flatten() {
        let again = written(|out| component.write(out));
        assert_eq!(Components::new(&again).collect::<Vec<_>>(), [Ok(component)]);
    }
}

fn assert_well_formed(sent: &[u8]) {
    assert!(sent.is_empty() || Message::decode(sent).unwrap().components.all(|component| component.is_ok()));
}

fn seeds() -> Vec<Vec<u8>> {
    let step = |action| (action, vec![0]);
    let answered = samples::begins().into_iter().map(|begin| script([(RECEIVE, begin), step(CONTINUE), step(ABORT)]));
    let asked = samples::replies().into_iter().map(|reply| {
        script([step(OPEN), (RECEIVE, reply.clone()), step(CONTINUE), (RECEIVE, reply), (WAIT, vec![20]), step(END)])
    });
    answered.chain(asked).collect()
}
