//! The cluster's clock, and the pits' word on it.

use std::time::Duration;

use pitlink_ledger::{Action, Answer, ClusterTime, Command, FloorAnnex, HitId, Operation};
use pitlink_rules::Hand;

use super::{Casino, Expect, parse};

/// So many seconds into the first era.
pub fn second(seconds: u64) -> ClusterTime {
    ClusterTime(0).next_era().after(Duration::from_secs(seconds))
}

/// What a node adds to the commands that may enter a hit.
#[derive(Clone, Copy)]
pub struct Times {
    pub now: ClusterTime,
    /// Of each hit that an agent delivers, if it can prove that.
    pub keyed: Option<ClusterTime>,
}

impl Times {
    pub(super) fn give(self, command: Command) -> Command {
        let events = match &command {
            Command::Events { deliveries, .. } | Command::Strays { deliveries, .. } => {
                &deliveries[..]
            }
            _ => &[],
        };
        let keyed =
            events.iter().filter_map(|it| Some((it.event.id.clone(), self.keyed?))).collect();
        if command.may_enter_hit() { command.timed(self.now, keyed) } else { command }
    }
}

impl Casino {
    /// Makes just these links first-keyed.
    pub fn make_first_keyed(&mut self, links: &[&str], limit: Duration) -> Answer {
        let first_keyed = links.iter().map(|it| (parse(it), limit)).collect();
        self.annex(FloorAnnex { first_keyed, ..FloorAnnex::default() })
    }

    /// Delivers a hit at the second of `now`, which its pit says was keyed at that of `keyed`.
    #[track_caller]
    pub fn key_at(&mut self, table: &str, spot: &str, hand: Hand, [keyed, now]: [u64; 2]) -> HitId {
        self.times = Some(Times { now: second(now), keyed: Some(second(keyed)) });
        self.act(table, Action::Hit(Casino::keying(spot, hand))).taken();
        self.times = Some(Times { now: second(now), keyed: None });
        self.last_hit()
    }

    pub fn hear(&mut self, pit: &str, up_to: ClusterTime) {
        self.relay(Operation::Hear { watermarks: [(parse(pit), up_to)].into() }).taken();
    }
}
