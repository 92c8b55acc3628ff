//! What every parser of typed text shares: suggesting a spelling, and wording the answer.

/// Longer text is no slip of the finger, and comparing it would take quadratic time.
const LONGEST_COMPARED_BYTES: usize = 128;
const LONGEST_QUOTED_CHARACTERS: usize = 40;

/// A request that makes no sense as it was typed, though each part of it can be read.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// The known name that `typed` most likely misspells, if any is close. Letter case is ignored,
/// and of two equally close names the earlier wins.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if typed.len() > LONGEST_COMPARED_BYTES {
        return None;
    }
    let typed = typed.trim().to_lowercase();
    let allowed_edits = (typed.chars().count() / 3).max(1);
    known
        .into_iter()
        .map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name))
        .filter(|&(edits, name)| edits <= allowed_edits && edits < name.chars().count())
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, name)| name)
}

/// Input as an error message may repeat it: in quotes, on one line and of bounded length.
pub(crate) fn quoted(typed: &str) -> String {
    let mut shown = String::from('"');
    let mut characters = typed.chars();
    for character in characters.by_ref().take(LONGEST_QUOTED_CHARACTERS) {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    if characters.next().is_some() {
        shown.push('…');
    }
    shown.push('"');
    shown
}

/// A count with its noun: `1 table`, `2 tables`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Implements serde for a type through its `Display` and `FromStr`.
#[macro_export]
macro_rules! serde_as_text {
    ($type:ty) => {
        impl $crate::macro_support::serde::Serialize for $type {
            fn serialize<S>(&self, serializer: S) -> ::core::result::Result<S::Ok, S::Error>
            where
                S: $crate::macro_support::serde::Serializer,
            {
                serializer.collect_str(self)
            }
        }

        impl<'de> $crate::macro_support::serde::Deserialize<'de> for $type {
            fn deserialize<D>(deserializer: D) -> ::core::result::Result<Self, D::Error>
            where
                D: $crate::macro_support::serde::Deserializer<'de>,
            {
                use $crate::macro_support::serde::{Deserialize, de::Error};
                <::std::string::String as Deserialize>::deserialize(deserializer)?
                    .parse()
                    .map_err(Error::custom)
            }
        }
    };
}
