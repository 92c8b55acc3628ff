//! That a first-keyed link has paid its hits in the order of their dates, and none while a pit could
//! still have had an earlier one.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use pitlink_ledger::{
    Action, Annex, ClusterTime, Dating, Entry, EventFact, Fact, HitId, LinkName, MeterPath,
    Operation, PitName,
};

use super::Checker;

#[derive(Default)]
pub(super) struct Hearings {
    /// The first-keyed links, each with its limit and its pits.
    links: BTreeMap<LinkName, (Duration, BTreeSet<PitName>)>,
    heard: BTreeMap<PitName, ClusterTime>,
    signed_off: BTreeSet<PitName>,
    /// On one link, or on all.
    given_up: BTreeSet<(PitName, Option<LinkName>)>,
}

impl Hearings {
    fn hear(&mut self, pit: &PitName, up_to: ClusterTime) {
        let heard = self.heard.entry(pit.clone()).or_default();
        *heard = up_to.max(*heard);
    }

    fn sign_on(&mut self, pit: &PitName) {
        self.signed_off.remove(pit);
        self.given_up.retain(|(other, _)| other != pit);
    }

    fn holds(&self, pit: &PitName, link: &LinkName, date: ClusterTime) -> bool {
        let given_up = [None, Some(link.clone())].map(|link| (pit.clone(), link));
        self.heard.get(pit).is_none_or(|heard| *heard < date)
            && !self.signed_off.contains(pit)
            && !given_up.iter().any(|it| self.given_up.contains(it))
    }
}

impl Checker {
    /// For an entry that has been checked in all else.
    pub(super) fn follow_hearings(&mut self, entry: &Entry, annex: &Annex) -> anyhow::Result<()> {
        let operation = match (&entry.fact, &entry.refusal) {
            (Fact::Request(request), None) => Some(&request.operation),
            _ => None,
        };
        let applies = matches!(operation, Some(Operation::ApplyFloor { .. }));
        ensure!(
            applies || annex.floor.is_none() || matches!(entry.fact, Fact::Readings(_)),
            "it has the settings of a floor that it does not apply"
        );
        self.check_dating(entry, annex.dating)?;
        let hearings = &mut self.hearings;
        if let Fact::Event(EventFact { pit, event, .. }) = &entry.fact
            && matches!(event.action, Action::Start(_))
            && hearings.signed_off.contains(pit)
        {
            hearings.sign_on(pit);
        }
        match operation {
            Some(Operation::ApplyFloor { floor, .. }) => {
                let limits = annex.floor.iter().flat_map(|it| &it.first_keyed);
                hearings.links =
                    limits.map(|(link, limit)| (link.clone(), (*limit, BTreeSet::new()))).collect();
                for (table, link) in
                    floor.tables.iter().flat_map(|it| it.sensors.iter().map(move |link| (it, link)))
                {
                    hearings
                        .links
                        .get_mut(link)
                        .into_iter()
                        .for_each(|it| it.1.extend([table.pit.clone()]));
                }
            }
            Some(Operation::Hear { watermarks }) => {
                watermarks.iter().for_each(|(pit, up_to)| hearings.hear(pit, *up_to));
                hearings.given_up.retain(|(pit, _)| !watermarks.contains_key(pit));
            }
            Some(Operation::TakeOver(takeover)) => hearings.sign_on(&takeover.pit),
            Some(Operation::SignOff { pit, .. }) => hearings.signed_off.extend([pit.clone()]),
            Some(Operation::GiveUp(pit)) => hearings.given_up.extend([(pit.clone(), None)]),
            Some(Operation::Lapse { link, pits, now }) => {
                for pit in pits {
                    self.require_overdue(pit, link, *now)?;
                    self.hearings.given_up.insert((pit.clone(), Some(link.clone())));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn check_dating(&mut self, entry: &Entry, dating: Option<Dating>) -> anyhow::Result<()> {
        let new = self.newly_placed.take();
        let Some((id, keyed)) = new.and_then(|id| Some((id, self.unsettled.get(&id)?))) else {
            ensure!(dating.is_none(), "it dates no hit");
            return Ok(());
        };
        // It has none if its round is too old to be remembered, or if it is a claim.
        let path = keyed.place.as_ref().map(|place| place.path.clone());
        let first_keyed = path.as_ref().map(|path| self.hearings.links.contains_key(&path.link));
        ensure!(
            first_keyed.is_none_or(|it| it == dating.is_some()),
            "a hit has a date if its link is first-keyed, and only then"
        );
        let Some(Dating { at, .. }) = dating else { return Ok(()) };
        if let Fact::Event(fact) = &entry.fact {
            let (pit, heard) =
                (&fact.pit, self.hearings.heard.get(&fact.pit).copied().unwrap_or_default());
            ensure!(at >= heard, "it dates a hit {at}, but pit {pit} had been heard up to {heard}");
            if dating.is_some_and(|it| it.in_order) {
                self.hearings.hear(pit, at);
            }
        }
        // It is paid from the meter as that stood at the first place that was keyed after it.
        let later = path
            .iter()
            .flat_map(|path| self.dated_places(path))
            .filter(|(turn, _)| turn.0 > at)
            .min_by_key(|(turn, _)| *turn);
        let later = later.and_then(|(_, id)| self.unsettled.get(&id)?.place.clone());
        let keyed = self.unsettled.get_mut(&id).context("its hit is gone")?;
        (keyed.turn, keyed.place) = (Some((at, id)), later.or(keyed.place.take()));
        Ok(())
    }

    /// For the first award at the place of hit `first`, before that hit is taken off the queue.
    pub(super) fn check_turn(&self, path: &MeterPath, first: HitId) -> anyhow::Result<()> {
        let turn = self.unsettled.get(&first).and_then(|keyed| keyed.turn);
        let Some((turn, (_, pits))) = turn.zip(self.hearings.links.get(&path.link)) else {
            return Ok(());
        };
        if let Some((_, earlier)) = self.dated_places(path).find(|(other, _)| *other < turn) {
            bail!("it is paid before hit {earlier}, which was keyed earlier");
        }
        if let Some(pit) = pits.iter().find(|pit| self.hearings.holds(pit, &path.link, turn.0)) {
            bail!("it is paid before pit {pit} has been heard up to {}", turn.0);
        }
        Ok(())
    }

    fn require_overdue(
        &self,
        pit: &PitName,
        link: &LinkName,
        now: ClusterTime,
    ) -> anyhow::Result<()> {
        let (limit, _) = self
            .hearings
            .links
            .get(link)
            .with_context(|| format!("link {link} is not first-keyed"))?;
        let on_link = self
            .unsettled
            .values()
            .filter(|it| it.place.as_ref().is_none_or(|it| it.path.link == *link));
        let mut dates = on_link.filter_map(|keyed| Some(keyed.turn?.0));
        let overdue = dates.any(|date| {
            self.hearings.holds(pit, link, date)
                && now.since(date.max(now.start_of_era())) >= *limit
        });
        ensure!(overdue, "it gives up pit {pit}, which has held no award for the limit");
        Ok(())
    }

    fn dated_places(
        &self,
        path: &MeterPath,
    ) -> impl Iterator<Item = ((ClusterTime, HitId), HitId)> {
        let queued = self
            .unsettled
            .iter()
            .filter(move |(_, it)| it.place.as_ref().is_some_and(|it| it.path == *path));
        queued.filter_map(|(id, keyed)| Some((keyed.turn?, *id)))
    }
}
