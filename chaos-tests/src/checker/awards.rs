//! Playing the journal through the model. Each award must directly follow the act that made it
//! due, in the model's order for its meter and with the model's amount.

use std::collections::{BTreeSet, VecDeque};

use super::model::Model;
use super::{Findings, Property};
use crate::history::{Act, Entry, Fact, History, HitNumber};

pub fn replay<'a>(history: &'a History, found: &mut Findings) -> Model<'a> {
    let mut model = Model::new(&history.terms);
    let mut due = VecDeque::new();
    let mut paid = BTreeSet::new();
    for entry in &history.journal {
        let position = entry.position;
        match &entry.fact {
            Fact::Act(act) => {
                report_unpaid(&mut due, found);
                play(&mut model, entry, act, found);
                due.extend(model.settle(position));
            }
            Fact::Word(word) if entry.refusal.is_none() => {
                report_unpaid(&mut due, found);
                model.hearings.take(word);
                due.extend(model.settle(position));
            }
            Fact::Award { hit, .. } if !paid.insert(*hit) => {
                found.add(Property::PaidOnce, format!("entry {position} pays hit {hit} again"));
            }
            Fact::Award { hit, amount } => {
                let meter = |hit: &HitNumber| model.hits.get(hit).map(|hit| &hit.meter);
                if due.iter().find(|other| meter(other) == meter(hit)) != Some(hit) {
                    let detail = format!("entry {position} pays hit {hit}, but due are {due:?}");
                    found.add(Property::AwardOrder, detail);
                }
                due.retain(|other| other != hit);
                let owed = model.hits.get(hit).and_then(|hit| hit.award);
                if let Some(owed) = owed.filter(|owed| owed != amount) {
                    let detail = format!("hit {hit} is paid {amount} millionths, not {owed}");
                    found.add(Property::AwardAmount, detail);
                }
            }
            Fact::Word(_) | Fact::Housekeeping | Fact::Foreign(_) => {}
        }
    }
    report_unpaid(&mut due, found);
    model
}

fn play<'a>(model: &mut Model<'a>, entry: &Entry, act: &'a Act, found: &mut Findings) {
    let (position, newest) = (entry.position, model.next_hit());
    let fault = match (model.play(act, entry), &entry.refusal) {
        (Some(()), Some(code)) => format!("refuses {act} ({code}), which the rules allow"),
        (None, None) => format!("allows {act}, which the rules forbid"),
        (Some(()), None) if model.next_hit() > newest && entry.hit != Some(newest) => {
            format!("does not give {act} the number {newest}")
        }
        _ => return,
    };
    let is_undue_payment = matches!(act, Act::Pay { .. }) && entry.refusal.is_none();
    let property = if is_undue_payment { Property::PaidOnce } else { Property::RoundRules };
    found.add(property, format!("entry {position} {fault}"));
}

fn report_unpaid(due: &mut VecDeque<HitNumber>, found: &mut Findings) {
    for hit in due.drain(..) {
        found.add(Property::AwardOrder, format!("hit {hit} was not paid when its turn came"));
    }
}
