//! Whether the jackpots are open, and all that stands between closed ones and their reopening.

use std::fmt;

use pitlink_ledger::{
    Claim, Dues, Hit, HitId, Hold, PitName, Position, Presence, Recall, RoundNumber, Spot,
    TableName,
};
use pitlink_proto::{Malformed, Wire, pb};
use pitlink_rules::{Hand, Money};
use serde::Serialize;

use crate::columns::listed;

#[derive(Default, Serialize)]
pub struct Jackpots {
    /// The books may lack a part of their history, so no jackpot is paid.
    pub closed: bool,
    /// The pits that have seen more than the books have.
    pub pits_ahead: Vec<PitAhead>,
    pub missing_pits: Vec<MissingPit>,
    /// A pit that had a later floor, while none has been applied since.
    pub later_floor_at: Option<PitName>,
    pub claims: Vec<OpenClaim>,
    pub hits_in_doubt: Vec<HitId>,
    /// Those of which a second controller is connected, and fenced off.
    pub fenced_pits: Vec<PitName>,
    #[serde(flatten)]
    pub dues: Dues,
    /// The wagers that no link has taken.
    pub suspense: Money,
    /// At level 0 the books keep no list of what is missing.
    #[serde(skip)]
    pub(crate) unchecked: bool,
}

#[derive(Serialize)]
pub struct PitAhead {
    pub pit: PitName,
    pub has_seen: Position,
}

#[derive(Serialize)]
pub struct MissingPit {
    pub pit: PitName,
    pub state: Presence,
}

/// An award that a table recalls, and that the books do not have as it does.
#[derive(Serialize)]
pub struct OpenClaim {
    pub pit: PitName,
    pub table: TableName,
    pub round: RoundNumber,
    #[serde(flatten)]
    pub spot: Spot,
    pub hand: Hand,
    pub amount: Money,
    /// Whether the table knows of its payment.
    pub paid: bool,
    pub hit: Option<HitId>,
    /// The arguments of the command that books it.
    pub remedy: String,
}

impl Jackpots {
    pub(crate) fn read(told: pb::Jackpots) -> Result<Jackpots, Malformed> {
        let hold = Option::<Hold>::from_wire(told.hold)?;
        let (unchecked, hold) = (hold.is_none(), hold.unwrap_or_default());
        let in_doubt = Vec::<Hit>::from_wire(told.in_doubt)?;
        let ahead = hold
            .pits
            .iter()
            .filter_map(|(pit, it)| Some(PitAhead { pit: pit.clone(), has_seen: it.ahead? }));
        let missing =
            hold.missing().map(|(pit, it)| MissingPit { pit: pit.clone(), state: it.presence });
        Ok(Jackpots {
            closed: told.closed,
            pits_ahead: ahead.collect(),
            missing_pits: missing.collect(),
            later_floor_at: hold.floor_witness().cloned(),
            claims: hold.claims.iter().map(|claim| OpenClaim::new(claim, &in_doubt)).collect(),
            hits_in_doubt: in_doubt.iter().map(|hit| hit.id).collect(),
            fenced_pits: Wire::from_wire(told.fenced)?,
            dues: Wire::from_wire(told.dues)?,
            suspense: Wire::from_wire(told.suspense)?,
            unchecked,
        })
    }

    /// What is left to do before `pitlink reopen`.
    fn steps(&self) -> Vec<String> {
        let pits = |state| {
            let pits = self.missing_pits.iter().filter(|it| it.state == state);
            Some(pits.map(|it| it.pit.to_string()).collect::<Vec<_>>())
                .filter(|pits| !pits.is_empty())
        };
        let claimed = |hit: &&HitId| self.claims.iter().all(|claim| claim.hit != Some(**hit));
        let others: Vec<_> =
            self.hits_in_doubt.iter().filter(claimed).map(HitId::to_string).collect();
        let steps = [
            self.unchecked.then(|| "Run `pitlink upgrade`: at rules level 0 nothing checks that every pit is back.".to_owned()),
            pits(Presence::Awaited).map(|pits| format!("Not back yet: {}. `pitlink write-off` gives one up.", listed("pit", &pits))),
            pits(Presence::Stranger).map(|pits| {
                format!("Back with a new controller, which knows nothing: {}. Start the old one, or `pitlink write-off`.", listed("pit", &pits))
            }),
            self.later_floor_at.as_ref().map(|pit| format!("Pit {pit} had a later floor. Apply the newest.")),
            (self.suspense > Money::ZERO).then(|| {
                format!("{} of wagers is in suspense. If a meter lacks it, `pitlink release` it first.", self.suspense.dollars())
            }),
        ];
        let claims = self.claims.iter().map(|OpenClaim { table, round, spot, amount, remedy, .. }| {
            format!("Table {table} was told to pay seat {spot} {} in round {round}: `pitlink {remedy} --reason TEXT`", amount.dollars())
        });
        let others = (!others.is_empty())
            .then(|| format!("In doubt, for `pitlink decide`: {}.", listed("hit", &others)));
        steps.into_iter().flatten().chain(claims).chain(others).collect()
    }
}

impl OpenClaim {
    fn new(claim: &Claim, in_doubt: &[Hit]) -> OpenClaim {
        let Claim { pit, table, recollection, booked, top_up } = claim;
        let Recall { round, spot, hand, amount } = recollection.award;
        let recalled = |hit: &Hit| hit.doubt.is_some_and(|it| it.paid.is_some());
        let undecided = in_doubt.iter().find(|hit| {
            claim.is_for(&hit.table, hit.recalled_at(amount))
                && (hit.round == round || recalled(hit))
        });
        let remedy = match (booked, undecided) {
            (Some(hit), _) if *top_up > Money::ZERO => format!("top-up {hit} --amount {top_up}"),
            (Some(hit), _) => format!("back-out {hit}"),
            (None, Some(hit)) => format!("decide {} confirm", hit.id),
            (None, None) => format!("missed-hit {table} {round} {spot} {hand}"),
        };
        let (pit, table, paid) = (pit.clone(), table.clone(), !recollection.payments.is_empty());
        let hit = booked.or(undecided.map(|hit| hit.id));
        OpenClaim { pit, table, round, spot, hand, amount, paid, hit, remedy }
    }
}

/// Nothing, while all is well.
impl fmt::Display for Jackpots {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.closed {
            writeln!(f, "\nThe jackpots are CLOSED: the books may lack a part of their history.")?;
            let ahead: Vec<_> = self.pits_ahead.iter().map(|it| it.pit.to_string()).collect();
            if !ahead.is_empty() {
                writeln!(f, "  More than the books have was seen by {}.", listed("pit", &ahead))?;
            }
            self.steps().iter().try_for_each(|step| writeln!(f, "  {step}"))?;
            writeln!(f, "  An executive reopens them with `pitlink reopen`.")?;
        }
        if !self.fenced_pits.is_empty() {
            let pits: Vec<_> = self.fenced_pits.iter().map(PitName::to_string).collect();
            writeln!(f, "\nA second controller is FENCED off in {}.", listed("pit", &pits))?;
        }
        if self.dues.are_open() {
            let (owed, back) = (self.dues.owed.dollars(), self.dues.owed_back.dollars());
            writeln!(f, "\n{owed} is owed, and {back} owed back: `pitlink awards --owed`.")?;
        }
        Ok(())
    }
}
