//! What a table keeps for its slips: the flagged fixed pays, which its view forgets with their
//! round, and which slips have been printed.

use pitlink_ledger::{Hit, HitId, Refusal, TableName, WinFlags, refuse};

use super::Pit;
use super::memory::TableDues;

const FLAGGED_MAX: usize = 20;

impl Pit {
    /// `known`, brought up to date by a view's hits. A missed hit takes a record too, and so a slip.
    pub(super) fn flagged_after(&self, known: &[Hit], hits: &[Hit]) -> Vec<Hit> {
        let has_slip = |hit: &&Hit| {
            let flags = self.flags(hit.award().map(|award| award.amount), Some(hit.wager));
            hit.share().is_none() && (hit.missed || flags != WinFlags::default())
        };
        let latest = |old: &Hit| hits.iter().find(|new| new.id == old.id).unwrap_or(old).clone();
        let new = hits.iter().filter(has_slip).filter(|new| known.iter().all(|it| it.id != new.id));
        let mut all: Vec<_> = known.iter().map(latest).chain(new.cloned()).collect();
        all.retain(|hit| hit.award().is_some());
        all.drain(..all.len().saturating_sub(FLAGGED_MAX));
        all
    }

    /// Every hit that the table can show, with these dues. One may come twice, as it now stands first.
    pub(super) fn listed_hits<'a>(
        &'a self,
        name: &TableName,
        dues: Option<&'a TableDues>,
    ) -> impl Iterator<Item = &'a Hit> + use<'a> {
        let table = self.tables.get(name).into_iter();
        let viewed = table.clone().flat_map(|table| &table.view).flat_map(|view| &view.hits);
        let kept = dues.into_iter().flat_map(|dues| dues.owed.iter().chain(&dues.flagged));
        viewed.chain(kept).chain(table.flat_map(|table| &table.memo.awards))
    }

    pub(crate) fn note_printed(&mut self, name: &TableName, id: HitId) -> Result<(), Refusal> {
        self.table(name)?;
        if !self.listed_hits(name, self.dues(name)).any(|hit| hit.id == id && hit.award().is_some())
        {
            refuse!(UnknownHit, "Table {name} has no recent award {id}, and so no slip.");
        }
        if self.is_recovering(name) {
            return Ok(());
        }
        let dues = self.memory.dues.entry(name.clone()).or_default();
        dues.printed.insert(id);
        self.memories.dues.insert(name.clone(), dues.clone());
        Ok(())
    }
}
