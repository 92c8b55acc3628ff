//! Progress on standard error, which shows only on a terminal and leaves nothing behind.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const TICK: Duration = Duration::from_millis(120);

pub fn spinner(message: String) -> ProgressBar {
    start(ProgressBar::new_spinner(), "{spinner} {msg} ({elapsed})", message)
}

/// A bar that appears with its first figures.
pub struct Bar {
    message: String,
    unit: &'static str,
    shown: Option<ProgressBar>,
}

impl Bar {
    /// `unit` is what its figures count.
    pub fn new(message: String, unit: &'static str) -> Bar {
        Bar { message, unit, shown: None }
    }

    pub fn show(&mut self, done: u64, length: u64) {
        let begin = || {
            let template = "{msg} [{bar:30}] {pos}/{len} {prefix}";
            start(ProgressBar::new(length).with_prefix(self.unit), template, self.message.clone())
        };
        self.shown.get_or_insert_with(begin).set_position(done);
    }
}

fn start(bar: ProgressBar, template: &str, message: String) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("both templates are well formed");
    let bar = bar.with_style(style.progress_chars("=> ")).with_message(message);
    bar.enable_steady_tick(TICK);
    bar.with_finish(ProgressFinish::AndClear)
}
