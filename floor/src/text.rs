//! Reading what people saved, and repeating it in messages.

pub use pitlink_rules::counted;
pub use pitlink_text::{NotText, decode, excerpt, read};
