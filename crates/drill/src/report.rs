//! The verdicts, printed as they fall.

use std::process::ExitCode;

const SHOWN_OBJECTIONS: usize = 3;

#[derive(Default)]
pub(crate) struct Report {
    passed: usize,
    failed: usize,
}

impl Report {
    /// A claim passes if nothing speaks against it.
    pub(crate) fn judge(&mut self, claim: &str, objections: impl IntoIterator<Item = String>) {
        let objections: Vec<_> = objections.into_iter().collect();
        if objections.is_empty() {
            self.passed += 1;
            return println!("ok      {claim}");
        }
        self.failed += 1;
        println!("FAILED  {claim}");
        objections.iter().take(SHOWN_OBJECTIONS).flat_map(|it| it.lines()).for_each(|line| println!("        {line}"));
        if objections.len() > SHOWN_OBJECTIONS {
            println!("        and {} more", objections.len() - SHOWN_OBJECTIONS);
        }
    }

    pub(crate) fn conclude(&self) -> ExitCode {
        println!("\n{} passed, {} failed", self.passed, self.failed);
        if self.failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
