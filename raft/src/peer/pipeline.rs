//! Replication to one follower: requests go out as they come, up to a window of unanswered ones.
//!
//! openraft's stream of requests holds a lock while it waits. It is therefore polled here, in the
//! replication task, and not handed to the connection, which might keep it after the call has failed.

use std::time::Duration;

use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt, TryStreamExt};
use pitlink_proto::pb;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;

use super::Client;
use super::messages::{Append, Appended};
use crate::form::Form;
use crate::log::weight;
use crate::window::Window;

const WINDOW_REQUESTS: usize = 512;
/// How long the oldest request may go unanswered, beyond the time that its bytes take. This finds a
/// follower that answers pings but whose disk hangs.
const PATIENCE: Duration = Duration::from_secs(3);
const SLOWEST_BYTES_PER_MILLISECOND: u64 = 48;

struct Pipeline<S> {
    /// Gone once it has ended.
    input: Option<S>,
    requests: mpsc::Sender<pb::AppendRequest>,
    responses: BoxStream<'static, Result<pb::AppendResponse, Status>>,
    /// The call is made with the first request, which openraft delays when it backs off.
    called: bool,
    window: Window,
    progressed_at: Instant,
}

/// The follower's answers, in order. Nothing follows an error.
pub(super) fn replicate<S>(
    mut client: Client,
    input: S,
) -> impl Stream<Item = Result<Appended, Status>>
where
    S: Stream<Item = Append> + Unpin,
{
    let (requests, queued) = mpsc::channel(WINDOW_REQUESTS);
    let call = async move { client.append(ReceiverStream::new(queued)).await };
    let pipeline = Pipeline {
        input: Some(input),
        requests,
        responses: stream::once(call).map_ok(tonic::Response::into_inner).try_flatten().boxed(),
        called: false,
        window: Window::new(),
        progressed_at: Instant::now(),
    };
    stream::try_unfold(pipeline, |mut pipeline| async move {
        Ok(pipeline.next_answer().await?.map(|answer| (answer, pipeline)))
    })
}

impl<S: Stream<Item = Append> + Unpin> Pipeline<S> {
    async fn next_answer(&mut self) -> Result<Option<Appended>, Status> {
        while self.input.is_some() || self.window.unanswered() > 0 {
            let room = self.window.unanswered() < WINDOW_REQUESTS && self.window.has_room();
            let oldest = self.window.oldest_bytes();
            let transit =
                Duration::from_millis(oldest.unwrap_or(0) / SLOWEST_BYTES_PER_MILLISECOND);
            let input = self.input.as_mut().filter(|_| room);
            let listening = input.is_some();
            tokio::select! {
                biased;
                response = self.responses.next(), if self.called => return self.answered(response).map(Some),
                request = async { input?.next().await }, if listening => match request {
                    Some(request) => self.send(&request),
                    None => self.input = None,
                },
                () = sleep_until(self.progressed_at + PATIENCE + transit), if oldest.is_some() => {
                    return Err(Status::deadline_exceeded("replication makes no progress"));
                }
            }
        }
        Ok(None)
    }

    fn send(&mut self, request: &Append) {
        if self.window.unanswered() == 0 {
            self.progressed_at = Instant::now();
        }
        self.window.sent(request.entries.iter().map(weight).sum(), Instant::now().into_std());
        self.called = true;
        // The queue is as long as the window, so it fails only once the call has ended, and then the
        // responses say why.
        let _ = self.requests.try_send(request.to_message());
    }

    fn answered(
        &mut self,
        response: Option<Result<pb::AppendResponse, Status>>,
    ) -> Result<Appended, Status> {
        let response =
            response.ok_or_else(|| Status::aborted("the follower ended the stream"))??;
        self.progressed_at = Instant::now();
        let answered = self.window.answered(self.progressed_at.into_std());
        answered.ok_or_else(|| Status::internal("an answer to no request"))?;
        Ok(Appended::from_message(response)?)
    }
}
