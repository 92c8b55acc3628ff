//! The routes that show the cluster as it now stands, and its wins.

use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use jiff::civil::Date;
use pitlink_books::calendar::Calendar;
use pitlink_books::listing;
use pitlink_books::report::exceptions;
use pitlink_books::story::Reach;
use pitlink_ledger::{
    AdjustmentKind, CasinoName, ClusterName, FloorVersion, HitId, LinkKind, LinkName, PitName,
    RoundNumber, Seat, SiteName, TableName, Timestamp, UserName,
};
use pitlink_rules::{Decks, Game, Hand, MeterName, Money, Pay, PaytableName};
use serde::{Deserialize, Serialize};

use super::actions::request_id;
use super::extract::{Answer, Parameters, Shared};
use super::reports::{Days, stamp};
use crate::awards::{Awards, Filter, Which, awards_with_dues};
use crate::dues::HitWithDues;
use crate::meters::{Meters, meters};
use crate::requests::{Fate, fate};
use crate::search::{self, Found, Search, Win};
use crate::staff::Line;
use crate::versions::Survey;

/// Of each kind, on the page of today.
const HITS_LISTED_MAX: usize = 200;

/// What does not change while it runs, and takes no cluster to tell.
#[derive(Serialize)]
pub(super) struct Office {
    cluster: ClusterName,
    user: UserName,
    may_act: bool,
    hands: BTreeMap<&'static str, &'static str>,
    adjustments: Vec<AdjustmentKind>,
    exceptions: Vec<exceptions::Kind>,
    entries: Vec<listing::Kind>,
}

pub(super) async fn office(State(desk): Shared) -> Json<Office> {
    Json(Office {
        cluster: desk.admin.credentials().identity().cluster.clone(),
        user: desk.user.clone(),
        may_act: desk.may_act(),
        hands: Hand::ALL.iter().map(|hand| (hand.id(), hand.label())).collect(),
        adjustments: AdjustmentKind::ALL.to_vec(),
        exceptions: exceptions::Kind::ALL.to_vec(),
        entries: listing::Kind::ALL.to_vec(),
    })
}

#[derive(Serialize)]
pub(super) struct Outline {
    version: FloorVersion,
    casino: Option<CasinoName>,
    affirm_winners: bool,
    time_zone: String,
    /// The present gaming day.
    today: String,
    links: Vec<LinkLine>,
    tables: Vec<TableLine>,
}

#[derive(Serialize)]
struct LinkLine {
    link: LinkName,
    kind: LinkKind,
    game: Game,
    paytable: PaytableName,
    decks: Decks,
    wager: Money,
    first_keyed: bool,
    meters: Vec<MeterName>,
    hands: Vec<Hand>,
    /// Those of its hands that pay a share of a meter.
    shares: Vec<Hand>,
}

#[derive(Serialize)]
struct TableLine {
    table: TableName,
    site: SiteName,
    pit: PitName,
    seats: Seat,
    sensors: Vec<LinkName>,
}

pub(super) async fn floor(State(desk): Shared) -> Answer<Outline> {
    let (version, (floor, annex), _) = desk.client.annexed_floor(None).await?;
    let calendar = Calendar::new(&floor.controls, jiff::tz::db())?;
    let links = floor.links.into_iter().map(|link| {
        let shares = link.paytable.rows.iter().filter(|row| matches!(row.pay, Pay::Share { .. }));
        LinkLine {
            first_keyed: annex.first_keyed.contains_key(&link.name),
            meters: link.meters.into_iter().map(|meter| meter.name).collect(),
            hands: link.paytable.rows.iter().map(|row| row.hand).collect(),
            shares: shares.map(|row| row.hand).collect(),
            link: link.name,
            kind: link.kind,
            game: link.game,
            paytable: link.paytable.name,
            decks: link.decks,
            wager: link.wager,
        }
    });
    let tables = floor.tables.into_iter().map(|it| TableLine {
        table: it.name,
        site: it.site,
        pit: it.pit,
        seats: it.seats,
        sensors: it.sensors,
    });
    Ok(Json(Outline {
        version,
        time_zone: calendar.zone_name().to_owned(),
        today: calendar.day_of(jiff::Timestamp::now())?.to_string(),
        links: links.collect(),
        tables: tables.collect(),
        casino: annex.casino,
        affirm_winners: annex.affirm_winners,
    }))
}

