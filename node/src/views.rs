//! What one session's agent has yet to be shown.

use std::collections::{BTreeMap, BTreeSet};

use pitlink_ledger::{Ledger, LinkName, LinkSpec, PitName, Position, TableName};
use pitlink_proto::{Wire, pb};
use pitlink_rules::nearest;

use crate::fanout::News;

pub(crate) struct Views {
    pit: PitName,
    /// The pit's links, and the version of each that the agent has.
    links: BTreeMap<LinkName, Position>,
    /// Likewise for what is owed at each table. `None` for an agent that knows of no dues.
    dues: Option<BTreeMap<TableName, Position>>,
    /// Likewise for each link's winners.
    winners: BTreeMap<LinkName, Position>,
}

impl Views {
    pub fn new(pit: PitName, greeted: bool) -> Views {
        let (links, winners) = Default::default();
        Views { pit, links, dues: greeted.then(BTreeMap::new), winners }
    }

    pub fn add(&mut self, ledger: &Ledger, mut news: News, response: &mut pb::SessionResponse) {
        if news.everything {
            let floor = ledger.pit_floor(&self.pit);
            let unsent = |link: &LinkSpec| (link.name.clone(), Position::default());
            self.links = floor.floor.links.iter().map(unsent).collect();
            self.dues.iter_mut().for_each(BTreeMap::clear);
            self.winners.clear();
            news.tables.extend(floor.floor.tables.iter().map(|table| table.name.clone()));
            if floor.floor.tables.is_empty() {
                let pits: BTreeSet<_> = ledger.tables().map(|it| it.spec.pit.as_str()).collect();
                let others = pits.into_iter().filter(|pit| *pit != self.pit.as_str());
                response.nearest_pit =
                    nearest(self.pit.as_str(), others).unwrap_or_default().into();
            }
            response.floor = floor.to_wire();
        }
        let ours = |name: &&_| ledger.table(name).is_some_and(|table| table.spec.pit == self.pit);
        for view in news.tables.iter().filter(ours).filter_map(|name| ledger.table_view(name)) {
            if let Some(dues) = &mut self.dues {
                let version = ledger.dues_version(&view.table);
                let changed = dues.insert(view.table.clone(), version) != Some(version);
                response
                    .annexes
                    .extend(ledger.table_annex(&view.table, changed).map(|it| it.to_wire()));
            }
            response.tables.push(view.to_wire());
        }
        for (name, sent) in &mut self.links {
            if ledger.link(name).is_some_and(|link| link.version != *sent)
                && let Some(view) = ledger.link_view(name)
            {
                *sent = view.version;
                response.links.push(view.to_wire());
                if let Some(winners) = ledger.supplement().winners.get(name)
                    && self.dues.is_some()
                    && self.winners.insert(name.clone(), winners.version) != Some(winners.version)
                {
                    let (key, value) = (name.to_wire(), winners.to_wire());
                    response.winners.push(pb::LinkWinners { key, value });
                }
            }
        }
    }
}
