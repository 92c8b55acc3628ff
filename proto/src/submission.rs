//! An operation as a client sends it, with the card's token still in the clear.

use std::fmt;
use std::num::NonZeroU32;

use pitlink_ledger::{
    CardDigest, ClusterName, Level, Operation, Origin, Refusal, Request, RequestId,
};
use ring::pbkdf2;
use ring::rand::{SecureRandom, SystemRandom};

use crate::{Malformed, Wire, pb};

/// What a card reader types. It has no `Display`, and its `Debug` hides it.
#[derive(Clone, PartialEq, Eq)]
pub struct CardToken(String);

impl CardToken {
    const BYTES_MAX: usize = 256;
    /// Part of the stored format: with another count no card would match its digest.
    const ROUNDS: NonZeroU32 = NonZeroU32::new(4_096).expect("not zero");

    /// Drops the white space and line end that readers add.
    pub fn new(typed: &str) -> Result<CardToken, Malformed> {
        let token = typed.trim();
        if token.is_empty() || token.len() > Self::BYTES_MAX {
            return Err(Malformed::new(format!(
                "a card's token is 1 to {} bytes",
                Self::BYTES_MAX
            )));
        }
        Ok(CardToken(token.to_owned()))
    }

    /// 24 random digits, which fit any track of a magnetic stripe.
    pub fn generate() -> CardToken {
        CardToken(format!("{:024}", random() % 10u128.pow(24)))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    /// Takes a millisecond or two, to slow down guessing from a stolen disk.
    pub fn digest(&self, cluster: &ClusterName) -> CardDigest {
        let (salt, mut digest) = (format!("pitlink card {cluster}"), [0; 32]);
        let algorithm = pbkdf2::PBKDF2_HMAC_SHA256;
        pbkdf2::derive(algorithm, Self::ROUNDS, salt.as_bytes(), self.0.as_bytes(), &mut digest);
        CardDigest(digest)
    }
}

impl fmt::Debug for CardToken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CardToken(..)")
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Submission {
    pub id: RequestId,
    pub card: Option<CardToken>,
    pub reason: String,
    pub operation: Operation,
}

impl Submission {
    /// Under a new random id, with no card and no reason.
    pub fn new(operation: Operation) -> Submission {
        Submission { id: RequestId(random()), card: None, reason: String::new(), operation }
    }

    /// The refusal that a node of level 0 cannot give, if `status` says that it could not read this.
    pub fn too_new_for(&self, status: &str) -> Option<Refusal> {
        let level = self.operation.level();
        (level > Level::ZERO && status.contains("operation: of no known kind"))
            .then(|| Refusal::upgrade_needed(level, Level::ZERO))
    }

    /// The request for the log, in which only the card's digest is left.
    pub fn into_request(self, origin: Origin, cluster: &ClusterName) -> Request {
        let Submission { id, card, reason, operation } = self;
        Request { id, origin, card: card.map(|token| token.digest(cluster)), reason, operation }
    }
}

impl Wire<Option<pb::Submission>> for Submission {
    fn to_wire(&self) -> Option<pb::Submission> {
        Some(pb::Submission {
            request_id: self.id.to_wire(),
            card_token: self.card.as_ref().map(|token| token.0.clone()).unwrap_or_default(),
            reason: self.reason.clone(),
            operation: self.operation.to_wire(),
        })
    }

    fn from_wire(message: Option<pb::Submission>) -> Result<Self, Malformed> {
        let message = message.ok_or_else(|| Malformed::missing().within("submission"))?;
        let token = Some(message.card_token).filter(|token| !token.is_empty());
        Ok(Submission {
            id: Wire::from_wire(message.request_id).map_err(|e| e.within("request_id"))?,
            card: token.as_deref().map(CardToken::new).transpose()?,
            reason: message.reason,
            operation: Wire::from_wire(message.operation).map_err(|e| e.within("operation"))?,
        })
    }
}

impl fmt::Debug for pb::Submission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Submission").field("operation", &self.operation).finish_non_exhaustive()
    }
}

pub(crate) fn random() -> u128 {
    let mut bytes = [0; 16];
    SystemRandom::new().fill(&mut bytes).expect("the operating system gives random bytes");
    u128::from_be_bytes(bytes)
}
