//! What a card reader typed, read as a card.
//!
//! A reader is a keyboard. It may frame each track of the stripe as ISO 7811 does, and it sends the
//! positions of a US keyboard's keys, which the machine reads under its own layout.

use std::collections::BTreeSet;

/// For each layout, what it makes of some keys, and what a US reader means by them.
const LAYOUTS: [(&str, &str); 5] = [
    ("", ""),
    // French
    ("&é\"'(-è_çàm§1234567890qaQAwzWZ,?", "1234567890;?!@#$%^&*()aqAQzwZWmM"),
    // Belgian
    ("&é\"'(§è!çàm+-1234567890qaQAwzWZ,?", "1234567890;?=!@#$%^&*()aqAQzwZWmM"),
    // German and Swiss; also Swedish and Finnish, on a card without a Y or a Z
    ("ö_´yzYZ", ";?=zyZY"),
    // Spanish, Italian, Portuguese, Norwegian and Danish
    ("ñòçøæ_¡ì«", ";;;;;?==="),
];
/// What a reader types for a track that it could not read.
const MISREAD: &str = "E";
const TRACKS_MAX: usize = 3;
/// Anything shorter turns up in ordinary words.
const TELLING_CHARACTERS_MIN: usize = 4;
/// The length of a token that Pitlink generates.
const GENERATED_DIGITS: usize = 24;

struct Track {
    /// The second track, which holds only digits, is the one that every reader reads.
    second: bool,
    data: String,
}

pub(crate) struct Swipe(Vec<Track>);

impl Swipe {
    /// What is neither framed nor a number under another layout is one track, as it stands.
    pub fn read(typed: &str) -> Swipe {
        let noise = |it: char| it.is_whitespace() || it.is_control() || it == '\u{feff}';
        let typed = typed.trim_matches(noise);
        let bare = |data: &str| vec![Track { second: true, data: data.to_owned() }];
        let unframed = typed.strip_prefix([';', '%']).unwrap_or(typed);
        let unframed = unframed.strip_suffix('?').unwrap_or(unframed);
        let tracks = if unframed.chars().all(|it| it.is_ascii_alphanumeric()) {
            Some(bare(unframed))
        } else {
            // One layout's last digit and end sentinel are another's sentinel and check character.
            let framed =
                |check| meanings(typed).find_map(|meant| tracks(&meant, TRACKS_MAX, check));
            let number = meanings(typed).find(|it| it.chars().all(|it| it.is_ascii_hexdigit()));
            number.map(|it| bare(&it)).or_else(|| framed(false)).or_else(|| framed(true))
        };
        Swipe(tracks.unwrap_or_else(|| bare(typed)))
    }

    /// The tracks that were read, the second first. The first of them names the card.
    pub fn tokens(&self) -> impl Iterator<Item = &str> {
        let of = |second| self.0.iter().filter(move |it| it.second == second && it.was_read());
        of(true).chain(of(false)).map(|track| track.data.as_str())
    }

    /// Whether what names the card is in doubt, as the other tracks may be alike on many cards.
    pub fn lacks_second_track(&self) -> bool {
        self.0.iter().any(|track| track.second && !track.was_read())
    }
}

impl Track {
    fn was_read(&self) -> bool {
        !self.data.is_empty() && !self.data.eq_ignore_ascii_case(MISREAD)
    }
}

fn meanings(typed: &str) -> impl Iterator<Item = String> {
    LAYOUTS.iter().map(move |(made, meant)| {
        let key = |it| made.chars().zip(meant.chars()).find(|key| key.0 == it);
        typed.chars().map(|it| key(it).map_or(it, |key| key.1)).collect()
    })
}

/// One to `most` tracks, each between its sentinels and, if `check`, perhaps a check character.
fn tracks(text: &str, most: usize, check: bool) -> Option<Vec<Track>> {
    let framed = text.strip_prefix([';', '%', '+']).filter(|_| most > 0 && text.is_ascii())?;
    let (data, rest) = framed.split_once('?')?;
    let mut all = vec![Track { second: text.starts_with(';'), data: data.trim().to_owned() }];
    let later = |rest: &str| match rest.trim_start() {
        "" => Some(Vec::new()),
        rest => tracks(rest, most - 1, check),
    };
    all.extend(later(rest).or_else(|| later(rest.get(1..).filter(|_| check)?))?);
    Some(all)
}

/// Whether `text` holds a track, a token such as Pitlink generates, or a token of the card `own`.
pub(crate) fn holds_a_swipe(text: &str, own: Option<&Swipe>) -> bool {
    let telling = |data: &str| data.len() >= TELLING_CHARACTERS_MIN;
    meanings(text).any(|meant| {
        let framed = |start: char, fits: fn(char) -> bool| {
            let mut data = meant.split(start).skip(1).filter_map(|rest| rest.split_once('?'));
            data.any(|(data, _)| telling(data) && data.chars().all(fits) && is_varied(data))
        };
        let mut numbers = meant.split(|it: char| !it.is_ascii_digit());
        let mut tokens = own.into_iter().flat_map(Swipe::tokens);
        framed(';', |it| it.is_ascii_digit() || it == '=')
            || framed('%', |it| it.is_ascii_uppercase() || it.is_ascii_digit() || it == '^')
            || numbers.any(|number| number.len() >= GENERATED_DIGITS && is_varied(number))
            || tokens.any(|token| telling(token) && meant.contains(token))
    })
}

