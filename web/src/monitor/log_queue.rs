//! Log lines on their way to a reader who may have stopped reading.
//!
//! Whoever logs never waits: a line that finds the queue full is dropped and counted. The guard of
//! `tracing-appender` does much the same, but prints when it cannot flush, and then blocks.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

const LINES_MAX: usize = 4_096;

pub(super) static DROPPED: AtomicU64 = AtomicU64::new(0);

enum Item {
    Line(Vec<u8>),
    /// Dropped once all before it is written.
    Mark(SyncSender<()>),
}

#[derive(Clone)]
pub struct LogQueue(SyncSender<Item>);

impl LogQueue {
    pub fn to(mut reader: impl Write + Send + 'static) -> io::Result<LogQueue> {
        let (queue, items) = sync_channel(LINES_MAX);
        let write = move || {
            let mut told = 0;
            loop {
                let item = items.try_recv().or_else(|_| {
                    let dropped = DROPPED.load(Ordering::Relaxed);
                    if let lines @ 1.. = dropped - std::mem::replace(&mut told, dropped) {
                        tracing::warn!(lines, "log lines were dropped, since nobody read them");
                    }
                    items.recv()
                });
                let Ok(item) = item else { return };
                match item {
                    Item::Line(line) if reader.write_all(&line).is_err() => {
                        // Telling of it would only fail again, for ever.
                        told = DROPPED.fetch_add(1, Ordering::Relaxed) + 1;
                    }
                    Item::Line(_) => {}
                    Item::Mark(mark) => drop(mark),
                }
            }
        };
        thread::Builder::new().name("log".into()).spawn(write).map(|_| LogQueue(queue))
    }

    /// Waits, for at most `patience`, until what was logged so far is written.
    pub fn drain(&self, patience: Duration) {
        let ((mark, passed), deadline) = (sync_channel(0), Instant::now() + patience);
        while self.0.try_send(Item::Mark(mark.clone())).is_err() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(10));
        }
        drop(mark);
        passed.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok();
    }
}

/// Each write is one line.
impl Write for LogQueue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.0.try_send(Item::Line(line.to_vec())).is_err() {
            DROPPED.fetch_add(1, Ordering::Relaxed);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
