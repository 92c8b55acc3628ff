//! Scripts of play, dealt at the real consoles.

use pitlink::replay::{Outcome, RefusedLine};
use pitlink_floor::script::{self, Play, Step};
use pitlink_ledger::{Code, Operation, Refusal};
use pitlink_local::Party;
use pitlink_proto::Submission;

use crate::Casino;

impl Casino {
    /// Plays a script through the agents, and returns its refused lines. Each line has committed
    /// before the next is played, unless its pit is cut off.
    pub async fn try_play(&self, script: &str) -> Vec<RefusedLine> {
        let mut refused = Vec::new();
        for line in script::parse(script, &self.floor) {
            if let Err(error) = self.step(line.step.unwrap()).await {
                refused.push(RefusedLine::new(line.number, error.downcast::<Refusal>().unwrap()));
            }
        }
        refused
    }

    pub async fn play(&self, script: &str) {
        let refused = self.try_play(script).await;
        assert!(refused.is_empty(), "{refused:?}");
    }

    pub async fn refusal_of(&self, line: &str) -> Code {
        self.try_play(line).await.pop().expect("the line should be refused").code
    }

    async fn step(&self, Step { table, play }: Step) -> anyhow::Result<()> {
        let (console, pit) = (self.console(&table)?, Party::Agent(self.pit_of(&table)?.clone()));
        let state = match play {
            Play::Start(spots) => console.start(&table, &spots).await?,
            Play::Hit { spot, hand, cards } => console.hit(&table, spot, hand, &cards).await?,
            Play::Withdraw(spot) => console.withdraw(&table, spot).await?,
            Play::Decide(spot, verdict) => {
                console.decide(&table, spot, verdict, &self.supervisor).await?
            }
            Play::End => console.end(&table).await?,
            Play::Cut => {
                self.network.isolate(&pit);
                return console.until_cut_off().await.map(drop);
            }
            Play::GiveUp => {
                let give_up = Submission::new(Operation::GiveUp(self.pit_of(&table)?.clone()));
                let (card, reason) = (Some(self.executive.clone()), "scripted".to_owned());
                return self.client.submit(&Submission { card, reason, ..give_up }).await.map(drop);
            }
            Play::Heal => {
                self.network.change(|from, to| [from, to].contains(&&pit), |link| link.cut = false);
                return console.until_linked().await.map(drop);
            }
        };
        if !state.stale {
            console.until_linked().await?;
        }
        Ok(())
    }

    pub async fn outcome(&self, refused: Vec<RefusedLine>) -> Outcome {
        let mut hits = self.client.all_hits().await.unwrap();
        hits.reverse();
        Outcome::new(&hits, &self.client.meters().await.unwrap().meters, refused)
    }
}
