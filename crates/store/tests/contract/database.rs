//! Databases on the server that `FFND_TEST_POSTGRES` names as `user:password@host:port`. tests/postgres/run starts one.

use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};

pub(crate) struct Database {
    server: String,
    name: String,
}

pub(crate) fn fresh_database() -> Option<Database> {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let server = std::env::var("FFND_TEST_POSTGRES").ok()?;
    let name = format!("test_{}_{}", std::process::id(), NEXT.fetch_add(1, Ordering::Relaxed));
    let first = Database { server, name: "postgres".into() };
    first.sql(&format!("CREATE DATABASE {name}"));
    Some(Database { name, ..first })
}

impl Database {
    pub(crate) fn url(&self) -> String {
        format!("postgres://{}/{}", self.server, self.name)
    }

    /// Ends its sessions and refuses new ones, or takes them again.
    pub(crate) fn set_open(&self, is_open: bool) {
        let (server, name) = (Self { server: self.server.clone(), name: "postgres".into() }, &self.name);
        server.sql(&format!("ALTER DATABASE {name} ALLOW_CONNECTIONS {is_open}"));
        server.sql(&format!(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}' AND NOT {is_open}"
        ));
    }

    pub(crate) fn sql(&self, sql: &str) -> String {
        let done = Command::new("psql").args([&self.url(), "-XAtqc", sql]).output().unwrap();
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
        String::from_utf8(done.stdout).unwrap().trim().to_owned()
    }
}
