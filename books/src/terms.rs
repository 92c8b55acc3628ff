//! The terms in force at one point of the journal, followed from entry to entry.

use std::collections::BTreeMap;

use anyhow::Context;
use pitlink_ledger::{
    Account, Annex, Controls, Entry, Fact, Floor, FloorAnnex, LinkKind, LinkName, LinkSpec,
    LinkTerms, MeterPath, MeterSpec, Operation, Readings,
};

pub(crate) struct Standing {
    pub spec: LinkSpec,
    pub terms: LinkTerms,
    pub closed: bool,
    successor: Option<LinkName>,
}

impl Standing {
    fn open(spec: &LinkSpec) -> Standing {
        Standing { spec: spec.clone(), terms: spec.terms(), closed: false, successor: None }
    }
}

#[derive(Default)]
pub(crate) struct Terms {
    pub controls: Controls,
    pub links: BTreeMap<LinkName, Standing>,
}

impl Terms {
    /// Readings do not say which links are closed. Only the audit asks, and it starts from nothing.
    pub fn of_readings(readings: &Readings) -> Terms {
        let links = readings.links.iter().map(|spec| (spec.name.clone(), Standing::open(spec)));
        Terms { controls: readings.controls.clone(), links: links.collect() }
    }

    pub fn follow(&mut self, entry: &Entry) {
        let (Fact::Request(request), None) = (&entry.fact, &entry.refusal) else {
            return;
        };
        match &request.operation {
            Operation::ApplyFloor { floor, .. } => self.apply(floor),
            Operation::CloseLink { link, successor } => {
                if let Some(link) = self.links.get_mut(link) {
                    (link.closed, link.successor) = (true, successor.clone());
                }
            }
            _ => {}
        }
    }

    fn apply(&mut self, floor: &Floor) {
        self.controls = floor.controls.clone();
        for (name, link) in &mut self.links {
            link.closed |= floor.link(name).is_none();
        }
        for spec in &floor.links {
            if self.links.get(&spec.name).is_none_or(|link| !link.closed) {
                self.links.insert(spec.name.clone(), Standing::open(spec));
            }
        }
    }

    pub fn link(&self, name: &LinkName) -> anyhow::Result<&Standing> {
        self.links.get(name).with_context(|| format!("no floor has opened a link {name}"))
    }

    pub fn meter(&self, path: &MeterPath) -> anyhow::Result<&MeterSpec> {
        let meter = self.link(&path.link)?.spec.meter(&path.meter);
        meter.with_context(|| format!("no floor has opened a meter {path}"))
    }

    /// The link that takes what is meant for `name`: itself, or its last successor.
    pub fn taker(&self, name: &LinkName) -> Option<&Standing> {
        let next = |link: &&Standing| self.links.get(link.successor.as_ref()?);
        let line = std::iter::successors(self.links.get(name), next);
        line.take(self.links.len()).find(|link| !link.closed)
    }

    /// The meter of `link`, or of its last successor, that stands for one of this name.
    pub fn heir(&self, link: &LinkName, of: &MeterPath) -> anyhow::Result<MeterPath> {
        let spec = &self.taker(link).with_context(|| format!("link {link} is closed"))?.spec;
        let namesake = spec.meter(&of.meter).map(|meter| &meter.name);
        let meter = namesake.or(spec.paytable.meters().first().copied());
        let meter = meter.with_context(|| format!("link {} has no meter", spec.name))?;
        Ok(MeterPath { link: spec.name.clone(), meter: meter.clone() })
    }

    /// `None` for the suspense account.
    pub fn kind(&self, account: &Account) -> anyhow::Result<Option<LinkKind>> {
        match account {
            Account::Meter(path) => Ok(Some(self.link(&path.link)?.spec.kind)),
            Account::Suspense => Ok(None),
        }
    }
}

/// Keeps `in_force` at the settings of the latest floor.
pub(crate) fn follow_annex(in_force: &mut FloorAnnex, entry: &Entry, annex: &Annex) {
    if let (Fact::Request(request), None) = (&entry.fact, &entry.refusal)
        && let Operation::ApplyFloor { .. } = request.operation
    {
        *in_force = annex.floor.clone().unwrap_or_default();
    }
}
