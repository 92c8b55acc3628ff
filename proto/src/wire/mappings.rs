//! Which type travels as which message.

use std::time::Duration;

use pitlink_ledger::*;
use pitlink_rules::{BaseGame, Game, Money, Pay, Paytable, Row};

use super::{Malformed, Record, Wire, enums, field, maps, oneofs, record, structs};
use crate::{Attendant, Bookmark, Tenure, TimeSignal, pb};

enums! {
    Absence { SignedOff, GivenUp }
    AdjustmentKind { Malfunction, AboveCap, SeedRecovery, ReserveAsReceipts, Increase }
    BaseGame {
        BetTheSet, FreeBet, HouseMoney, KingsBounty, RoyalMatch, Trilux, Zappit, Blackjack,
        BahamaBonus
    }
    FixedPays { Tray, Meter }
    Game { Blazing7sDealerUp, Blazing7sPlayer, Trilux, RoyalMatch, BahamaBonus }
    LinkKind { Progressive, House }
    MarkState { Keyed, Confirmed, Rejected, Missed, BackedOut }
    Method { Chips, Cash, Cheque, Transfer }
    Order { RightToLeft, LeftToRight, Split }
    Phase { Open, Ended, Voided }
    Presence { Awaited, Stranger, Back, WrittenOff }
    Profile { Standard, WaCardRoom }
    Rank { Supervisor, Executive }
    Tenure { Untried, Holding, Fenced }
    Topic { Security, Membership, Backup, Drill }
    Verdict { Confirm, Reject }
}

structs! {
    Floor { profile, max_wager, controls, links, tables }
    Controls { time_zone, day_start_hour, camera_over, tax_form_from, tax_form_times }
    LinkSpec {
        name, kind, game, paytable, decks, wager, order, fixed_pays, offline_limit, executive_from,
        meters
    }
    LinkTerms { kind, game, paytable, decks, wager }
    Paytable { name, rows }
    Row { hand, pay }
    MeterSpec { name, opening, seed, contribution, reserve, cap }
    MeterPath { link, meter }
    TableSpec { name, site, pit, base_game, decks, seats, sensors, side_bets }
    SideBetSpec { paytable, max_wager }

    Balance { amount, reserve }
    Books {
        amount, reserve, opening, contributions, seeds, house, adjustments, transfers, awards,
        wagers, wagered
    }

    EventId { table, incarnation, sequence }
    RoundId { number, started_at }
    Start { base_game, stakes, seen }
    Stake { sensor, seats, link, terms }
    Spot { seat, sensor }
    Keying { spot, hand, cards, keyed_at, shown }
    Recall { round, spot, hand, amount }
    Lost { first, last }
    Delivery { event, offline, resent }

    Round { id, phase, stakes, bookings, marks, keyings }
    Booking { sensor, link, contributions }
    Contribution { meter, amount, reserve }
    Mark { spot, hand, pay, state, hit }
    Cursor { incarnation, sequence }

    Hit {
        id, table, site, round, spot, link, kind, wager, hand, pay, cards, state, keyed_at,
        recorded_at, offline, shown, missed, doubt, decision, version
    }
    Doubt { paid }
    Decision { by, at }
    Award { amount, position, at, working, charged_to, shortfall, topped_up }
    Working { place, before, share, winners, seed, released, after }

    Answer { position, refusal }
    Adjustment { meter, kind, amount, reserve }
    Revocation { serial, expires_at }
    Build { version, newest_level, sha256 }
    Request { id, origin, card, reason, operation }

    Annex { level, grounds, tray_pay, dues, all_dues, round, floor, dating, winners }
    Ground { cause, values }
    TrayPay { link, kind, wager, times, amount }
    EventFact { pit, event, offline, resent }
    Readings { accounts, links, controls }
    Posting { account, change }

    Head {
        position, last_hit, floor_version, profile, max_wager, controls, suspense, epoch,
        reconciling, last_readings, revocations, wrong_swipes
    }
    WrongSwipes { origin, since, count }
    Link { spec, terms, meters, closed, successor, version }
    Meter { name, books, queue }
    Queue { head, places }
    Place { hit, seed, cap, after }
    Flow { floor, ceiling, change }
    Voiding { added }
    Reversal { award, seed, released, cap }
    Table { spec, retired, former_links, cursor, round, hits, version }
    Staff { name, rank, sites, card, revoked, former_cards }

    PitFloor { epoch, version, floor }
    LinkView { link, version, meters }
    MeterView { meter, amount, reserve, would_remain }
    MeterReading { path, kind, closed, books, cap, queue }
    TableView { table, version, cursor, round, hits, waits }
    Wait { hit, table, spot }
    TableAnnex { table, version, hits, owed, terms, holdups }
    Briefing {
        level, on_hold, awaited, reopened, roll, awaits_floor, first_keyed, casino, withholding
    }
    Winners { version, latest }
    Winner { hit, site, table, seat, hand, meter, amount, at }
    Rehearsal { refusal, hits, annexes, accounts }
    AccountChange { account, before, after }

    Handover { counter, method, withheld, reference }
    Payment { amount, by, at, handover, recalled }
    Dues { owed, paid, owed_back }
    DuePosting { hit, change }
    HitAnnex { hit, version, to_record, payments, dues, amended_from, stray, miskeyed, dating }
    Miskeying { spot, hand }

    Bookmark { epoch, position, hash, floor }
    Recollection { award, from_tray, payments, backed_out, link, shortfall, topped_up, miskeyed, keyed_at }
    Roll { cards, certificates, pits }
    Testimony { pit, epoch, position, floor, roll, next_epoch, outbox }
    Homecoming { pit, epoch, outbox, remembers }
    Attendant { pit, instance, fenced, silence, has_echoed }
    Controller { instance, outbox }
    Takeover { pit, controller, over }

    Supplement {
        dues, open_dues, pasts, first_seeds, controllers, hold, reopened, closed_claims,
        recalled_revocations, floor, clock, hearings, winners
    }
    OpenDues { version, hits }
    Past { terms, pits, strays }
    FormerTerms { link, until, through, through_stray, order, prizes }
    Prize { meter, amount }
    FormerPit { pit, site, until, through, superseded }
    Stray { id, number }
    Hold { proven, pits, floor_applied, claims }
    Attendance { presence, outbox, ahead, later_floor, witnesses }
    Claim { pit, table, recollection, booked, top_up }
    ClosedClaim { table, recollection, hit }
    RecalledRevocation { pit, revocation }

    FloorAnnex { first_keyed, casino, affirm_winners, withholding }
    Withholding { rate, over, times }
    Dating { at, proved, in_order }
    Hearing { heard, absence, lapsed }
    Holdup { hit, link, pits, keyed, limit }
    TimeSignal { now, uptime, arrived, wanted }
}

