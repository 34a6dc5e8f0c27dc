//! The real binary, between a scripted STP on loopback and an operator.

#![cfg(test)]

mod commands;
mod follow_me;
mod harness;
mod notification;
mod relay;
mod routing;
mod store;
