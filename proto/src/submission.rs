//! An operation as a client sends it, with the card's token still in the clear.

use std::fmt;
use std::num::NonZeroU32;

use pitlink_ledger::{
    CardDigest, ClusterName, Level, Operation, Origin, Refusal, Request, RequestId, refuse,
};
use ring::pbkdf2;

use crate::random::random;
use crate::swipe::{Swipe, holds_a_swipe};
use crate::{Malformed, Wire, pb};

/// What a card reader types. It has no `Display`, and its `Debug` hides it.
#[derive(Clone, PartialEq, Eq)]
pub struct CardToken(String);

impl CardToken {
    const BYTES_MAX: usize = 256;
    /// Part of the stored format: with another count no card would match its digest.
    const ROUNDS: NonZeroU32 = NonZeroU32::new(4_096).expect("not zero");

    /// Drops the white space and line end that readers add, and refuses a misread.
    pub fn new(typed: &str) -> Result<CardToken, Malformed> {
        let token = typed.trim();
        if token.is_empty() || token.len() > Self::BYTES_MAX {
            return Err(Malformed::new(format!(
                "a card's token is 1 to {} bytes",
                Self::BYTES_MAX
            )));
        }
        if Swipe::read(token).tokens().next().is_none() {
            return Err(Malformed::new("the reader could not read the card; swipe it again"));
        }
        Ok(CardToken(token.to_owned()))
    }

    /// The same card without its reader's framing, and as a US keyboard would have typed it.
    #[must_use]
    pub fn bare(&self) -> CardToken {
        CardToken(Swipe::read(&self.0).tokens().next().unwrap_or(&self.0).to_owned())
    }

    /// The ways in which readers type this card, this one first. It may be stored under any of them.
    pub fn spellings(&self) -> Vec<CardToken> {
        let mut all = vec![self.clone()];
        for it in Swipe::read(&self.0).tokens() {
            let framed = [format!(";{it}?"), format!("%{it}?"), format!("%{it}?;{it}?")];
            // The last is what PowerShell pipes.
            let others = [it.to_owned()].into_iter().chain(framed).chain([format!("\u{feff}{it}")]);
            for spelling in others.map(CardToken) {
                if !all.contains(&spelling) {
                    all.push(spelling);
                }
            }
        }
        all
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

    /// Refuses what would put a card's token in the journal, or issue a card that was half read.
    pub fn check_swipes(&self) -> Result<(), Refusal> {
        let swipe = self.card.as_ref().map(|token| Swipe::read(&token.0));
        let reference = match &self.operation {
            Operation::Pay { handover, .. } => handover.reference.as_deref(),
            _ => None,
        };
        for (field, text) in [("reason", Some(self.reason.as_str())), ("reference", reference)] {
            if text.is_some_and(|text| holds_a_swipe(text, swipe.as_ref())) {
                refuse!(
                    Malformed,
                    "The {field} seems to hold a card's token, which the journal would keep for \
                     good. Take it out, and swipe again."
                );
            }
        }
        let issuing = matches!(self.operation, Operation::AddStaff { .. });
        if issuing && swipe.is_some_and(|swipe| swipe.lacks_second_track()) {
            refuse!(
                Malformed,
                "The reader could not read the card's second track. Swipe it again."
            );
        }
        Ok(())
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
