//! The network as the nodes see it: an STP over TCP with a switch behind it. It records all that passes.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use ffn_m3ua::{Data, Gateway};
use ffn_tcap::TransactionId;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{mpsc, oneshot};

use crate::history::{Answer, Exchange, History, Mobile, Notice, Number, Request, Side};
use crate::wire::{self, Heard};

pub(crate) const POINT_CODE: u16 = 1;
pub(crate) const ROUTING_CONTEXT: u32 = 100;
pub(crate) const ANSWER_TIMEOUT: Duration = Duration::from_secs(15);
const M3UA_HEADER: usize = 8;
const MAX_MESSAGE: usize = 65_536;

struct Link {
    is_active: bool,
    outbox: mpsc::UnboundedSender<Vec<u8>>,
    waiting: HashMap<TransactionId, (Request, oneshot::Sender<Answer>)>,
}

pub(crate) struct Stp {
    pub(crate) history: RefCell<History>,
    /// Notifications for the bystander go unanswered.
    pub(crate) holds_up: Cell<bool>,
    start: Instant,
    is_shared: bool,
    links: (RefCell<Option<Link>>, RefCell<Option<Link>>),
    next_id: Cell<u32>,
    diversion: OnceCell<mpsc::UnboundedSender<(Side, Vec<u8>)>>,
}

impl Stp {
    /// `is_shared`: requests go to the service title, whichever node gets them.
    pub(crate) fn new(is_shared: bool) -> Rc<Self> {
        let (history, holds_up, links, next_id, diversion) = Default::default();
        Rc::new(Self { history, holds_up, start: Instant::now(), is_shared, links, next_id, diversion })
    }

    /// From now on, the nodes' SCCP messages go there, and into no history.
    pub(crate) fn divert(&self) -> mpsc::UnboundedReceiver<(Side, Vec<u8>)> {
        let (diversion, diverted) = mpsc::unbounded_channel();
        self.diversion.set(diversion).ok();
        diverted
    }

    pub(crate) fn now(&self) -> Duration {
        self.start.elapsed()
    }

    /// Returns where that node is to connect.
    pub(crate) async fn listen(self: &Rc<Self>, node: Side) -> Result<SocketAddr> {
        let (listener, stp) = (TcpListener::bind("127.0.0.1:0").await?, Rc::clone(self));
        let address = listener.local_addr()?;
        tokio::task::spawn_local(async move {
            while let Ok((stream, _)) = listener.accept().await {
                if let Err(error) = stp.serve(node, stream).await
                    && !error.is::<std::io::Error>()
                {
                    stp.object(node, &error);
                }
                stp.link(node).take();
            }
        });
        Ok(address)
    }

    fn link(&self, node: Side) -> &RefCell<Option<Link>> {
        node.pick(&self.links.0, &self.links.1)
    }

    pub(crate) fn is_active(&self, node: Side) -> bool {
        self.link(node).borrow().as_ref().is_some_and(|link| link.is_active)
    }

    pub(crate) fn has_change_in_flight(&self, node: Side) -> bool {
        self.link(node).borrow().iter().flat_map(|link| link.waiting.values()).any(|(request, _)| request.is_change())
    }

    /// Whether an exchange that began after `since` is as wanted.
    pub(crate) fn has_seen(&self, since: Duration, wanted: impl Fn(&Exchange) -> bool) -> bool {
        let history = self.history.borrow();
        let mut latest = history.exchanges.iter().rev().take_while(|it| it.time.end > since);
        latest.any(|it| it.time.start > since && wanted(it))
    }

