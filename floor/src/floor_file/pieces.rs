//! A large file in pieces that are parsed one at a time.
//!
//! The parser needs some thirty times the size of what it is given. Only tables come in such numbers
//! that this matters, and each `[[table]]` is TOML by itself.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

const TABLE: &str = "[[table]]";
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
    let (mut headings, mut line_end) = (headings(text).peekable(), 0);
    for (lines_before, line) in text.split_inclusive('\n').enumerate() {
        line_end += line.len();
        match headings.next_if(|start| *start < line_end).map(|_| plain(line)).as_deref() {
            Some(TABLE) => {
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

/// Where each begins. A line within a list or a string may begin with a bracket too.
fn headings(text: &str) -> impl Iterator<Item = usize> {
    let (mut depth, mut line_is_new) = (0_usize, true);
    Source::new(text).lex().filter_map(move |token| {
        let (kind, start) = (token.kind(), token.span().start());
        // No list can hold a table's heading, so one that was left open ends there.
        let is_heading = kind == TokenKind::LeftSquareBracket
            && line_is_new
            && (depth == 0 || text[start..].starts_with(TABLE));
        depth = match kind {
            _ if is_heading => 1,
            TokenKind::LeftSquareBracket => depth + 1,
            TokenKind::RightSquareBracket => depth.saturating_sub(1),
            _ => depth,
        };
        line_is_new = kind == TokenKind::Newline || line_is_new && kind == TokenKind::Whitespace;
        is_heading.then_some(start)
    })
}

/// A heading without its spaces, quotes and comment.
fn plain(line: &str) -> String {
    line.split('#').next().unwrap_or(line).trim().replace([' ', '\t', '"', '\''], "")
}
