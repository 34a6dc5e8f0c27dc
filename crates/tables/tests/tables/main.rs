//! The crate through its public functions.

#![cfg(test)]

mod common;
mod csv_forms;
mod csv_refusals;
mod exports;
mod profiles;
mod properties;
mod workbooks;
