//! Each cause, under its code, with its values and its sentence.

use super::*;

/// Makes a function for each cause. A sentence that omits a value, or names another, does not compile.
macro_rules! catalogue {
    ($($code:ident { $($cause:ident($($value:ident: $kind:ty),*) $sentence:literal)+ })+) => {
        $($(
            pub(crate) fn $cause($($value: $kind),*) -> Denial {
                Denial::new(Code::$code, stringify!($cause), vec![$(Value::text(&$value)),*])
            }
        )+)+

        pub(super) const SENTENCES: &[(&str, &str)] = &[$($((stringify!($cause), $sentence)),+),+];

        pub(super) fn sentence(cause: &str, values: &[String]) -> Option<String> {
            match (cause, values) {
                $($((stringify!($cause), [$($value),*]) => {
                    Some(format!($sentence, $($value = $value),*))
                })+)+
                _ => None,
            }
        }
    };
}

catalogue! {
    Malformed {
        unreadable_event(cause: &str)
            "The event could not be read: {cause}. Compare the agent's version with the nodes' in \
             `pitlink status`."
        stakes_out_of_order() "A round has one stake for each sensor, in the sensors' order."
        staff_incomplete() "A member of staff needs a card and at least one site."
        same_epoch() "A restore needs a new epoch."
        nothing_to_amend(hit: HitId, spot: Spot, hand: Hand)
            "Hit {hit} is {hand} at seat {spot} already. Name another seat or hand."
    }
    Overflow {
        books_full(link: &LinkName)
            "The books of {link} are full. Open a new link and transfer its money."
        suspense_full() "The suspense account is full. The journal has these wagers."
        wager_out_of_range(most: Money, wager: Money)
            "A wager is whole cents from $0.01 to {most}, not {wager}."
    }
    LimitReached {
        too_many_revocations(most: usize) "{most} certificates are revoked. Change the authority."
        too_many_corrections(most: usize, meter: &MeterPath)
            "{most} corrections wait behind the hits on {meter}. Decide those first."
        queue_full(most: usize, meter: &MeterPath)
            "{most} hits wait on {meter}. Decide the oldest first."
        long_reference(most: usize) "Keep a reference to {most} bytes."
        too_many_staff(most: usize) "The staff list holds {most} names at most."
        too_many_keyings(most: u32) "A round takes {most} hits at most. Call a supervisor."
    }

    UnknownTable {
        unknown_table(table: &TableName)
            "There is no table {table}. Add it to the floor and run `pitlink apply`."
    }
    UnknownLink {
        unknown_link(link: &LinkName) "There is no link {link}. `pitlink meters` lists them."
    }
    UnknownMeter {
        unknown_meter(meter: &MeterPath, meters: &[&MeterName])
            "There is no meter {meter}. The link has: {meters}."
    }
    UnknownRound {
        unknown_round(table: &TableName, round: RoundNumber)
            "Table {table} has no round {round}. Check the number."
    }
    UnknownHit {
        unknown_hit(hit: HitId) "There is no hit {hit}. `pitlink awards` lists them."
        hit_elsewhere(hit: HitId, own: &TableName, table: &TableName)
            "Hit {hit} is of table {own}, not {table}. Pay it there, or at the cage."
    }
    UnknownStaff {
        unknown_staff(name: &UserName) "Nobody is named {name}. `pitlink staff list` has the names."
    }
    WrongPit {
        wrong_console(table: &TableName, own: &PitName, pit: &PitName)
            "Table {table} is in pit {own}, not {pit}. Use that pit's console."
        wrong_agent(table: &TableName, own: &PitName, pit: &PitName)
            "Table {table} is in pit {own}, not {pit}. Use that pit's agent."
    }

    NoOpenRound {
        no_round(table: &TableName) "Table {table} has no round. Press START GAME."
        round_over(round: RoundNumber, phase: &str) "Round {round} is {phase}. Press START GAME."
    }
    RoundOutOfStep {
        not_latest_round(round: RoundNumber, table: &TableName)
            "This round {round} is not the latest round of table {table}. An executive can enter a \
             missed hit."
        start_out_of_step(table: &TableName, round: RoundNumber, latest: RoundNumber)
            "Table {table} started round {round}, but its latest is {latest}. The wagers are \
             booked; the round takes no hits. Check that the pit has only one agent."
    }
    RoundVoided {
        already_void(round: RoundNumber, table: &TableName)
            "Round {round} of table {table} is already void."
        void_has_no_winners(round: RoundNumber, table: &TableName)
            "Round {round} of table {table} is void, and has no winners."
    }
    RoundHasAward {
        round_has_award(spot: Spot, hand: Hand)
            "Seat {spot} won {hand} in this round. Withdraw it or back it out before the void."
    }
    StaleTerms {
        table_retired(table: &TableName, link: &LinkName, taker: &LinkName)
            "Table {table} played on old terms: link {link}, where the floor now has no such table. \
             The wagers are booked to link {taker}."
        sensor_removed(table: &TableName, link: &LinkName, sensor: Sensor, taker: &LinkName)
            "Table {table} played on old terms: link {link} on sensor {sensor}, where the floor now \
             has none. The wagers are booked to link {taker}."
        sensor_moved(table: &TableName, link: &LinkName, sensor: Sensor, now: &LinkName, taker: &LinkName)
            "Table {table} played on old terms: link {link} on sensor {sensor}, where the floor now \
             has link {now}. The wagers are booked to link {taker}."
        base_game_changed(table: &TableName, played: BaseGame, now: BaseGame, taker: &LinkName)
            "Table {table} played on old terms: base game {played}, where the floor now has {now}. \
             The wagers are booked to link {taker}."
        seat_removed(table: &TableName, seat: Seat, seats: Seat, taker: &LinkName)
            "Table {table} played on old terms: seat {seat}, where the floor now has {seats} seats. \
             The wagers are booked to link {taker}."
    }
    TermsMismatch {
        foreign_link(table: &TableName, link: &LinkName, own: &[LinkName])
            "Table {table} took wagers for link {link}, but is on {own}. A table feeds only its own \
             links."
        other_terms(table: &TableName, term: &str, played: &str, link: &LinkName, linked: &str)
            "Table {table} played with {term} {played}, but link {link} has {linked}. Linked tables \
             must have the same {term}."
        base_game_barred(table: &TableName, played: BaseGame, link: &LinkName)
            "Table {table} deals {played}, which may not share link {link}."
        terms_gone(spot: Spot, link: &LinkName)
            "The wager at seat {spot} was made on terms that link {link} no longer offers, so no \
             meter can pay it. Call an executive."
        held_in_suspense() "The wagers are held in suspense, for an executive to release."
    }
    LinkClosed {
        no_successor(link: &LinkName) "Link {link} is closed and has no successor."
        booked_to_successor(link: &LinkName, taker: &LinkName)
            "Link {link} is closed. The wagers are booked to its successor, {taker}."
        no_successor_to_correct(link: &LinkName)
            "Link {link} is closed and has no successor, so its books are final."
        books_final(link: &LinkName) "Link {link} is closed, and its books are final."
        already_closed(link: &LinkName) "Link {link} is already closed."
        bad_successor(successor: &LinkName)
            "The successor must be another open link, not {successor}."
    }

    NoWager {
        no_wager(spot: Spot, round: RoundNumber)
            "Seat {spot} had no wager in round {round}. Check the seat and sensor."
    }
    HandNotPaid {
        hand_not_paid(paytable: &str, hand: Hand)
            "Paytable {paytable} does not pay {hand}. Key one of its hands."
    }
    CardsMismatch {
        other_hand(cards: &str, held: Hand, hand: Hand)
            "The cards {cards} make {held}, not {hand}. Check the hand."
        no_hand(cards: &str, hand: Hand)
            "The cards {cards} make no winning hand, not {hand}. Check the hand."
        impossible_cards(hand: Hand) "The cards cannot be {hand}: no deal of this game has them."
    }
    HitStanding {
        hit_standing(spot: Spot, hand: Hand)
            "Seat {spot} already has a hit, {hand}. It cannot have two."
        booked_from_claim(spot: Spot, round: RoundNumber, hit: HitId)
            "The win of seat {spot} in round {round} is already in the books, as hit {hit}."
    }
    NoHit {
        nothing_to_withdraw(spot: Spot)
            "Seat {spot} has no hit to withdraw. Check the seat and sensor."
    }
    HitsClosed {
        closed_to_keying(meter: &MeterName)
            "This round's hits on meter {meter} closed with the first decision. An executive can \
             enter a missed hit."
        closed_to_withdrawal(meter: &MeterName)
            "This round's hits on meter {meter} closed with the first decision. A supervisor can \
             reject this one."
    }
    HitUndecided {
        hit_undecided(spot: Spot)
            "The hit at seat {spot} is undecided. A supervisor must confirm or reject it before END \
             GAME."
    }
    HitDecided {
        already_decided(hit: HitId, status: HitStatus)
            "Hit {hit} is already {status}. The first decision stands."
        may_be_cancelled() "An executive can stop it with `pitlink cancel`."
        not_waiting(hit: HitId, status: HitStatus)
            "Hit {hit} is {status}. Only a confirmed hit that still waits is cancelled."
        already_confirmed(spot: Spot)
            "Seat {spot} is confirmed. Only an executive can back it out."
    }
    FixedPay {
        fixed_pay(hit: HitId) "Hit {hit} is a fixed pay, which needs no supervisor."
        amended_to_fixed(hand: Hand, hit: HitId)
            "{hand} is a fixed pay, which needs no place. Reject hit {hit}, and have the dealer key it."
    }
    NotPayable {
        not_payable(hit: HitId, status: HitStatus)
            "Hit {hit} is {status}. Only a payable award is corrected."
        nothing_to_pay(hit: HitId, status: HitStatus) "Hit {hit} is {status}. Pay nothing."
    }
    AlreadyPaid {
        already_paid(hit: HitId, amount: Money, counter: &Counter, at: Timestamp, by: &UserName)
            "Hit {hit} was paid {amount} at {counter}, at {at}, by {by}. Do not pay it again."
    }
    NotOwed {
        not_recorded(hit: HitId)
            "Hit {hit} is from before payments were recorded. Only the casino's own records can say \
             whether it was paid."
        needs_no_record(hit: HitId) "Hit {hit} is paid from the tray, and needs no record."
        not_owed_back(hit: HitId)
            "Nothing is owed back on hit {hit}. A payment comes back only once its award is backed out."
    }
    NoShortfall { no_shortfall(hit: HitId) "Hit {hit} has no shortfall left to top up." }

    CardUnknown { card_unknown() "The card is unknown or revoked. Swipe it again, or use another." }
    CardInUse { card_in_use() "That card has been issued before. Use a new one." }
    StaffExists {
        staff_exists(name: &UserName) "{name} already has a card. Revoke it to issue another."
    }
    WrongSite {
        wrong_site(name: &UserName, site: &SiteName)
            "The card of {name} is not valid at {site}. Use a card of that site."
    }
    ExecutiveNeeded {
        above_supervisor(from: Money) "A hit worth {from} or more takes an executive's card."
        stray_hit(hit: HitId)
            "Hit {hit} came from a controller that no longer had its table, and may have been keyed \
             again. It takes an executive's card."
        not_an_executive(name: &UserName) "This takes an executive's card; {name} is a supervisor."
    }
    ReasonNeeded { reason_needed() "This takes a written reason, which the journal keeps." }
    NotPermitted {
        not_for_agents() "An agent may not do this. Use an operator's certificate."
        not_a_restore() "Only `pitlink restore` does this."
        not_a_node() "Only a node can enter this."
    }

    FloorInvalid {
        floor_invalid(errors: usize, keys: &[&str])
            "The floor has errors ({errors}), at these keys: {keys}. `pitlink apply --dry-run` \
             explains each."
    }
    FloorChanged {
        floor_changed(current: FloorVersion, over: FloorVersion)
            "The floor is at version {current}, not {over}: somebody else has applied one. Look at \
             the changes again with `pitlink apply --dry-run`."
    }
    BadAmount {
        must_raise(kind: AdjustmentKind)
            "An adjustment of the kind {kind} can only raise. Check the kind and signs."
        must_lower(kind: AdjustmentKind)
            "An adjustment of the kind {kind} can only lower. Check the kind and signs."
        must_lower_meter(kind: AdjustmentKind)
            "An adjustment of the kind {kind} must lower the meter. Check the kind and signs."
        must_lower_reserve(kind: AdjustmentKind)
            "An adjustment of the kind {kind} can only lower the reserve. Check the kind and signs."
        beyond_seed(most: Money, meter: &MeterPath)
            "The house has {most} of seed money to recover from {meter}."
        beyond_shortfall(hit: HitId, left: Money)
            "A top-up of hit {hit} is whole cents, up to the {left} it is short."
        other_amount_owed(hit: HitId, owed: Money, named: Money)
            "{owed} is owed on hit {hit}, not {named}. Look at it again."
        bad_withholding(withheld: Money, amount: Money)
            "{withheld} cannot be withheld. Give whole cents, from $0.00 to the {amount} that is owed."
        same_meter(meter: &MeterPath) "A transfer needs two meters, but both are {meter}."
        amount_out_of_range(amount: Money, least: Money, most: Money)
            "{amount} is out of range. Give an amount from {least} to {most}."
        moves_nothing() "That would move nothing. Give an amount other than zero."
    }
    InsufficientFunds {
        meter_short(meter: &MeterPath, amount: Money, reserve: Money)
            "Meter {meter} has only {amount}, and {reserve} in reserve."
        suspense_short(held: Money) "The suspense account holds only {held}."
    }
    QueueBusy {
        link_busy(hit: HitId, link: &LinkName, status: HitStatus)
            "Hit {hit} on link {link} is {status}. Settle it first."
        meter_busy(hit: HitId, meter: &MeterPath)
            "Hit {hit} waits on meter {meter}. Settle it first."
    }
    KindMismatch {
        successor_of_other_kind(link: &LinkName, kind: LinkKind, successor: &LinkName, other: LinkKind)
            "Link {link} is {kind} and {successor} is {other}. Money never moves between kinds."
        house_link(link: &LinkName)
            "Link {link} is a house link: no money moves to or from it. Set its prize in the floor."
    }
    LinkInUse {
        link_has_table(table: &TableName, link: &LinkName)
            "Table {table} is on link {link}. Apply a floor that moves it first."
        link_has_round(table: &TableName, link: &LinkName)
            "Table {table} has an open round on link {link}. End or void the round first."
    }
    LinkHoldsMoney {
        link_holds_money(link: &LinkName, held: Money)
            "Link {link} holds {held}. Name a successor to take it."
    }

    InDoubt {
        in_doubt(hit: HitId)
            "Hit {hit}, or its meter, may have been paid before the cluster was restored. Pay \
             nothing; an executive settles it with `pitlink decide`."
        still_in_doubt(hit: HitId)
            "Hit {hit} is still in doubt. `pitlink awards --unsettled` lists those to decide first."
        on_hold()
            "The jackpots are closed, because the books may lack a payment. Pay nothing until an \
             executive has reopened them."
        payment_in_doubt(hit: HitId)
            "Hit {hit} may have been paid in a stretch that the books lost. An executive checks the \
             cage's records, and runs `pitlink pay` with a reason."
        pits_awaited(pits: &[&PitName])
            "These pits are not back with all that they know: {pits}. Connect each, or give it up \
             with `pitlink write-off`."
        pits_strange(pits: &[&PitName])
            "These pits have a new controller, which cannot know what they paid: {pits}. Start the \
             old one, or check the pit's records and run `pitlink write-off`."
        floor_lost(pit: &PitName)
            "Pit {pit} had a later floor than the books, which may have more pits. Apply the newest."
        award_unbooked(table: &TableName, spot: Spot, amount: Money, round: RoundNumber)
            "Table {table} was told to pay seat {spot} {amount} in round {round}, which is not in the \
             books. `pitlink status` lists each such award, and how to book it."
        back_out_lost(table: &TableName, hit: HitId)
            "Table {table} knows that hit {hit} was backed out. Back it out again."
        awarded_otherwise(table: &TableName, amount: Money, hit: HitId)
            "Table {table} was told to pay {amount} for the hand of hit {hit}, which has another \
             award in the books. Back hit {hit} out, and then book that award."
        back_out_first(hit: HitId)
            "The meter holds too little for this award until hit {hit} is backed out. Do that first."
        claim_has_hit(hit: HitId)
            "The books have that hand as hit {hit}. `pitlink status` says how to book its award."
        top_up_lost(table: &TableName, hit: HitId, amount: Money)
            "Table {table} knows that hit {hit} was topped up by {amount} more. Top it up again."
        amended_since(hit: HitId, spot: Spot, hand: Hand)
            "Hit {hit} was amended to seat {spot}, {hand}, and its table recalls that award. Reject \
             or cancel hit {hit}, and then book the award."
    }
    NotAwaited {
        not_awaited(pit: &PitName) "The jackpots do not wait for pit {pit}. See `pitlink status`."
        nothing_claimed(pit: &PitName) "Pit {pit} has claimed nothing that the books lack."
        not_first_keyed(pit: &PitName)
            "No award waits for pit {pit}: it has no table on a first-keyed link. Check the name."
        holds_nothing(pit: &PitName, absence: &str) "No award waits for pit {pit}: it is {absence}."
        not_overdue(pit: &PitName, link: &LinkName)
            "Pit {pit} has not held an award of link {link} for its whole limit."
    }
    NotAffirmed {
        not_affirmed(hit: HitId)
            "Deciding hit {hit} closes its round to more winners. Look at every hand first, and name \
             the seats that have won a share of a meter."
        other_winners(affirmed: &[Spot], keyed: &[Spot])
            "The winning seats were affirmed as [{affirmed}], but those keyed are [{keyed}]. Look at \
             every hand again."
    }
    Fenced { pit_taken(pit: &PitName) "Another controller has just taken pit {pit}." }
    AwardLost {
        award_lost(table: &TableName, spot: Spot, amount: Money, round: RoundNumber)
            "Table {table} was told to pay seat {spot} {amount} in round {round}, which the restored \
             books do not have. Do not pay it again; an executive adjusts the meter."
        award_claimed(table: &TableName, spot: Spot, amount: Money, round: RoundNumber)
            "Table {table} was told to pay seat {spot} {amount} in round {round}, which the books do \
             not have. Do not pay it again; an executive books it with `pitlink missed-hit`."
    }
    EventsLost {
        events_lost(first: RoundNumber, last: RoundNumber, table: &TableName)
            "Rounds {first} to {last} of table {table} are in neither the backup nor the agent's \
             outbox. An executive adjusts the meters from the pit's own records."
        may_be_elsewhere() "First see whether another controller or pit has brought them."
    }
    AlreadyOpen { already_open() "The jackpots are open. Only a restore closes them." }
}
