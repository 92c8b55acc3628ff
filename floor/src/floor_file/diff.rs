//! What applying one floor over another would change. The order of sections plays no part.

use std::collections::BTreeMap;
use std::fmt;

use pitlink_ledger::{
    BetweenTables, Controls, Floor, FloorAnnex, LinkKind, LinkSpec, MeterSpec, SideBetSpec,
    TableSpec,
};
use pitlink_rules::{Money, id_enum};
use serde::Serialize;

use super::values::duration_text;

id_enum! {
    pub enum Part as "part of a floor" {
        Floor = "floor",
        Controls = "controls",
        Link = "link",
        Meter = "meter",
        Table = "table",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Change {
    pub part: Part,
    /// `link/meter` for a meter, and empty for the floor's own keys and its controls.
    pub name: String,
    #[serde(flatten)]
    pub edit: Edit,
}

/// Values are spelt as in a floor file, and `None` is a key that is not set.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "change", rename_all = "kebab-case")]
pub enum Edit {
    Added {
        values: BTreeMap<&'static str, String>,
    },
    Removed,
    Changed {
        key: &'static str,
        from: Option<String>,
        to: Option<String>,
    },
    /// The file differs, but a live meter keeps its amount.
    Ignored {
        key: &'static str,
        from: Option<String>,
        to: Option<String>,
    },
}

type Values = Vec<(&'static str, Option<String>)>;

pub fn diff(old: &Floor, new: &Floor) -> Vec<Change> {
    diff_annexed((old, &FloorAnnex::default()), (new, &FloorAnnex::default()))
}

pub fn diff_annexed(old: (&Floor, &FloorAnnex), new: (&Floor, &FloorAnnex)) -> Vec<Change> {
    let (old, new) = (parts(old), parts(new));
    let mut changes = Vec::new();
    for (id, values) in &new {
        let mut push = |edit| changes.push(Change { part: id.0, name: id.1.clone(), edit });
        let Some(old_values) = old.get(id) else {
            let set = values.iter().filter_map(|(key, value)| Some((*key, value.clone()?)));
            push(Edit::Added { values: set.collect() });
            continue;
        };
        for ((key, from), (_, to)) in old_values.iter().zip(values).filter(|(old, new)| old != new)
        {
            let (key, from, to) = (*key, from.clone(), to.clone());
            push(match key {
                "opening" => Edit::Ignored { key, from, to },
                _ => Edit::Changed { key, from, to },
            });
        }
    }
    let removed = old.into_keys().filter(|id| !new.contains_key(id));
    changes.extend(removed.map(|(part, name)| Change { part, name, edit: Edit::Removed }));
    changes
}

fn parts((floor, annex): (&Floor, &FloorAnnex)) -> BTreeMap<(Part, String), Values> {
    let own = vec![
        ("casino", annex.casino.as_ref().and_then(set)),
        ("profile", set(floor.profile)),
        ("max_wager", floor.max_wager.and_then(set)),
    ];
    let mut parts = BTreeMap::from([
        ((Part::Floor, String::new()), own),
        ((Part::Controls, String::new()), controls_values(&floor.controls, annex)),
    ]);
    for link in &floor.links {
        parts.insert((Part::Link, link.name.to_string()), link_values(link, annex));
        for meter in &link.meters {
            let name = format!("{}/{}", link.name, meter.name);
            parts.insert((Part::Meter, name), meter_values(meter, link.kind));
        }
    }
    for table in &floor.tables {
        parts.insert((Part::Table, table.name.to_string()), table_values(table));
    }
    parts
}

fn set(value: impl ToString) -> Option<String> {
    Some(value.to_string())
}

fn controls_values(controls: &Controls, annex: &FloorAnnex) -> Values {
    vec![
        ("time_zone", controls.time_zone.as_ref().and_then(set)),
        ("day_start_hour", set(controls.day_start_hour)),
        ("camera_over", set(controls.camera_over)),
        ("tax_form_from", set(controls.tax_form_from)),
        ("tax_form_times", set(controls.tax_form_times)),
        ("affirm_winners", set(annex.affirm_winners)),
        ("withholding", annex.withholding.and_then(|it| set(it.rate))),
        ("withholding_over", annex.withholding.and_then(|it| set(it.over))),
        ("withholding_times", annex.withholding.and_then(|it| set(it.times))),
    ]
}

fn link_values(link: &LinkSpec, annex: &FloorAnnex) -> Values {
    let hold_limit = annex.first_keyed.get(&link.name).copied();
    // A name alone would hide a change to the rows of an operator's own paytable.
    let paytable = match link.paytable.approval() {
        Some(approval) if approval.name == link.paytable.name.as_str() => approval.name.to_owned(),
        _ => format!("{} ({})", link.paytable.name, link.paytable.fingerprint()),
    };
    vec![
        ("kind", set(link.kind)),
        ("game", set(link.game)),
        ("paytable", Some(paytable)),
        ("decks", set(link.decks)),
        ("wager", set(link.wager)),
        ("order", set(link.order)),
        ("between_tables", hold_limit.and(set(BetweenTables::FirstKeyed))),
        ("hold_limit", hold_limit.map(duration_text)),
        ("fixed_pays", set(link.fixed_pays)),
        ("offline_limit", Some(duration_text(link.offline_limit))),
        ("executive_from", link.executive_from.and_then(set)),
    ]
}

fn meter_values(meter: &MeterSpec, kind: LinkKind) -> Values {
    let progressive = kind == LinkKind::Progressive;
    let amount = |amount: Money| set(amount).filter(|_| progressive);
    vec![
        ("prize", set(meter.seed).filter(|_| !progressive)),
        ("seed", amount(meter.seed)),
        // Left out, it follows the seed, and a new seed is then the only change.
        ("opening", amount(meter.opening).filter(|_| meter.opening != meter.seed)),
        ("contribution", set(meter.contribution).filter(|_| progressive)),
        ("reserve", set(meter.reserve).filter(|_| progressive)),
        ("cap", meter.cap.and_then(set)),
    ]
}

fn table_values(table: &TableSpec) -> Values {
    let sensors: Vec<_> = table.sensors.iter().map(|link| link.as_str()).collect();
    let side_bet = |bet: &SideBetSpec| match bet.max_wager {
        Some(limit) => format!("{} up to {limit}", bet.paytable),
        None => bet.paytable.to_string(),
    };
    let side_bets: Vec<_> = table.side_bets.iter().map(side_bet).collect();
    vec![
        ("site", set(&table.site)),
        ("pit", set(&table.pit)),
        ("base_game", set(table.base_game)),
        ("decks", set(table.decks)),
        ("seats", set(table.seats)),
        ("sensors", Some(format!("[{}]", sensors.join(", ")))),
        ("side_bets", (!side_bets.is_empty()).then(|| format!("[{}]", side_bets.join(", ")))),
    ]
}

impl fmt::Display for Change {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let subject = format!("{} {}", self.part, self.name);
        let subject = subject.trim_end();
        let shown = |value: &Option<String>| value.clone().unwrap_or_else(|| "not set".to_owned());
        match &self.edit {
            Edit::Added { values } => {
                let values: Vec<_> =
                    values.iter().map(|(k, value)| format!("{k} {value}")).collect();
                write!(formatter, "+ {subject}: {}", values.join(", "))
            }
            Edit::Removed => write!(formatter, "- {subject}"),
            Edit::Changed { key, from, to } => {
                write!(formatter, "~ {subject}: {key} {} -> {}", shown(from), shown(to))
            }
            Edit::Ignored { key, from, to } => write!(
                formatter,
                "= {subject}: {key} {} -> {} is ignored, since a live meter keeps its amount",
                shown(from),
                shown(to)
            ),
        }
    }
}
