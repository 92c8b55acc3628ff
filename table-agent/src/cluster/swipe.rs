//! Taking a card to the cluster. Its token is in memory for this call and nowhere else.

use std::time::Duration;

use pitlink_ledger::{Answer, Code, Instance, Refusal, refusal, refuse};
use pitlink_proto::{CardToken, Malformed, Submission, Wire, pb};
use tokio::sync::watch;
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::Client;
use super::reading::Reader;
use crate::engine::{Handle, Message, Target};
use crate::pit::{Addenda, Swipe, Update};

/// How long a supervisor is kept waiting, all told.
const SWIPE_PATIENCE: Duration = Duration::from_secs(6);
const TRY_PATIENCE: Duration = Duration::from_millis(2_500);
const RETRY_PAUSE: Duration = Duration::from_millis(30);

type Outcome = (Answer, Box<(Update, Addenda)>);

#[derive(Clone)]
pub struct Swiper {
    engine: Handle,
    instance: Instance,
    current: watch::Receiver<Option<Client>>,
}

impl Swiper {
    pub(super) fn new(
        engine: Handle,
        instance: Instance,
        current: watch::Receiver<Option<Client>>,
    ) -> Swiper {
        Swiper { engine, instance, current }
    }

    /// `complete` makes the submission from the operation that the table has found. On success the
    /// engine has the outcome, ahead of any later message.
    pub async fn swipe(
        &self,
        target: Target,
        swipe: Swipe,
        card: CardToken,
        complete: impl FnOnce(&mut Submission),
    ) -> Result<(), Refusal> {
        let deadline = Instant::now() + SWIPE_PATIENCE;
        let asking = self.engine.ask(|reply| Message::Swipe { target, swipe, reply });
        let operation = timeout_at(deadline, asking).await.map_err(|_| unsent())??;
        let mut submission = Submission { card: Some(card), ..Submission::new(operation) };
        complete(&mut submission);
        submission.check_swipes()?;

        let mut sent = false;
        let submitted = timeout_at(deadline, self.submit(&submission, &mut sent)).await;
        let (answer, update) = match submitted {
            Ok(outcome) => outcome?,
            Err(_) if sent => refuse!(
                OutcomeUnknown,
                "The cluster did not answer request {} in time, and may yet carry it out. Pay \
                 nothing until the table shows the outcome.",
                submission.id
            ),
            Err(_) => return Err(unsent()),
        };
        self.engine.tell(Message::Received { update, node: None }).await;
        answer.refusal.map_or(Ok(()), Err)
    }

    /// Tries whichever node has the session, always under the same request id.
    async fn submit(&self, submission: &Submission, sent: &mut bool) -> Result<Outcome, Refusal> {
        let mut current = self.current.clone();
        loop {
            let client = current.wait_for(Option::is_some).await.ok().and_then(|c| c.clone());
            let Some(mut client) = client else { return Err(crate::engine::stopping()) };
            let first = !std::mem::replace(sent, true);
            let instance = Some(self.instance.0);
            let call =
                client.swipe(pb::SwipeRequest { submission: submission.to_wire(), instance });
            let response = tokio::select! {
                biased;
                response = timeout(TRY_PATIENCE, call) => response.ok(),
                _ = current.changed() => None,
            };
            match response.map(|response| response.map(|message| read(message.into_inner()))) {
                Some(Ok(Ok((answer, view)))) if is_final(&answer) => return Ok((answer, view)),
                // After a try whose outcome is unknown, being turned away settles nothing.
                Some(Err(status)) if first => {
                    submission
                        .too_new_for(status.message())
                        .or(turned_away(&status))
                        .map_or(Ok(()), Err)?;
                }
                _ => {}
            }
            sleep(RETRY_PAUSE).await;
        }
    }
}

fn read(response: pb::SwipeResponse) -> Result<Outcome, Malformed> {
    let mut reader = Reader::default();
    let view = response.table.map(|view| reader.view(view)).transpose()?;
    let update = Update { tables: view.into_iter().collect(), ..Update::default() };
    let annexes = response.annex.and_then(|annex| reader.annex(annex)).into_iter().collect();
    let addenda =
        Addenda { annexes, bookmark: Wire::from_wire(response.bookmark)?, ..Addenda::default() };
    Ok((Wire::from_wire(response.answer)?, Box::new((update, addenda))))
}

fn is_final(answer: &Answer) -> bool {
    let code = answer.refusal.as_ref().map(|refusal| refusal.code);
    !matches!(code, Some(Code::NoQuorum | Code::OutcomeUnknown))
}

fn turned_away(status: &tonic::Status) -> Option<Refusal> {
    let code = match status.code() {
        tonic::Code::InvalidArgument => Code::Malformed,
        tonic::Code::PermissionDenied | tonic::Code::Unauthenticated => Code::NotPermitted,
        _ => return None,
    };
    Some(Refusal { code, message: status.message().to_owned() })
}

fn unsent() -> Refusal {
    refusal!(NoQuorum, "The cluster could not be asked in time, and nothing was done. Swipe again.")
}
