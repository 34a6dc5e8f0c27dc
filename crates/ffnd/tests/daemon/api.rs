//! The HTTP API, seen together with what it does to signalling.

mod access;
mod history;
mod presentation;
mod provisioning;
mod tables;
mod watching;
