//! Which floors are refused, whatever the cluster holds.

use std::time::Duration;

use pitlink_ledger::{FixedPays, Floor, Profile};
use pitlink_miniature::ledger::floors::{add_levels, house, paytable, usual};
use pitlink_miniature::ledger::{money, parse};
use pitlink_rules::{BaseGame, Game};

/// The edited floor has one error, at `key`, and it says all of `words`.
#[track_caller]
fn assert_error(key: &str, words: &[&str], edit: impl FnOnce(&mut Floor)) {
    let mut floor = usual();
    edit(&mut floor);
    let errors = floor.errors();
    let [error] = &errors[..] else { panic!("expected one error: {errors:#?}") };
    assert_eq!(error.key, key);
    assert!(words.iter().all(|word| error.message.contains(word)), "{}", error.message);
}

#[test]
fn the_seven_base_games_and_blackjack_share_a_link() {
    let mut floor = usual();
    for game in BaseGame::ALL.iter().filter(|game| **game != BaseGame::BahamaBonus) {
        floor.tables[1].base_game = *game;
        assert_eq!(floor.errors(), []);
    }
}

#[test]
fn another_base_game_may_not_join() {
    assert_error("base_game", &["N2", "blazing", "bahama-bonus", "free-bet"], |floor| {
        floor.tables[1].base_game = BaseGame::BahamaBonus;
    });
}

#[test]
fn a_royal_match_link_takes_only_royal_match_tables() {
    assert_error("base_game", &["S1", "zappit", "royal-match"], |floor| {
        floor.links[0].game = Game::RoyalMatch;
        floor.links[0].paytable = paytable("royal-match-6");
        floor.tables[..2].iter_mut().for_each(|table| table.base_game = BaseGame::RoyalMatch);
    });
}

#[test]
fn linked_tables_deal_the_same_number_of_decks() {
    assert_error("decks", &["S1", "blazing", "8", "6"], |floor| floor.tables[2].decks = parse("8"));
}

#[test]
fn a_link_has_a_deck_count_that_its_game_allows() {
    assert_error("decks", &["4", "6 or more"], |floor| {
        floor.links[0].decks = parse("4");
        floor.tables.clear();
    });
}

#[test]
fn a_link_has_a_paytable_of_its_own_game() {
    let mut floor = usual();
    floor.links[0].paytable = paytable("trilux-6");
    let errors = floor.errors();
    assert!(!errors.is_empty() && errors.iter().all(|error| error.key == "paytable"), "{errors:?}");
}

#[test]
fn a_table_has_one_or_two_sensors() {
    assert_error("sensors", &["0 sensors"], |floor| floor.tables[0].sensors.clear());
    assert_error("sensors", &["3 sensors"], |floor| {
        add_levels(floor);
        floor.tables[0].sensors.push(parse("blazing"));
    });
}

#[test]
fn each_sensor_has_a_link_of_its_own() {
    assert_error("sensors", &["both sensors"], |f| f.tables[0].sensors.push(parse("blazing")));
}

#[test]
fn the_sensors_of_a_table_are_of_one_kind() {
    assert_error("sensors", &["N1", "progressive", "house"], |floor| {
        floor.links.push(house("prize", "1000"));
        floor.tables[0].sensors.push(parse("prize"));
    });
}

#[test]
fn a_misspelt_link_gets_the_nearest_name() {
    assert_error("sensors", &["mean blazing"], |f| f.tables[0].sensors = vec![parse("blasing")]);
}

#[test]
fn names_differ_in_more_than_letter_case() {
    assert_error("name", &["Two tables"], |floor| floor.tables[1].name = parse("n1"));
}

#[test]
fn a_wager_may_reach_max_wager_but_not_pass_it() {
    assert_eq!(Floor { max_wager: Some(money("1")), ..usual() }.errors(), []);
    assert_error("wager", &["$1.00", "$0.99"], |floor| floor.max_wager = Some(money("0.99")));
}

#[test]
fn a_wager_is_whole_cents_within_bounds() {
    for wager in ["0", "-1", "0.005", "10000.01"] {
        assert_error("wager", &["whole cents"], |floor| floor.links[0].wager = money(wager));
    }
}

#[test]
fn the_rates_of_all_meters_add_up_to_100_percent_at_most() {
    let mut floor = usual();
    floor.links[0].meters[0].contribution = parse("96%");
    assert_eq!(floor.errors(), []);
    assert_error("meters", &["100.01%"], |floor| {
        add_levels(floor);
        floor.links[1].meters[0].contribution = parse("88.26%");
    });
}

#[test]
fn a_link_has_just_the_meters_that_its_paytable_pays_from() {
    assert_error("meters", &["lacks the meter main"], |floor| floor.links[0].meters.clear());
    assert_error("name", &["never be won"], |floor| {
        floor.links[0]
            .meters
            .push(pitlink_miniature::ledger::floors::meter("spare", "0", "0", "1%", "0%"));
    });
}

#[test]
fn a_meter_does_not_open_above_its_cap() {
    assert_error("opening", &["above its cap"], |floor| {
        floor.links[0].meters[0].cap = Some(money("49999.99"));
    });
}

#[test]
fn fixed_pays_come_off_a_meter_only_where_there_is_one() {
    assert_error("fixed_pays", &["2 meters"], |floor| {
        add_levels(floor);
        floor.links[1].fixed_pays = FixedPays::Meter;
    });
    assert_error("fixed_pays", &["House link"], |floor| {
        floor.links[0] = house("blazing", "1000");
        floor.links[0].fixed_pays = FixedPays::Meter;
    });
}

#[test]
fn a_house_prize_takes_no_contribution() {
    assert_error("prize", &["no contribution"], |floor| {
        floor.links[0] = house("blazing", "1000");
        floor.links[0].meters[0].contribution = parse("1%");
    });
}

#[test]
fn the_offline_limit_is_a_day_at_most() {
    assert_error("offline_limit", &["24 hours"], |floor| {
        floor.links[0].offline_limit = Duration::from_secs(24 * 3600 + 1);
    });
}

#[test]
fn a_washington_card_room_links_within_one_site() {
    assert_error("site", &["S1", "south", "north"], |floor| floor.profile = Profile::WaCardRoom);
}

#[test]
fn a_washington_card_room_does_not_link_plain_blackjack() {
    assert_error("base_game", &["blackjack", "wa-card-room"], |floor| {
        floor.profile = Profile::WaCardRoom;
        floor.tables.pop();
        floor.tables[0].base_game = BaseGame::Blackjack;
    });
}