#[derive(Serialize)]
pub(super) struct Status {
    #[serde(flatten)]
    survey: Survey,
    troubles: Vec<String>,
}

/// It needs no quorum.
pub(super) async fn status(State(desk): Shared) -> Answer<Status> {
    let survey = desk.admin.survey().await?;
    let troubles = survey.report.nodes.iter().flat_map(|node| {
        node.troubles().into_iter().map(|trouble| format!("Node {} {trouble}.", node.id))
    });
    Ok(Json(Status { troubles: troubles.collect(), survey }))
}

#[derive(Serialize)]
pub(super) struct Today {
    unsettled: Awards<HitWithDues>,
    owed: Awards<HitWithDues>,
    #[serde(flatten)]
    meters: Meters,
}

pub(super) async fn today(State(desk): Shared) -> Answer<Today> {
    let (client, all) = (&desk.client, Filter::default());
    let unsettled = Filter { unsettled: true, ..Filter::default() };
    let (unsettled, owed, meters) = tokio::try_join!(
        awards_with_dues(client, &unsettled, Which::All, HITS_LISTED_MAX),
        awards_with_dues(client, &all, Which::Owed, HITS_LISTED_MAX),
        meters(client),
    )?;
    Ok(Json(Today { unsettled, owed, meters }))
}

pub(super) async fn staff(State(desk): Shared) -> Answer<Vec<Line>> {
    Ok(Json(crate::staff::list(&desk.client).await?))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Sought {
    table: Option<TableName>,
    link: Option<LinkName>,
    round: Option<RoundNumber>,
    seat: Option<Seat>,
    at_least: Option<Money>,
    #[serde(default)]
    jackpots: bool,
    #[serde(default)]
    flagged: bool,
    from: Option<String>,
    to: Option<String>,
    before: Option<HitId>,
}

pub(super) async fn wins(State(desk): Shared, Parameters(it): Parameters<Sought>) -> Answer<Found> {
    let calendar = Calendar::new(&desk.client.floor(None).await?.1.controls, jiff::tz::db())?;
    let start =
        |date: Option<Date>| date.map(|date| calendar.start_of(date).map(stamp)).transpose();
    let (from, to) = Days { from: it.from, to: it.to }.typed()?;
    let after = to.map(|date| date.tomorrow().unwrap_or(date));
    let sought = Search {
        filter: Filter { unsettled: false, jackpots: it.jackpots, table: it.table, link: it.link },
        flagged: it.flagged,
        round: it.round,
        seat: it.seat,
        at_least: it.at_least,
        period: start(from)?.unwrap_or_default()..start(after)?.unwrap_or(Timestamp(u64::MAX)),
        before: it.before,
    };
    Ok(Json(search::search(&desk.client, &sought).await?))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Named {
    hit: HitId,
    story: Option<Telling>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Telling {
    Near,
    All,
}

pub(super) async fn win(State(desk): Shared, Parameters(named): Parameters<Named>) -> Answer<Win> {
    let reach = named.story.map(|telling| match telling {
        Telling::Near => Reach::Near,
        Telling::All => Reach::All,
    });
    Ok(Json(search::win(&desk.client, named.hit, reach).await?))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Asked {
    id: String,
}

pub(super) async fn request(
    State(desk): Shared,
    Parameters(it): Parameters<Asked>,
) -> Answer<Fate> {
    Ok(Json(fate(&desk.client, request_id(&it.id)?).await?))
}
