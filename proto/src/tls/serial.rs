//! The number by which a certificate is listed and revoked.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use ring::rand::{SecureRandom, SystemRandom};

use super::TlsError;

/// A certificate's serial number. It displays as lower-case hexadecimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serial(Arc<[u8]>);

impl Serial {
    /// RFC 5280's limit.
    const BYTES_MAX: usize = 20;

    /// Drops the zero that DER puts before a high first byte, as other tools do in printing it.
    pub(super) fn new(mut bytes: &[u8]) -> Serial {
        while let [0, rest @ ..] = bytes
            && !rest.is_empty()
        {
            bytes = rest;
        }
        Serial(bytes.into())
    }

    pub(super) fn random() -> Result<Serial, TlsError> {
        let mut bytes = [0; 16];
        let filled = SystemRandom::new().fill(&mut bytes);
        filled.map_err(|_| TlsError::Issue("the operating system gave no random bytes".into()))?;
        // Positive and without a leading zero, so that DER keeps these very bytes.
        bytes[0] = bytes[0] & 0x3f | 0x40;
        Ok(Serial(bytes.into()))
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for Serial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a serial is 1 to 40 hexadecimal digits")]
pub struct SerialError;

/// In either case, with or without colons.
impl FromStr for Serial {
    type Err = SerialError;

    fn from_str(text: &str) -> Result<Serial, SerialError> {
        let digits = text.chars().filter(|c| *c != ':').map(|c| c.to_digit(16)?.try_into().ok());
        let digits: Vec<u8> = digits.collect::<Option<_>>().ok_or(SerialError)?;
        let pairs = digits.rchunks(2).rev();
        let bytes: Vec<_> =
            pairs.map(|pair| pair.iter().fold(0, |byte, d| byte << 4 | d)).collect();
        let serial = Serial::new(&bytes);
        (1..=Serial::BYTES_MAX).contains(&serial.0.len()).then_some(serial).ok_or(SerialError)
    }
}
