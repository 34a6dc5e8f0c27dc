mod codec;
mod components;
mod dialogues;
mod properties;
mod transactions;

use std::time::{Duration, Instant};

use ffn_ber::{Tag, Writer};

use crate::*;

const CONTEXT: ContextName = ContextName::from_array([4, 0, 0, 1, 0, 19, 2]);
const OLDER_CONTEXT: ContextName = ContextName::from_array([4, 0, 0, 1, 0, 19, 1]);
const IDLE: Duration = Duration::from_secs(30);
const INVOKE_TIMEOUT: Duration = Duration::from_secs(10);
/// An EXTERNAL that holds a NULL in the syntax 1.2.3.
const USER_INFORMATION: &[u8] = &[0x28, 8, 6, 2, 0x2A, 3, 0xA0, 2, 5, 0];

fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out);
    out
}

fn tid(text: &str) -> TransactionId {
    TransactionId::new(&bytes(text)).unwrap()
}

fn message(header: Header, dialogue: Option<DialoguePortion<'_>>, components: &[u8]) -> Vec<u8> {
    written(|out| header.write(out, dialogue.as_ref(), |out| out.extend(components)))
}

/// A message of any type with any contents.
fn raw_message(number: u16, contents: &str) -> Vec<u8> {
    written(|out| out.put_constructed(Tag::application(number), |out| out.extend(bytes(contents))))
}

fn invoke(id: InvokeId) -> Vec<u8> {
    written(|out| write_invoke(out, id, 59, |_| {}))
}

fn result(id: InvokeId) -> Vec<u8> {
    written(|out| write_result(out, id, 59, |_| {}))
}

fn components_of(message: &[u8]) -> Vec<Component<'_>> {
    Message::decode(message).unwrap().components.map(Result::unwrap).collect()
}

/// One end of a dialogue under virtual time. Its owner's data is the word "mine".
struct Side {
    table: Dialogues<&'static str>,
    id: DialogueId,
    now: Instant,
}

fn table(capacity: u32, seed: u64) -> Dialogues<&'static str> {
    Dialogues::new(Config { capacity, idle_timeout: IDLE, seed })
}

impl Side {
    /// In Init Sent, with the Begin that it wrote.
    fn initiator(context: Option<ContextName>) -> (Self, Vec<u8>) {
        let (mut table, now) = (table(4, 1), Instant::now());
        let id = table.open(context, "mine", now).unwrap();
        let begin = written(|out| table.begin(id, &[], &[], now, out).unwrap());
        (Self { table, id, now }, begin)
    }

    /// In Init Received.
    fn responder(begin: &[u8]) -> Self {
        let (mut table, now) = (table(4, 2), Instant::now());
        let Received::Begin(begin) = table.receive(begin, now, |_| true) else { panic!("not a Begin") };
        assert!(table.is_empty());
        let id = table.accept(&begin, "mine", now).unwrap();
        Self { table, id, now }
    }

    /// Initiator and responder, both Active.
    fn pair(context: Option<ContextName>) -> (Self, Self) {
        let (mut initiator, begin) = Self::initiator(context);
        let mut responder = Self::responder(&begin);
        assert_eq!(initiator.take(&responder.send(&[])), []);
        (initiator, responder)
    }

    fn tid(&self) -> TransactionId {
        self.id.into()
    }

    fn invoke(&mut self, class: OperationClass) -> InvokeId {
        self.table.invoke(self.id, class, INVOKE_TIMEOUT, self.now).unwrap()
    }

    fn send(&mut self, components: &[u8]) -> Vec<u8> {
        written(|out| self.table.continue_(self.id, components, self.now, out).unwrap())
    }

    fn end(&mut self, components: &[u8]) -> Vec<u8> {
        let end = written(|out| assert_eq!(self.table.end(self.id, components, out), Some("mine")));
        self.assert_released();
        end
    }

    fn abort(&mut self, reason: Abort<'_>) -> Vec<u8> {
        let abort = written(|out| assert_eq!(self.table.abort(self.id, reason, out), Some("mine")));
        self.assert_released();
        abort
    }

    fn receive<'a>(&mut self, message: &'a [u8]) -> Received<'a, &'static str> {
        self.table.receive(message, self.now, |_| true)
    }

    /// Receives a message that must leave the dialogue open.
    fn take<'a>(&mut self, message: &'a [u8]) -> Vec<Checked<'a>> {
        match self.receive(message) {
            Received::Continue { id, components, .. } if id == self.id => components,
            other => panic!("{other:?}"),
        }
    }

    /// Receives a message that must close the dialogue.
    fn closed_by<'a>(&mut self, message: &'a [u8]) -> (Closure<'a>, Option<Vec<u8>>) {
        match self.receive(message) {
            Received::Closed { id, data: "mine", closure, answer } if id == self.id => {
                self.assert_released();
                (closure, answer.map(|answer| written(|out| answer.write(out))))
            }
            other => panic!("{other:?}"),
        }
    }

    /// Receives a message that must not touch the dialogue.
    fn stray(&mut self, message: &[u8]) -> (Stray, Option<Vec<u8>>) {
        let before = (self.table.state(self.id), self.table.poll_timeout());
        let Received::Stray { reason, answer } = self.receive(message) else { panic!("not stray: {message:02x?}") };
        assert_eq!((self.table.state(self.id), self.table.poll_timeout()), before);
        (reason, answer.map(|answer| written(|out| answer.write(out))))
    }

    fn wait(&mut self, time: Duration) -> Option<Timeout<&'static str>> {
        self.now += time;
        self.table.handle_timeout(self.now)
    }

    fn assert_released(&self) {
        assert_eq!((self.table.len(), self.table.poll_timeout()), (0, None));
    }
}
