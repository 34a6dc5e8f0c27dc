//! A command that prints as things happen.

use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::sync::mpsc::{self, Receiver};

use super::{PATIENCE, eventually};

pub(crate) struct Follower {
    child: Child,
    lines: Receiver<String>,
    _errors: BufReader<ChildStderr>,
}

impl Follower {
    /// Returns once the command has said that it is listening.
    pub(crate) fn start(mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut errors, mut first) = (BufReader::new(child.stderr.take().unwrap()), String::new());
        errors.read_line(&mut first).unwrap();
        let (output, (sender, lines)) = (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        let follower = Self { child, lines, _errors: errors };
        assert!(first.contains("Ctrl-C"), "{first}");
        follower
    }

    pub(crate) fn line(&mut self) -> String {
        self.lines.recv_timeout(PATIENCE).unwrap()
    }

    pub(crate) fn wait(&mut self) -> Option<i32> {
        eventually("the command ends", || self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().code()
    }
}

impl Drop for Follower {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().unwrap();
    }
}