    /// Asks the preferred node if it is in service, or else the other. `None` if neither is.
    pub(crate) async fn ask(&self, preferred: Side, number: Number, request: Request) -> Option<Answer> {
        let node = [preferred, preferred.other()].into_iter().find(|node| self.is_active(*node))?;
        let (id, sent) = (self.next_id.replace(self.next_id.get().wrapping_add(1)).into(), self.now());
        let (answered, answer) = oneshot::channel();
        let title = if self.is_shared { wire::SERVICE_TITLE } else { node.title() };
        let begun = wire::begin(title, id, number, request).and_then(|sccp| self.send(node, &sccp));
        begun.inspect_err(|error| self.object(node, error)).ok()?;
        self.link(node).borrow_mut().as_mut()?.waiting.insert(id, (request, answered));
        let answer = tokio::time::timeout(ANSWER_TIMEOUT, answer).await.ok().and_then(Result::ok);
        self.link(node).borrow_mut().as_mut().map(|link| link.waiting.remove(&id));
        let (answer, time) = (answer.unwrap_or(Answer::Missing), sent..self.now());
        self.history.borrow_mut().exchanges.push(Exchange { node, number, request, answer: answer.clone(), time });
        Some(answer)
    }

    pub(crate) fn object(&self, node: Side, error: &anyhow::Error) {
        self.history.borrow_mut().oddities.push(format!("{:.6?} node {node:?}: {error:#}", self.now()));
    }

    pub(crate) fn send(&self, node: Side, payload: &[u8]) -> Result<()> {
        let (opc, dpc, mut octets) = (POINT_CODE.into(), node.point_code().into(), Vec::new());
        let routing_context = Some(ROUTING_CONTEXT);
        Data { routing_context, opc, dpc, si: Data::SCCP, ni: 2, payload, ..Data::default() }.write(&mut octets)?;
        Ok(self.link(node).borrow().as_ref().context("no link")?.outbox.send(octets)?)
    }

    async fn serve(&self, node: Side, mut stream: TcpStream) -> Result<()> {
        stream.set_nodelay(true)?;
        let ((reader, mut writer), (outbox, mut queued)) = (stream.split(), mpsc::unbounded_channel());
        self.link(node).replace(Some(Link { is_active: false, outbox: outbox.clone(), waiting: HashMap::new() }));
        let write = async {
            while let Some(octets) = queued.recv().await {
                // Answers may still wait to be read, so only the reader ends the link.
                writer.write_all(&octets).await.ok();
            }
            Ok(())
        };
        let read = async {
            let mut gateway = Gateway::new(ffn_m3ua::Config::new(POINT_CODE.into()));
            let mut reader = BufReader::new(reader);
            loop {
                let mut header = [0; M3UA_HEADER];
                reader.read_exact(&mut header).await?;
                let [.., a, b, c, d] = header;
                let length = u32::from_be_bytes([a, b, c, d]) as usize;
                ensure!((M3UA_HEADER..=MAX_MESSAGE).contains(&length), "an M3UA message of {length} octets");
                let mut body = vec![0; length - M3UA_HEADER];
                reader.read_exact(&mut body).await?;
                if let Some(data) = gateway.handle_message(0, &[&header, body.as_slice()].concat(), Instant::now()) {
                    self.receive(node, data.payload).unwrap_or_else(|error| self.object(node, &error));
                }
                std::iter::from_fn(|| gateway.poll_transmit()).try_for_each(|octets| outbox.send(octets))?;
                while gateway.poll_event().is_some() {}
                self.link(node).borrow_mut().iter_mut().for_each(|link| link.is_active = gateway.is_active());
            }
        };
        tokio::select! {
            ended = read => ended,
            ended = write => ended,
        }
    }

    fn receive(&self, node: Side, sccp: &[u8]) -> Result<()> {
        if let Some(diversion) = self.diversion.get() {
            return Ok(diversion.send((node, sccp.to_vec()))?);
        }
        match wire::hear(node, sccp)? {
            Heard::Answer(id, answer) => {
                if let Some((_, asker)) = self.link(node).borrow_mut().as_mut().and_then(|it| it.waiting.remove(&id)) {
                    asker.send(answer).ok();
                }
            }
            Heard::Notification { number, mobile, acknowledgement } => {
                let is_acknowledged = !(self.holds_up.get() && mobile == Mobile::BYSTANDER);
                self.history.borrow_mut().notices.push(Notice {
                    node,
                    number,
                    mobile,
                    at: self.now(),
                    is_acknowledged,
                });
                if is_acknowledged {
                    self.send(node, &acknowledgement)?;
                }
            }
            Heard::Nothing => {}
        }
        Ok(())
    }
}
