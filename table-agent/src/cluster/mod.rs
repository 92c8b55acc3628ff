//! The agent's two calls on the cluster: the session for events, and swipes for cards.

mod nodes;
mod reading;
mod session;
mod swipe;

use pitlink_proto::pb::agent_service_client::AgentServiceClient;
use tonic::transport::Channel;

pub use nodes::Nodes;
pub use session::Sessions;
pub use swipe::Swiper;

type Client = AgentServiceClient<Channel>;
