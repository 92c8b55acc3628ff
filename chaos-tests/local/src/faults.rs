//! What tests do to links beyond cutting them: delay, narrow, reset and forget them.

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::net::TcpStream;
use tokio::time::{Duration, Instant};

use crate::relay::{Line, Mishap};
use crate::{Condition, Network, Party};

impl Network {
    /// Changes every direction, from one party to another, that `chosen` picks.
    pub fn change(&self, chosen: impl Fn(&Party, &Party) -> bool, change: impl Fn(&mut Condition)) {
        self.change_lines(chosen, |line| {
            change(&mut line.condition);
            line.pace = Some(due);
        });
    }

    /// Gives every direction its condition in one step, so that a cut that stays never opens.
    pub fn set(&self, condition_of: impl Fn(&Party, &Party) -> Condition) {
        for ((from, to), line) in &self.lines {
            line.send_replace(Line { condition: condition_of(from, to), pace: Some(due) });
        }
    }

    /// Resets the open connections between the parties that `chosen` picks, in either order.
    /// Returns how many there were.
    pub fn reset(&self, chosen: impl Fn(&Party, &Party) -> bool) -> usize {
        self.strike(chosen, reset)
    }

    /// Like [`Network::reset`], but the connections stay open and never carry a byte again, as
    /// when a firewall forgets them. New ones work.
    pub fn black_hole(&self, chosen: impl Fn(&Party, &Party) -> bool) -> usize {
        self.strike(chosen, black_hole)
    }

    fn strike(&self, chosen: impl Fn(&Party, &Party) -> bool, mishap: Mishap) -> usize {
        let struck = self.relays.iter().filter(|((caller, node), _)| {
            chosen(caller, &Party::Node(*node)) || chosen(&Party::Node(*node), caller)
        });
        struck.map(|(_, relay)| relay.strike(mishap)).sum()
    }
}

fn due(condition: Condition, bytes: usize, line_free: &mut Instant) -> Instant {
    let Condition { delay, jitter, bytes_per_second, .. } = condition;
    let sending = bytes_per_second
        .map_or(Duration::ZERO, |rate| Duration::from_secs(bytes as u64) / rate.get());
    *line_free = Instant::now().max(*line_free) + sending;
    *line_free + delay + rand::random_range(Duration::ZERO..=jitter)
}

/// Without lingering, closing a socket sends RST.
fn reset(client: TcpStream, server: TcpStream) -> BoxFuture<'static, Option<()>> {
    async move { client.set_zero_linger().and(server.set_zero_linger()).ok() }.boxed()
}

/// Each end has to give up by itself: it is not told when the other does.
fn black_hole(client: TcpStream, server: TcpStream) -> BoxFuture<'static, Option<()>> {
    let swallow =
        async |mut end: TcpStream| tokio::io::copy(&mut end, &mut tokio::io::sink()).await.ok();
    async move {
        tokio::join!(swallow(client), swallow(server));
        Some(())
    }
    .boxed()
}
