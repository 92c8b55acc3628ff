//! The recorded scenarios, through two agents and three nodes.

use pitlink_harness::{Casino, scenario_file};

async fn gives_its_recorded_result(name: &str) {
    let read =
        |suffix| std::fs::read_to_string(scenario_file(&format!("{name}.{suffix}"))).unwrap();
    let casino = Casino::open().await;
    let refused = casino.try_play(&read("play")).await;
    let recorded = serde_json::from_str(&read("json")).unwrap();
    assert_eq!(casino.outcome(refused).await.differences(&recorded), Vec::<String>::new());
    assert!(casino.replicas_agree().await.unwrap());
}

macro_rules! scenarios {
    ($($name:ident),*) => {$(
        #[tokio::test]
        async fn $name() {
            gives_its_recorded_result(&stringify!($name).replace('_', "-")).await;
        }
    )*};
}

scenarios!(false_hit, partition, rejected_hit, seat_order, two_sites, undecided);