maps! {
    TableName => OpenDues as TableDues,
    TableName => Past as TablePast,
    MeterPath => Money as FirstSeed,
    PitName => Controller as PitController,
    PitName => Attendance as PitAttendance,
    LinkName => Duration as HoldLimit,
    EventId => ClusterTime as EventDate,
    PitName => ClusterTime as Watermark,
    PitName => Hearing as PitHearing,
    LinkName => Winners as LinkWinners,
}

impl Wire<Box<pb::Timed>> for Timed {
    fn to_wire(&self) -> Box<pb::Timed> {
        let Timed { now, keyed, command } = self;
        let command = Some(Box::new(command.to_wire()));
        Box::new(pb::Timed { now: now.to_wire(), keyed: keyed.to_wire(), command })
    }

    fn from_wire(timed: Box<pb::Timed>) -> Result<Self, Malformed> {
        let pb::Timed { now, keyed, command } = *timed;
        let command = command.map(|command| *command);
        Ok(Timed { now: field!(now), keyed: field!(keyed), command: field!(command) })
    }
}

impl Wire<pb::Owed> for Vec<Hit> {
    fn to_wire(&self) -> pb::Owed {
        pb::Owed { hits: self.to_wire() }
    }

    fn from_wire(pb::Owed { hits }: pb::Owed) -> Result<Self, Malformed> {
        Ok(field!(hits))
    }
}

oneofs! {
    Account in account { plain: Suspense; holding: Meter; }
    Action in action { plain: End; holding: Start, Hit, Withdraw, Recall, Lost, Unreadable; }
    Command in command {
        holding: Request, Found, Timed;
        fields: Events as Events { pit, deliveries }, Strays as Events { pit, deliveries };
    }
    Counter in counter { holding: Table, Cage; }
    Fact in fact { holding: Event, Request, Award, Readings; }
    HitState in hit_state {
        plain: Unconfirmed, Waiting, Rejected, Withdrawn, Voided;
        holding: Payable, BackedOut;
    }
    Operation in operation {
        plain: Reopen;
        holding:
            Adjust, RevokeCertificate, Note, Restore, Upgrade, RecordBuild, WriteOff, Overrule,
            Witness, ComeHome, TakeOver, GiveUp;
        fields:
            ApplyFloor as ApplyFloor { floor, over },
            ApplyAnnexedFloor as ApplyAnnexedFloor { floor, over, annex },
            Hear as Hear { watermarks },
            SignOff as SignOff { pit, instance },
            Lapse as Lapse { link, pits, now },
            AddStaff as AddStaff { name, rank, sites },
            RevokeStaff as RevokeStaff { name },
            Decide as Decide { hit, verdict },
            DecideAffirmed as DecideAffirmed { hit, verdict, winners },
            Void as Void { table, round },
            BackOut as BackOut { hit },
            MissedHit as MissedHit { table, round, spot, hand, cards },
            TopUp as TopUp { hit, amount },
            Pay as PayAward { hit, amount, handover },
            TakeBack as TakeBack { hit },
            Amend as Amend { hit, spot, hand, cards },
            Cancel as Cancel { hit },
            Recollect as Recollect { pit, table, awards },
            Transfer as Transfer { from, to, amount, reserve },
            CloseLink as CloseLink { link, successor },
            ReleaseSuspense as ReleaseSuspense { to, amount };
    }
    Origin in origin { holding: Pit, Operator, Node; }
    Pay in pay { holding: Fixed; fields: Share as SharePay { meter, share }; }
    Step in step { holding: Flow, Void, BackOut; }
}

/// An event needs only its identity to be read. Whatever else is wrong with it becomes its action,
/// so that the ledger can refuse it and go on to the next.
impl Wire<pb::Event> for Event {
    fn to_wire(&self) -> pb::Event {
        let Event { id, round, action } = self;
        pb::Event { id: id.to_wire(), round: round.to_wire(), action: action.to_wire() }
    }

    fn from_wire(pb::Event { id, round, action }: pb::Event) -> Result<Self, Malformed> {
        let read = || Ok((field!(round), field!(action)));
        let (round, action) = read().unwrap_or_else(|malformed: Malformed| {
            (RoundId::default(), Action::Unreadable(malformed.to_string()))
        });
        Ok(Event { id: field!(id), round, action })
    }
}

record!(Event);
