//! What a pit's tables know and may do, as a plain function of their inputs.
//!
//! A table's state is the cluster's last view of it with its unanswered events folded on top, by
//! the ledger's own rules for a round. So it plays on while cut off, refuses what the cluster
//! would, and takes the cluster's word as soon as it has it. No meter pay gets its amount here.
//!
//! A [`Pit`] has no disk, socket, clock or randomness. Whoever drives it does four things:
//!
//! 1. Gives it the dealer's [`Input`], and asks it for the operation that a [`Swipe`] stands for.
//!    [`Pit::state`] is what the console then shows.
//! 2. Stores [`Pit::take_changes`] before showing or sending anything. [`Stored::apply`] is a disk
//!    in memory, and [`Pit::restore`] comes back from it. A driver that never crashes drops them.
//! 3. Sends [`Pit::next_batch`] until it is empty, and passes what comes back to [`Pit::receive`].
//! 4. Calls [`Pit::resend`] when answers may be lost, and [`Pit::cut_off`] when the cluster has
//!    fallen silent. The next [`Update`] with a pulse or an answer heals it.
//!
//! If the cluster can be restored from a backup, it also calls [`Pit::read_back`] before it sends,
//! and sends nothing to a node before it has passed on that node's floor.
//!
//! For a first-keyed link it also keeps the pit's [`Timepiece`] set, and sends [`Pit::dates`] with
//! each batch and [`Pit::watermark`] when it is asked.
//!
//! Tables are independent, so a driver that cuts them off one by one keeps a `Pit` for each, all
//! under their real pit's name.
//!
//! ```
//! use pitlink_ledger::{Command, Fault, Ledger, MemoryHistory, Timestamp};
//! use pitlink_table_agent::pit::{Pit, Update};
//!
//! /// Heals the pit, and delivers all that it has waiting.
//! fn settle(pit: &mut Pit, ledger: &mut Ledger, past: &mut MemoryHistory) -> Result<(), Fault> {
//!     let now = Timestamp(0);
//!     let mut answers = Vec::new();
//!     loop {
//!         pit.receive(Update { answers, ..Update::of(ledger, pit.name()) }, now);
//!         pit.take_changes();
//!         let deliveries = pit.next_batch(now);
//!         if deliveries.is_empty() {
//!             return Ok(());
//!         }
//!         let ids: Vec<_> = deliveries.iter().map(|sent| sent.event.id.clone()).collect();
//!         let command = Command::Events { pit: pit.name().clone(), deliveries };
//!         answers = ids.into_iter().zip(ledger.apply(now, &command, past)?).collect();
//!         past.store(ledger.take_changes());
//!     }
//! }
//! ```

mod census;
mod contact;
mod delivery;
mod dues;
mod fold;
mod hits;
mod input;
mod memo;
mod memory;
mod recovery;
mod replay;
mod sign;
mod slips;
mod state;
mod stored;
mod swipe;
mod table;
mod timepiece;
mod update;
mod window;

use std::collections::BTreeMap;

use pitlink_ledger::{
    Epoch, Floor, Incarnation, LinkName, LinkSpec, LinkView, PitFloor, PitName, Recall, Refusal,
    Round, TableName, TableSpec, TableView, Winners, refusal, refuse,
};
use pitlink_proto::{Tenure, Uptime};
use pitlink_rules::nearest;

pub use census::Census;
use contact::Contact;
pub use delivery::Answered;
use delivery::Flight;
pub use input::Input;
pub use memo::{Memo, Notice, Outage, Slot};
pub(crate) use memory::{Addenda, Birth, Memory, TableDues};
use recovery::Recovery;
pub use stored::{Changes, Stored};
pub use swipe::Swipe;
use table::{Incarnations, Table};
pub(crate) use timepiece::Stamp;
pub use timepiece::Timepiece;
pub use update::Update;
pub use window::{Retained, WINDOW_EVENTS_MAX, Window};

/// The default for how many unanswered events it takes to refuse START GAME.
pub const OUTBOX_EVENTS_MAX: usize = 250_000;

