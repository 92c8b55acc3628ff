//! How a command reports: for people or as JSON, and with which exit code.

use std::fmt::{self, Display};
use std::io::Write;
use std::process::ExitCode;

use pitlink_ledger::Refusal;
pub use pitlink_office::columns;
pub use pitlink_rules::Usage;
use serde::Serialize;
use serde_json::json;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success,
    /// A refusal or a failed check.
    Failure,
    Usage,
}

impl Exit {
    pub fn success_if(passed: bool) -> Exit {
        if passed { Exit::Success } else { Exit::Failure }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(exit as u8)
    }
}

/// [`Display`] for a result that another crate defines, which knows nothing of a terminal.
pub(crate) trait Print {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

#[derive(Serialize)]
#[serde(transparent)]
struct Printed<'a, T>(&'a T);

impl<T: Print> Display for Printed<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.print(f)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Output {
    json: bool,
}

impl Output {
    pub fn new(json: bool) -> Output {
        Output { json }
    }

    /// Prints a command's result on standard output.
    pub fn report(self, report: &(impl Serialize + Display)) -> anyhow::Result<()> {
        let text =
            if self.json { serde_json::to_string_pretty(report)? } else { report.to_string() };
        match writeln!(std::io::stdout(), "{}", text.trim_end()) {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(()),
        }
    }

    pub(crate) fn print(self, report: &(impl Serialize + Print)) -> anyhow::Result<()> {
        self.report(&Printed(report))
    }

    /// For a result that is worth having even with a refusal, which its JSON then has as `error`.
    pub(crate) fn print_refusable(
        self,
        report: &(impl Serialize + Print),
        refusal: Option<&Refusal>,
    ) -> anyhow::Result<Exit> {
        self.print(report)?;
        if let Some(refusal) = refusal {
            let _ = writeln!(std::io::stderr(), "error: {refusal}");
        }
        Ok(Exit::success_if(refusal.is_none()))
    }

    /// Prints a line along the way. Beside JSON it goes to standard error.
    pub fn say(self, line: impl Display) {
        // Nobody is left to tell if the reader has gone.
        let _ = match self.json {
            true => writeln!(std::io::stderr(), "{line}"),
            false => writeln!(std::io::stdout(), "{line}"),
        };
    }

    pub fn failure(self, error: &anyhow::Error) -> Exit {
        let refusal = error.downcast_ref::<Refusal>();
        if self.json {
            let code = refusal.map(|refusal| refusal.code);
            let message = refusal.map_or_else(|| format!("{error:#}"), |r| r.message.clone());
            let _ = writeln!(
                std::io::stdout(),
                "{:#}",
                json!({"error": {"code": code, "message": message}})
            );
        }
        let _ = writeln!(std::io::stderr(), "error: {error:#}");
        if error.is::<Usage>() { Exit::Usage } else { Exit::Failure }
    }
}
