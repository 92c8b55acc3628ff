//! The settings of a floor that need rules level 1.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Finding, Floor, LinkKind, Subject, Withholding};
use crate::limits::HOLD_LIMIT_MAX;
use crate::{CasinoName, LinkName};

/// It travels beside its [`Floor`]. The default is what a floor of level 0 means.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FloorAnnex {
    /// The links that are first-keyed, each with its `hold_limit`.
    pub first_keyed: BTreeMap<LinkName, Duration>,
    pub casino: Option<CasinoName>,
    /// A decision that closes a round's hits must name the round's winners.
    pub affirm_winners: bool,
    pub withholding: Option<Withholding>,
}

impl FloorAnnex {
    pub const DEFAULT_HOLD_LIMIT: Duration = Duration::from_secs(10 * 60);

    /// Makes one link first-keyed, with the default limit.
    pub fn first_keyed(link: LinkName) -> FloorAnnex {
        let first_keyed = [(link, FloorAnnex::DEFAULT_HOLD_LIMIT)].into();
        FloorAnnex { first_keyed, ..FloorAnnex::default() }
    }

    /// Without what it says of links that `floor` lacks.
    #[must_use]
    pub fn within(&self, floor: &Floor) -> FloorAnnex {
        let limits =
            floor.links.iter().filter_map(|link| self.first_keyed.get_key_value(&link.name));
        let first_keyed = limits.map(|(link, limit)| (link.clone(), *limit)).collect();
        FloorAnnex { first_keyed, ..self.clone() }
    }

    /// Every error that it adds to those of `floor`.
    pub fn errors(&self, floor: &Floor) -> Vec<Finding> {
        let fault = self.withholding.and_then(|it| it.fault(&floor.controls));
        let mut errors =
            Vec::from_iter(fault.map(|it| Subject::Floor.finding("withholding", it.to_owned())));
        for (index, link) in floor.links.iter().enumerate() {
            let Some(limit) = self.first_keyed.get(&link.name) else { continue };
            let (name, subject) = (&link.name, Subject::Link(index));
            if link.kind == LinkKind::House {
                let message = format!(
                    "House link {name} cannot be first-keyed: every winner gets the prize, so \
                     there is no order. Remove `between_tables`."
                );
                errors.push(subject.finding("between_tables", message));
            }
            if *limit > HOLD_LIMIT_MAX {
                let message = format!("Link {name} has a `hold_limit` over 24 hours.");
                errors.push(subject.finding("hold_limit", message));
            }
        }
        errors
    }
}
