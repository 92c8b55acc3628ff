//! Numbers that nobody can guess.

use ring::rand::{SecureRandom, SystemRandom};

pub(crate) fn random() -> u128 {
    let mut bytes = [0; 16];
    SystemRandom::new().fill(&mut bytes).expect("the operating system gives random bytes");
    u128::from_be_bytes(bytes)
}