/// Under a French layout, a row of dashes is a number too.
fn is_varied(data: &str) -> bool {
    data.chars().collect::<BTreeSet<_>>().len() > 2
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn token(typed: &str) -> Option<String> {
        Swipe::read(typed).tokens().next().map(str::to_owned)
    }

    #[test]
    fn each_layout_gives_every_key_one_meaning() {
        for (made, meant) in LAYOUTS {
            assert_eq!(made.chars().collect::<BTreeSet<_>>().len(), meant.len(), "{made}");
        }
    }

    #[test]
    fn a_card_is_the_same_under_every_framing_and_layout() {
        let typings = [
            "1234567890",
            ";1234567890?",
            "%1234567890?",
            "+1234567890?",
            ";1234567890",
            "1234567890?",
            ";1234567890?;",
            ";1234567890??",
            "\u{2};1234567890?\u{3}",
            "\u{feff}1234567890",
            "%1234567890?;1234567890?",
            "%STAFF^NORTH  ?5;1234567890?<",
            "%E? ;1234567890? +E?",
            "%1234567890?;E?",
            "&é\"'(-è_çà",
            "m&é\"'(-è_çà§",
            "5STQFF§m&é\"'(-è_çà§",
            "&é\"'(§è!çà",
            "m&é\"'(§è!çà+",
            "ö1234567890_",
            "%1234567890_",
            "ñ1234567890_",
        ];
        for typed in typings {
            assert_eq!(token(typed).as_deref(), Some("1234567890"), "{typed}");
        }
        assert_eq!(token("m&é\"'(§+").unwrap(), "123456");
        assert_eq!(token("ç1234_").unwrap(), "1234");
        assert_eq!(token("ç&\"'_").unwrap(), "91348");
        assert_eq!(token("à'Q\"Fé").unwrap(), "04A3F2");
        assert_eq!(token(";1234=2512?"), token("m&é\"'=é(&é§"));
    }

    #[test]
    fn other_tokens_stand_as_they_are_typed() {
        for typed in ["north-supervisor", "quiz", "m5", "a?b", "50% off", "clé_7", ";1?2?3?"] {
            assert_eq!(token(typed).as_deref(), Some(typed));
        }
    }

    #[test]
    fn a_misread_names_no_card() {
        for typed in [";E?", "%E?", "%E?;E?+E?", ";e?", "E", ";?", "?", "mE§", "öE_", "\u{feff}"]
        {
            assert_eq!(token(typed), None, "{typed}");
        }
        assert!(Swipe::read("%STAFF?;E?").lacks_second_track());
        assert!(!Swipe::read("%E?;1234?").lacks_second_track());
    }

    #[test]
    fn a_swipe_is_told_from_what_people_write() {
        let own = Swipe::read(";7301?");
        let swipes = [
            "misdeal;550912?",
            "misdeal%B550912^NORTH?, sorry",
            "misdealm((àç&é§",
            "misdeal123456789012345678901234",
            "misdeal7301",
            "misdealè\"à&",
        ];
        for text in swipes {
            assert!(holds_a_swipe(text, Some(&own)), "{text}");
        }
        let words = [
            "",
            "misdeal; which seat?",
            "paid 10% too much?",
            "2027-01-03-0412-00000871",
            "CHK500123+CASH",
            "DE89370400440532013000",
            "------------------------------",
            "donne annulée, l'as était marqué (sabot 5) ?",
        ];
        for text in words {
            assert!(!holds_a_swipe(text, Some(&own)), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2_000,
            rng_seed: RngSeed::Fixed(5),
            ..Default::default()
        })]

        #[test]
        fn arbitrary_digits_survive_any_framing_and_layout(
            digits in "[0-9]{4,37}",
            first_track in "(%[A-Z0-9^ ]{0,20}\\?)?",
            ending in "(\r|\n|\r\n|\t|\u{3})?",
            layout in proptest::sample::select(&LAYOUTS[..]),
        ) {
            let key = |it| layout.1.chars().zip(layout.0.chars()).find(|key| key.0 == it);
            let keys = format!("{first_track};{digits}?{ending}");
            let typed: String = keys.chars().map(|it| key(it).map_or(it, |key| key.1)).collect();
            prop_assert_eq!(token(&typed), Some(digits), "{:?}", typed);
        }

        #[test]
        fn arbitrary_keys_give_no_empty_or_misread_token(typed in "[;%+?Em§5é1 \u{2}\u{feff}]{0,12}|\\PC{0,40}") {
            let swipe = Swipe::read(&typed);
            prop_assert!(swipe.tokens().all(|token| !["", MISREAD].contains(&token)));
            let telling = swipe.tokens().any(|token| token.len() >= TELLING_CHARACTERS_MIN);
            prop_assert!(!telling || holds_a_swipe(&typed, Some(&swipe)));
        }
    }
}
