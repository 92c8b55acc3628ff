//! Whether the jackpots are open, and all that stands between closed ones and their reopening.

use std::collections::BTreeMap;
use std::fmt;

use pitlink_ledger::{
    Absence, Claim, Dues, Hearing, Hit, HitId, Hold, Holdup, LinkName, PitName, Position, Presence,
    Recall, RoundNumber, Spot, TableName, Verdict,
};
use pitlink_proto::{Malformed, Wire, pb};
use pitlink_rules::{Hand, Money};
use serde::Serialize;

use crate::columns::listed;
use crate::deed::Deed;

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
    /// The awards of first-keyed links that wait for nothing but pits.
    pub held: Vec<HeldAward>,
    /// The pits that some first-keyed link does not wait for.
    pub absent_pits: Vec<AbsentPit>,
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

#[derive(Serialize)]
pub struct HeldAward {
    pub hit: HitId,
    pub link: LinkName,
    pub pits: Vec<PitName>,
    /// Until they are given up.
    pub seconds_left: u64,
}

#[derive(Serialize)]
pub struct AbsentPit {
    pub pit: PitName,
    pub state: Absence,
    /// Those whose limit it has outlasted. Empty if no link waits for it.
    pub links: Vec<LinkName>,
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
    /// The same, as the back office takes it.
    pub deed: Deed,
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
            hold.missing().map(|(pit, it)| MissingPit { pit: pit.clone(), state: it.state() });
        let held = Vec::<Holdup>::from_wire(told.holdups)?.into_iter().map(|it| HeldAward {
            seconds_left: it.left(told.clock.into()).as_secs(),
            hit: it.hit,
            link: it.link,
            pits: it.pits,
        });
        let absent = BTreeMap::<PitName, Hearing>::from_wire(told.absent)?.into_iter();
        let absent = absent.map(|(pit, it)| AbsentPit {
            pit,
            state: it.absence.unwrap_or(Absence::GivenUp),
            links: it.lapsed.into_iter().filter(|_| it.absence.is_none()).collect(),
        });
        // A back-out refills the meter that the other claims are booked from.
        let mut claims: Vec<_> = hold.claims.iter().collect();
        claims.sort_by_key(|claim| claim.back_out().is_none());
        Ok(Jackpots {
            held: held.collect(),
            absent_pits: absent.collect(),
            closed: told.closed,
            pits_ahead: ahead.collect(),
            missing_pits: missing.collect(),
            later_floor_at: hold.floor_witness().cloned(),
            claims: claims.into_iter().map(|claim| OpenClaim::new(claim, &in_doubt)).collect(),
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
        let hits = || in_doubt.iter().filter(|hit| claim.is_booked_by(hit));
        let undecided = hits().find(|hit| recollection.is_of(hit)).or(hits().next());
        let (remedy, deed) = match (*booked, undecided) {
            (Some(hit), _) if *top_up > Money::ZERO => (
                format!("top-up {hit} --amount {top_up}"),
                Deed::TopUp { hit, amount: Some(*top_up) },
            ),
            (Some(hit), _) => (format!("back-out {hit}"), Deed::BackOut { hit }),
            (None, Some(&Hit { id: hit, .. })) => {
                let deed = Deed::Decide { hit, verdict: Verdict::Confirm, winners: None };
                (format!("decide {hit} confirm"), deed)
            }
            (None, None) => {
                let deed =
                    Deed::MissedHit { table: table.clone(), round, spot, hand, cards: Vec::new() };
                (format!("missed-hit {table} {round} {spot} {hand}"), deed)
            }
        };
        let (pit, table, paid) = (pit.clone(), table.clone(), !recollection.payments.is_empty());
        let hit = booked.or(undecided.map(|hit| hit.id));
        OpenClaim { pit, table, round, spot, hand, amount, paid, hit, remedy, deed }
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
        for HeldAward { hit, link, pits, seconds_left } in &self.held {
            let pits = listed("pit", &pits.iter().map(PitName::to_string).collect::<Vec<_>>());
            let (minutes, seconds) = (seconds_left / 60, seconds_left % 60);
            writeln!(
                f,
                "\nHit {hit} on link {link} WAITS for {pits}, at most {minutes}:{seconds:02}."
            )?;
            writeln!(f, "  An executive can end the wait with `pitlink give-up`.")?;
        }
        for (state, words) in [(Absence::SignedOff, "Signed off"), (Absence::GivenUp, "Given up")] {
            let pits = self.absent_pits.iter().filter(|it| it.state == state);
            let named = |AbsentPit { pit, links, .. }: &AbsentPit| match &links[..] {
                [] => pit.to_string(),
                _ => format!(
                    "{pit} (on {})",
                    listed("link", &links.iter().map(LinkName::to_string).collect::<Vec<_>>())
                ),
            };
            let pits: Vec<_> = pits.map(named).collect();
            if !pits.is_empty() {
                writeln!(f, "\n{words}, and not waited for: {}.", listed("pit", &pits))?;
            }
        }
        if self.dues.are_open() {
            let (owed, back) = (self.dues.owed.dollars(), self.dues.owed_back.dollars());
            writeln!(f, "\n{owed} is owed, and {back} owed back: `pitlink awards --owed`.")?;
        }
        Ok(())
    }
}
