//! Every public path of the last release, which must go on compiling. A release adds its own, and
//! none is ever taken out. What is under `pitlink_proto::pb` is held by `proto/released.binpb`.

#![allow(unused_imports, reason = "that they resolve is the test")]

use pitlink::card::read_card as _;
use pitlink::client::{
    Client as _, ClientConfig as _, ConnectArgs as _, Done as _, Readings as _, Service as _,
    Unreachable as _,
};
use pitlink::commands::books::accounts::{Accounts as _, name as _};
use pitlink::commands::books::audit::{
    Command as _, Head as _, Verification as _, VerifyArgs as _, verify as _,
};
use pitlink::commands::books::calendar::{Calendar as _, Day as _, DayArgs as _};
use pitlink::commands::books::journal::{BadEntry as _, Entries as _, Hits as _, Journal as _};
use pitlink::commands::books::report::exceptions::{Exception as _, Kind as _, exceptions as _};
use pitlink::commands::books::report::{
    Args as _, Command as _, Exception as _, Liability as _, Party as _, Reading as _,
    Settlement as _, Share as _, Tally as _, Totals as _, Win as _, exceptions as _,
    liability as _, meters as _, settlement as _, totals as _, wins as _,
};
use pitlink::commands::books::sheet::{
    Cell as _, Columns as _, Format as _, FormatArgs as _, Sheet as _,
};
use pitlink::commands::books::source::{Closing as _, Row as _, Source as _, SourceArgs as _};
use pitlink::commands::books::{
    Command as _, accounts as _, audit as _, calendar as _, journal as _, report as _, run as _,
    sheet as _, source as _,
};
use pitlink::commands::operate::admin::{Admin as _, Service as _, request_id as _};
use pitlink::commands::operate::{Command as _, admin as _, run as _};
use pitlink::commands::recovery::{Command as _, run as _};
use pitlink::commands::settle::{Args as _, Command as _, run as _};
use pitlink::commands::status::{
    Args as _, NodeLine as _, Report as _, SiteLine as _, Standing as _, run as _,
};
use pitlink::commands::{
    books as _, main as _, operate as _, recovery as _, settle as _, status as _,
};
use pitlink::config_file::{read as _, write as _};
use pitlink::daemon::{DaemonArgs as _, Ready as _, stop_signal as _};
use pitlink::demo::{Report as _, play as _};
use pitlink::floor_file::{
    Change as _, Edit as _, FloorFile as _, Note as _, Part as _, change_warnings as _, diff as _,
    find_paytable as _, odds_terms as _, side_bet_names as _,
};
use pitlink::hit_record::{HitRecord as _, utc as _};
use pitlink::layout::{
    CERTIFICATE_VALIDITY as _, EXAMPLE_FLOOR as _, Layout as _, nearest_first as _, pits as _,
};
use pitlink::local::{
    Cluster as _, Condition as _, Console as _, Network as _, PATIENCE as _, Party as _, Plan as _,
    Process as _, until as _,
};
use pitlink::output::{Exit as _, Output as _, Usage as _, columns as _};
use pitlink::replay::{
    AwardLine as _, MeterLine as _, Outcome as _, RefusedLine as _, Undelivered as _, replay as _,
};
use pitlink::script::{Line as _, Play as _, Step as _, parse as _};
use pitlink::text::{NotText as _, counted as _, decode as _, excerpt as _, read as _};
use pitlink::{
    card as _, client as _, commands as _, config_file as _, daemon as _, demo as _,
    floor_file as _, hit_record as _, layout as _, local as _, output as _, replay as _,
    script as _, text as _,
};
use pitlink_chaos_tests::checker::{
    Property as _, SiteTotals as _, Totals as _, Traffic as _, Verdict as _, Violation as _,
    check as _,
};
use pitlink_chaos_tests::disk::{
    Disk as _, Seen as _, flip_byte as _, flip_mid_log as _, write_ahead_log as _,
};
use pitlink_chaos_tests::faults::{Length as _, inflict as _};
use pitlink_chaos_tests::history::{
    Act as _, Books as _, Call as _, Display as _, Entry as _, Fact as _, History as _,
    HitNumber as _, Incident as _, Injected as _, LinkTerms as _, MeterTerms as _, Micros as _,
    Moment as _, Naming as _, Order as _, Outcome as _, Position as _, Read as _, Replica as _,
    Round as _, Share as _, Span as _, Spot as _, TableTerms as _, Terms as _,
};
use pitlink_chaos_tests::run::floor::{
    FIXED_PAYS as _, SAME_COLOR as _, SITES as _, SUITED as _, floor as _, terms as _,
};
use pitlink_chaos_tests::run::{
    Await as _, HISTORY_FILE as _, Host as _, Impairment as _, Keypad as _, Machine as _,
    Nodes as _, Recorder as _, Rig as _, Setup as _, Wires as _, floor as _, run as _,
};
use pitlink_chaos_tests::{
    binary as _, checker as _, disk as _, faults as _, faulty_binary as _, history as _, run as _,
};
use pitlink_ledger::faults::{crash_point as _, planted as _};
use pitlink_ledger::limits::{
    AMOUNT_MAX as _, BATCH_EVENTS_MAX as _, BOOKS_MAX as _, CORRECTIONS_MAX as _, KEYINGS_MAX as _,
    LINKS_MAX as _, OFFLINE_LIMIT_MAX as _, QUEUE_MAX as _, READINGS_INTERVAL as _,
    REASON_BYTES_MAX as _, REVOCATIONS_MAX as _, ROUND_SKIP_MAX as _, STAFF_MAX as _,
    SWIPE_WINDOW as _, TABLE_HITS_MAX as _, TABLES_MAX as _, WAGER_MAX as _, WRONG_SWIPES_MAX as _,
};
use pitlink_ledger::{
    Account as _, Action as _, Adjustment as _, AdjustmentKind as _, Answer as _, Award as _,
    Balance as _, Booking as _, Books as _, CardDigest as _, CertificateSerial as _, Changes as _,
    ClusterName as _, Code as _, Command as _, Contribution as _, Controls as _, Cursor as _,
    Decision as _, Delivery as _, Doubt as _, Entry as _, Epoch as _, Event as _, EventFact as _,
    EventId as _, Fact as _, Fault as _, Finding as _, FixedPays as _, Floor as _,
    FloorVersion as _, Flow as _, Head as _, History as _, Hit as _, HitId as _, HitState as _,
    HitStatus as _, Incarnation as _, Keying as _, Ledger as _, Link as _, LinkKind as _,
    LinkName as _, LinkSpec as _, LinkTerms as _, LinkView as _, Lost as _, Mark as _,
    MarkState as _, MemoryHistory as _, Meter as _, MeterPath as _, MeterReading as _,
    MeterSpec as _, MeterView as _, NodeId as _, Operation as _, Order as _, Origin as _,
    Phase as _, PitFloor as _, PitName as _, Place as _, Position as _, Posting as _, Profile as _,
    Queue as _, Rank as _, Readings as _, Recall as _, Refusal as _, Request as _,
    RequestFact as _, RequestId as _, Reversal as _, Revocation as _, Round as _, RoundId as _,
    RoundNumber as _, Seat as _, Seats as _, Sensor as _, Sequence as _, SideBetSpec as _,
    SiteName as _, Spot as _, SpotError as _, Staff as _, Stake as _, Start as _, Step as _,
    Stored as _, Subject as _, Table as _, TableName as _, TableSpec as _, TableView as _,
    Timestamp as _, Topic as _, UserName as _, Verdict as _, Voiding as _, Wait as _,
    WinFlags as _, Working as _, WrongSwipes as _, ZoneName as _, arbitration as _, faults as _,
    limits as _, refusal as _, refuse as _,
};
use pitlink_node::{
    Config as _, Dial as _, Node as _, NodeError as _, Snapshots as _, TimingPreset as _,
};
use pitlink_proto::tls::{
    Address as _, AddressError as _, Authority as _, Certificate as _, Connection as _,
    Credentials as _, Identity as _, IdentityError as _, Issued as _, Peer as _, Register as _,
    Role as _, Serial as _, SerialError as _, TlsError as _, TlsFiles as _, accept as _,
    channel as _, install_provider as _, server as _,
};
use pitlink_proto::{
    AGENT_MESSAGE_BYTES_MAX as _, CardToken as _, DESCRIPTORS as _, MESSAGE_BYTES_MAX as _,
    Malformed as _, Record as _, Submission as _, Wire as _, pb as _, tls as _,
};
use pitlink_raft::{
    Archive as _, BACKUP_FORMAT as _, Backup as _, BackupError as _, BackupInfo as _,
    BackupSource as _, COMMAND_BYTES_MAX as _, DARK_MAX as _, FORMAT as _, JournalHash as _,
    JournalRow as _, Member as _, MemberStatus as _, MembershipError as _, NewBackupFile as _,
    Observer as _, PeerHandler as _, PeerServer as _, Replica as _, Report as _, Restoration as _,
    Role as _, Settings as _, SnapshotSettings as _, StartError as _, StateHash as _, Status as _,
    Timing as _, TooLong as _, TransferError as _, Unavailable as _, Unreachable as _,
    prepare_founder as _, prepare_joiner as _,
};
use pitlink_rules::odds::{
    BreakEven as _, Chance as _, Conditions as _, Economics as _, Funding as _, HandOdds as _,
    MeterEconomics as _, MeterTerms as _, NoOdds as _, Odds as _, Ratio as _, RowOdds as _,
    SideBetOdds as _, Soft17 as _, Terms as _, TermsError as _, Unplayable as _,
};
use pitlink_rules::side_bet::{
    Bet as _, Deal as _, DealError as _, NotAnUpCard as _, Payout as _, Prize as _,
    Settlement as _, SideBet as _, SideHand as _, SideRow as _, UpCard as _, WrongDecks as _,
};
use pitlink_rules::{
    Approval as _, BaseGame as _, Card as _, CardError as _, CardsError as _, Decks as _,
    DecksError as _, Dollars as _, Fingerprint as _, Game as _, Hand as _, MeterName as _,
    Money as _, MoneyError as _, NameError as _, Pay as _, Paytable as _, PaytableName as _,
    Published as _, Rank as _, Rate as _, RateError as _, Row as _, Shoe as _, SideBet as _,
    Suit as _, UnknownId as _, Wager as _, WagerError as _, id_enum as _, name_type as _,
    nearest as _, odds as _, serde_as_text as _, side_bet as _,
};
use pitlink_table_agent::api::{
    Arithmetic as _, Connection as _, ConnectionState as _, DecideRequest as _, DoubtState as _,
    EndRequest as _, HitRequest as _, HitState as _, MeterState as _, NoticeState as _,
    Obstacle as _, PayRow as _, PitState as _, Refused as _, RoundState as _, SensorRequest as _,
    SensorState as _, SideBetPaytable as _, SideBetRow as _, SideBetState as _, SideBets as _,
    StartRequest as _, TableState as _, Terms as _, VoidRequest as _, WithdrawRequest as _,
};
use pitlink_table_agent::outbox::{Outbox as _, OutboxError as _, Trouble as _};
use pitlink_table_agent::pit::{
    Answered as _, Census as _, Changes as _, Input as _, Memo as _, Notice as _,
    OUTBOX_EVENTS_MAX as _, Outage as _, Pit as _, Retained as _, Slot as _, Stored as _,
    Swipe as _, Update as _, WINDOW_EVENTS_MAX as _, Window as _,
};
use pitlink_table_agent::{
    Agent as _, Config as _, RunError as _, StartError as _, api as _, outbox as _, pit as _,
};
use pitlink_web::monitor::{
    Monitor as _, Monitored as _, PART_PATIENCE as _, Process as _, Sample as _, Scrape as _,
};
use pitlink_web::{
    Access as _, Asset as _, Caller as _, Https as _, ServeError as _, Server as _, assets as _,
    monitor as _,
};

/// `books` does not link `raft`, and `office` knows no arguments, so these hold only through traits.
#[test]
fn a_backup_and_a_client_are_sources_and_arguments_make_an_admin() {
    use pitlink::client::{Client, ConnectArgs};
    use pitlink::commands::books::source::Source;
    use pitlink::commands::operate::admin::Admin;

    #[derive(clap::Parser)]
    struct Program {
        #[command(flatten)]
        connect: ConnectArgs,
    }
    fn is_a_source<S: Source>() {}
    is_a_source::<pitlink_raft::Backup>();
    is_a_source::<Client>();
    let connect: fn(&ConnectArgs) -> anyhow::Result<Admin> = Admin::connect;
    let program = <Program as clap::Parser>::parse_from(["program", "--config", "absent.toml"]);
    assert_eq!(connect(&program.connect).err().unwrap().to_string(), "cannot read absent.toml");
    assert!(Admin::connect(&Box::new(program.connect)).is_err());
}
