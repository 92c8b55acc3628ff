//! Conversions between the ledger's types and their messages.
//!
//! A type and its message have the same field names, so the macros here need only the list. They
//! name every field of both, so a field added to one side alone does not compile.

mod levels;
mod mappings;
mod scalars;

use std::collections::BTreeSet;
use std::fmt;

pub use self::levels::Annexed;

/// A message that does not hold what its type needs.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", if .field.is_empty() { String::new() } else { format!("{}: ", .field) })]
pub struct Malformed {
    field: String,
    cause: String,
}

impl Malformed {
    /// A cause may quote its input, which may be of any size.
    const CAUSE_CHARS_MAX: usize = 300;

    pub fn new(cause: impl fmt::Display) -> Malformed {
        let cause = cause.to_string().chars().take(Self::CAUSE_CHARS_MAX).collect();
        Malformed { field: String::new(), cause }
    }

    pub fn missing() -> Malformed {
        Malformed::new("missing")
    }

    /// Names the field in which the fault lies.
    #[must_use]
    pub fn within(mut self, field: &str) -> Malformed {
        let dot = if self.field.is_empty() { "" } else { "." };
        self.field = format!("{field}{dot}{}", self.field);
        self
    }
}

impl From<Malformed> for tonic::Status {
    fn from(malformed: Malformed) -> tonic::Status {
        tonic::Status::invalid_argument(format!(
            "The message is not valid: {malformed} [malformed]"
        ))
    }
}

/// A type that travels as `P`. One that travels as a message also does as `Option` of it, which
/// is how a message holds another; there its absence is an error.
pub trait Wire<P>: Sized {
    fn to_wire(&self) -> P;
    fn from_wire(wire: P) -> Result<Self, Malformed>;
}

/// A type with a message of its own, and so with bytes.
pub trait Record: Wire<Self::Message> {
    type Message: prost::Message + Default;

    fn to_bytes(&self) -> Vec<u8> {
        prost::Message::encode_to_vec(&self.to_wire())
    }

    fn from_bytes(bytes: impl bytes::Buf) -> Result<Self, Malformed> {
        Self::from_wire(prost::Message::decode(bytes).map_err(Malformed::new)?)
    }
}

impl<T: Wire<P>, P> Wire<Option<P>> for Option<T> {
    fn to_wire(&self) -> Option<P> {
        self.as_ref().map(T::to_wire)
    }

    fn from_wire(wire: Option<P>) -> Result<Self, Malformed> {
        wire.map(T::from_wire).transpose()
    }
}

impl<T: Wire<P>, P> Wire<Vec<P>> for Vec<T> {
    fn to_wire(&self) -> Vec<P> {
        self.iter().map(T::to_wire).collect()
    }

    fn from_wire(wire: Vec<P>) -> Result<Self, Malformed> {
        wire.into_iter().map(T::from_wire).collect()
    }
}

impl<T: Wire<P> + Ord, P> Wire<Vec<P>> for BTreeSet<T> {
    fn to_wire(&self) -> Vec<P> {
        self.iter().map(T::to_wire).collect()
    }

    fn from_wire(wire: Vec<P>) -> Result<Self, Malformed> {
        wire.into_iter().map(T::from_wire).collect()
    }
}

impl<T: Wire<P>, P> Wire<P> for Box<T> {
    fn to_wire(&self) -> P {
        T::to_wire(self)
    }

    fn from_wire(wire: P) -> Result<Self, Malformed> {
        T::from_wire(wire).map(Box::new)
    }
}

macro_rules! field {
    ($field:ident) => {
        Wire::from_wire($field).map_err(|error: Malformed| error.within(stringify!($field)))?
    };
}

macro_rules! record {
    ($name:ident) => {
        impl Record for $name {
            type Message = pb::$name;
        }

        impl Wire<Option<pb::$name>> for $name {
            fn to_wire(&self) -> Option<pb::$name> {
                Some(self.to_wire())
            }

            fn from_wire(wire: Option<pb::$name>) -> Result<Self, Malformed> {
                Self::from_wire(wire.ok_or_else(Malformed::missing)?)
            }
        }
    };
}

macro_rules! structs {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Wire<pb::$name> for $name {
            fn to_wire(&self) -> pb::$name {
                pb::$name { $($field: self.$field.to_wire()),* }
            }

            fn from_wire(pb::$name { $($field),* }: pb::$name) -> Result<Self, Malformed> {
                Ok($name { $($field: field!($field)),* })
            }
        }

        record!($name);
    )*};
}

/// Enums whose message is one `oneof kind`. Variants are listed by their shape.
macro_rules! oneofs {
    ($($name:ident in $module:ident {
        $(plain: $($plain:ident),+;)?
        $(holding: $($holding:ident),+;)?
        $(fields: $($variant:ident as $message:ident { $($field:ident),* }),+;)?
    })*) => {$(
        impl Wire<pb::$name> for $name {
            fn to_wire(&self) -> pb::$name {
                use pb::$module::Kind;
                let kind = match self {
                    $($(Self::$plain => Kind::$plain(pb::Nothing {}),)+)?
                    $($(Self::$holding(held) => Kind::$holding(held.to_wire()),)+)?
                    $($(Self::$variant { $($field),* } => {
                        Kind::$variant(pb::$message { $($field: $field.to_wire()),* })
                    })+)?
                };
                pb::$name { kind: Some(kind) }
            }

            fn from_wire(wire: pb::$name) -> Result<Self, Malformed> {
                use pb::$module::Kind;
                Ok(match wire.kind.ok_or_else(|| Malformed::new("of no known kind"))? {
                    $($(Kind::$plain(_) => Self::$plain,)+)?
                    $($(Kind::$holding(held) => Self::$holding(Wire::from_wire(held)?),)+)?
                    $($(Kind::$variant(pb::$message { $($field),* }) => {
                        Self::$variant { $($field: field!($field)),* }
                    })+)?
                })
            }
        }

        record!($name);
    )*};
}

/// Maps travel as lists of pairs, since protobuf's own maps have no order to hash.
macro_rules! maps {
    ($($key:ty => $value:ty as $pair:ident,)*) => {$(
        impl Wire<Vec<pb::$pair>> for std::collections::BTreeMap<$key, $value> {
            fn to_wire(&self) -> Vec<pb::$pair> {
                let pairs = self.iter();
                pairs.map(|(key, value)| pb::$pair { key: key.to_wire(), value: value.to_wire() }).collect()
            }

            fn from_wire(pairs: Vec<pb::$pair>) -> Result<Self, Malformed> {
                let pairs = pairs.into_iter();
                pairs.map(|pb::$pair { key, value }| Ok((field!(key), field!(value)))).collect()
            }
        }
    )*};
}

macro_rules! enums {
    ($($name:ident { $($variant:ident),* })*) => {$(
        impl Wire<i32> for $name {
            fn to_wire(&self) -> i32 {
                match self {
                    $(Self::$variant => pb::$name::$variant.into()),*
                }
            }

            fn from_wire(wire: i32) -> Result<Self, Malformed> {
                match pb::$name::try_from(wire) {
                    $(Ok(pb::$name::$variant) => Ok(Self::$variant),)*
                    Ok(pb::$name::Unspecified) => Err(Malformed::missing()),
                    Err(_) => Err(Malformed::new(format!("unknown value {wire}"))),
                }
            }
        }
    )*};
}

use {enums, field, maps, oneofs, record, structs};