#[derive(Clone, Debug)]
pub struct Pit {
    name: PitName,
    /// With the links that the floor has dropped but an open round still plays.
    floor: Option<PitFloor>,
    links: BTreeMap<LinkName, LinkView>,
    /// Not stored: every session begins with them.
    winners: BTreeMap<LinkName, Winners>,
    /// The floor's tables, and former ones that still have events to deliver.
    tables: BTreeMap<TableName, Table>,
    flight: Option<Flight>,
    /// These two outlive a table's place on the floor.
    windows: BTreeMap<TableName, Window>,
    paid: BTreeMap<TableName, Vec<Recall>>,
    window_events_max: u64,
    recoveries: BTreeMap<TableName, Recovery>,
    contact: Contact,
    uptime: Option<Uptime>,
    /// It has signed off in this run, so nothing signs it on.
    stopping: bool,
    incarnations: Incarnations,
    next_slot: Slot,
    depth: usize,
    depth_max: usize,
    changes: Changes,
    memory: Memory,
    /// What has changed of that.
    memories: Memory,
    tenure: Tenure,
    /// The epoch that it has sent its windows to while fenced off.
    served_fenced: Option<Epoch>,
}

impl Pit {
    /// A pit that knows nothing yet. Its tables' incarnations are drawn from `seed`, which must
    /// differ from that of every earlier `Pit` for the same tables.
    pub fn new(name: PitName, seed: Incarnation) -> Pit {
        Pit {
            name,
            floor: None,
            links: BTreeMap::new(),
            winners: BTreeMap::new(),
            tables: BTreeMap::new(),
            flight: None,
            uptime: None,
            stopping: false,
            windows: BTreeMap::new(),
            paid: BTreeMap::new(),
            window_events_max: WINDOW_EVENTS_MAX,
            recoveries: BTreeMap::new(),
            contact: Contact::cut_off_since(None),
            incarnations: Incarnations::new(seed),
            next_slot: Slot(1),
            depth: 0,
            depth_max: OUTBOX_EVENTS_MAX,
            changes: Changes::default(),
            memory: Memory::default(),
            memories: Memory::default(),
            tenure: Tenure::default(),
            served_fenced: None,
        }
    }

    #[must_use]
    pub fn with_outbox_events_max(self, depth_max: usize) -> Pit {
        Pit { depth_max, ..self }
    }

    pub fn name(&self) -> &PitName {
        &self.name
    }

    /// `None` until the pit first reaches the cluster.
    pub fn epoch(&self) -> Option<Epoch> {
        self.floor.as_ref().map(|known| known.epoch)
    }

    /// How many events have no answer yet, with those that a restored cluster is still owed.
    pub fn depth(&self) -> usize {
        self.depth + self.recoveries.values().map(Recovery::backlog).sum::<usize>()
    }

    /// How many of one table's events have no answer yet.
    pub fn pending(&self, table: &TableName) -> usize {
        let owed = self.recoveries.get(table).map_or(0, Recovery::backlog);
        owed + self.tables.get(table).map_or(0, |table| table.pending.len())
    }

    /// The table's latest round, as its dealer sees it.
    pub fn round(&self, table: &TableName) -> Option<Round> {
        self.fold(self.tables.get(table)?).round
    }

    /// The cluster's last word on the table.
    pub fn view(&self, table: &TableName) -> Option<&TableView> {
        self.tables.get(table)?.view.as_ref()
    }

    pub fn link_view(&self, link: &LinkName) -> Option<&LinkView> {
        self.links.get(link)
    }

    fn link(&self, name: &LinkName) -> Option<&LinkSpec> {
        self.floor.as_ref()?.floor.link(name)
    }

    /// The floor, if it can be played.
    fn playable(&self) -> Result<&Floor, Refusal> {
        let pit = &self.name;
        if self.tenure == Tenure::Fenced {
            refuse!(
                Fenced,
                "Another controller has pit {pit}, so this one takes nothing. Pay nothing from this \
                 screen. To use this one, stop the other and then restart this."
            );
        }
        let Some(PitFloor { floor, .. }) = &self.floor else {
            refuse!(NoQuorum, "Pit {pit} has yet to reach the cluster. Check the network.");
        };
        Ok(floor)
    }

    /// A table that can be played.
    fn table(&self, name: &TableName) -> Result<(&Table, &TableSpec), Refusal> {
        let (pit, floor) = (&self.name, self.playable()?);
        let found = self.tables.get(name).and_then(|table| Some((table, table.spec.as_ref()?)));
        found.ok_or_else(|| {
            let names = floor.tables.iter().map(|table| table.name.as_str());
            let hint = nearest(name.as_str(), names)
                .map_or("Check the floor file.".into(), |near| format!("Did you mean {near}?"));
            refusal!(UnknownTable, "Pit {pit} has no table {name}. {hint}")
        })
    }

    fn table_or_new(&mut self, name: &TableName) -> &mut Table {
        self.tables.entry(name.clone()).or_insert_with(|| Table::new(self.incarnations.fresh()))
    }
}
