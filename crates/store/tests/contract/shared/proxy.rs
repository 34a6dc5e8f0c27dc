//! A TCP relay to the test's database that can go silent, or break a connection at its COMMIT.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::spawn;

#[derive(Default)]
struct Orders {
    is_silent: AtomicBool,
    /// Whether the COMMIT arrives, and whether silence follows.
    at_commit: Mutex<Option<(bool, bool)>>,
}

pub(crate) struct Proxy {
    pub(crate) address: String,
    orders: Arc<Orders>,
}

impl Proxy {
    pub(crate) fn start(server: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let proxy = Self { address: listener.local_addr().unwrap().to_string(), orders: Arc::default() };
        let (server, orders) = (server.to_owned(), Arc::clone(&proxy.orders));
        spawn(move || {
            for client in listener.incoming().flatten() {
                let database = TcpStream::connect(&server).unwrap();
                for (from, to) in [(&client, &database), (&database, &client)] {
                    let (from, to, orders) = (from.try_clone().unwrap(), to.try_clone().unwrap(), Arc::clone(&orders));
                    to.set_nodelay(true).unwrap();
                    spawn(move || relay(from, to, &orders));
                }
            }
        });
        proxy
    }

    pub(crate) fn set_silent(&self, is_silent: bool) {
        self.orders.is_silent.store(is_silent, SeqCst);
    }

    pub(crate) fn break_at_commit(&self, arrives: bool, stays_silent: bool) {
        *self.orders.at_commit.lock().unwrap() = Some((arrives, stays_silent));
    }
}

fn relay(mut from: TcpStream, mut to: TcpStream, orders: &Orders) {
    let mut buffer = [0; 16384];
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        let is_commit = buffer[..length].windows(7).any(|word| word == b"COMMIT\0");
        if is_commit && let Some((arrives, stays_silent)) = orders.at_commit.lock().unwrap().take() {
            orders.is_silent.store(stays_silent, SeqCst);
            from.shutdown(Shutdown::Both).unwrap();
            to.write_all(&buffer[..if arrives { length } else { 0 }]).unwrap();
            to.shutdown(Shutdown::Write).ok();
            return;
        }
        if !orders.is_silent.load(SeqCst) && to.write_all(&buffer[..length]).is_err() {
            break;
        }
    }
    if !orders.is_silent.load(SeqCst) {
        to.shutdown(Shutdown::Write).ok();
    }
}
