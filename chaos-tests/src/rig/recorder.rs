//! The history while it is being made, and the clock that all of it is told by.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use crate::history::{History, Incident, Moment, Span};

pub struct Recorder {
    began: Instant,
    history: Mutex<History>,
    /// Whether the timeline goes to standard error.
    narrates: bool,
}

impl Recorder {
    pub fn new(history: History, narrates: bool) -> Recorder {
        Recorder { began: Instant::now(), history: Mutex::new(history), narrates }
    }

    pub fn now(&self) -> Moment {
        self.began.elapsed().as_micros().try_into().unwrap_or(Moment::MAX)
    }

    pub fn since(&self, from: Moment) -> Span {
        Span { from, to: self.now() }
    }

    pub fn with<T>(&self, edit: impl FnOnce(&mut History) -> T) -> T {
        edit(&mut self.history.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn narrate(&self, line: &str) {
        if self.narrates {
            eprintln!("{:8.2} s  {line}", self.began.elapsed().as_secs_f64());
        }
    }

    pub fn incident(&self, incident: Incident) {
        self.narrate(&format!("{incident:?}"));
        self.with(|history| history.incidents.push(incident));
    }
}
