//! A large file in pieces that are parsed one at a time.
//!
//! The parser needs some thirty times the size of what it is given. Only tables come in such numbers
//! that this matters, and each `[[table]]` is TOML by itself.

const TABLES_PER_PIECE: usize = 500;

pub(super) struct Piece {
    /// How many of the file's lines come before it.
    pub lines_before: usize,
    pub text: String,
}

/// The first has the first tables and all that is no table, with blank lines where the others were.
pub(super) fn split(text: &str) -> Vec<Piece> {
    let mut pieces = vec![Piece { lines_before: 0, text: String::new() }];
    // How many tables the last piece has, while lines are going there.
    let (mut tables, mut apart) = (0, None);
    for (lines_before, line) in text.split_inclusive('\n').enumerate() {
        match heading(line).as_deref() {
            Some("[[table]]") => {
                tables += 1;
                if tables > TABLES_PER_PIECE && apart.is_none_or(|count| count == TABLES_PER_PIECE)
                {
                    pieces.push(Piece { lines_before, text: String::new() });
                    apart = Some(0);
                }
                apart = apart.map(|count| count + 1);
            }
            Some(other) if !other.trim_start_matches('[').starts_with("table.") => apart = None,
            _ => {}
        }
        let last = if apart.is_some() { pieces.len() - 1 } else { 0 };
        pieces[last].text.push_str(line);
        if last > 0 && line.ends_with('\n') {
            pieces[0].text.push('\n');
        }
    }
    pieces
}

/// Without its spaces and comment. A row of a list may begin with a bracket too, but no letter follows.
fn heading(line: &str) -> Option<String> {
    let code = line.split('#').next()?.trim();
    let name = code.strip_prefix('[')?.trim_start_matches(['[', ' ', '\t']);
    let is_heading =
        name.starts_with(|letter: char| letter.is_ascii_alphabetic()) && code.ends_with(']');
    is_heading.then(|| code.replace([' ', '\t'], ""))
}
