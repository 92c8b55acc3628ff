//! Which type travels as which message.

use pitlink_ledger::*;
use pitlink_rules::{BaseGame, Game, Pay, Paytable, Row};

use super::{Malformed, Record, Wire, enums, field, oneofs, record, structs};
use crate::pb;

enums! {
    AdjustmentKind { Malfunction, AboveCap, SeedRecovery, ReserveAsReceipts, Increase }
    BaseGame {
        BetTheSet, FreeBet, HouseMoney, KingsBounty, RoyalMatch, Trilux, Zappit, Blackjack,
        BahamaBonus
    }
    FixedPays { Tray, Meter }
    Game { Blazing7sDealerUp, Blazing7sPlayer, Trilux, RoyalMatch, BahamaBonus }
    LinkKind { Progressive, House }
    MarkState { Keyed, Confirmed, Rejected, Missed, BackedOut }
    Order { RightToLeft, LeftToRight, Split }
    Phase { Open, Ended, Voided }
    Profile { Standard, WaCardRoom }
    Rank { Supervisor, Executive }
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

    Annex { level, grounds, tray_pay }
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
}

oneofs! {
    Account in account { plain: Suspense; holding: Meter; }
    Action in action { plain: End; holding: Start, Hit, Withdraw, Recall, Lost, Unreadable; }
    Command in command { holding: Request, Found; fields: Events as Events { pit, deliveries }; }
    Fact in fact { holding: Event, Request, Award, Readings; }
    HitState in hit_state {
        plain: Unconfirmed, Waiting, Rejected, Withdrawn, Voided;
        holding: Payable, BackedOut;
    }
    Operation in operation {
        plain: Reopen;
        holding: Adjust, RevokeCertificate, Note, Restore, Upgrade, RecordBuild;
        fields:
            ApplyFloor as ApplyFloor { floor, over },
            AddStaff as AddStaff { name, rank, sites },
            RevokeStaff as RevokeStaff { name },
            Decide as Decide { hit, verdict },
            Void as Void { table, round },
            BackOut as BackOut { hit },
            MissedHit as MissedHit { table, round, spot, hand, cards },
            TopUp as TopUp { hit, amount },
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
