//! The real binary, between a scripted STP on loopback and an operator.

#![cfg(test)]

mod aliases;
mod api;
mod commands;
mod follow_me;
mod harness;
mod hlr;
mod load;
mod notification;
mod operator;
mod redundancy;
mod relay;
mod routing;
mod scp;
mod signalling;
mod smsc;
mod store;
mod timetable;
