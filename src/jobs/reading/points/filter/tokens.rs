//! The words, names, texts, numbers and signs of a filter.

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A keyword, or the name of a column without quotes.
    Word(String),
    /// The name of a column in double quotes.
    Name(String),
    Text(String),
    Number(f64),
    Sign(&'static str),
}

/// A sign comes before any that it starts with.
const SIGNS: [&str; 10] = ["<=", ">=", "<>", "!=", "=", "<", ">", "(", ")", ","];

/// An error is the cause in words.
pub(super) fn split(filter: &str) -> Result<Vec<Token>, String> {
    let mut tokens = Vec::new();
    let mut rest = filter.trim();

    while !rest.is_empty() {
        let (token, after) = first_of(rest)?;
        tokens.push(token);
        rest = after.trim_start();
    }
    Ok(tokens)
}

fn first_of(text: &str) -> Result<(Token, &str), String> {
    if let Some(sign) = SIGNS.into_iter().find(|sign| text.starts_with(sign)) {
        return Ok((Token::Sign(sign), &text[sign.len()..]));
    }
    if let Some(inside) = text.strip_prefix('\'') {
        return quoted(inside, '\'').map(|(content, after)| (Token::Text(content), after));
    }
    if let Some(inside) = text.strip_prefix('"') {
        return quoted(inside, '"').map(|(content, after)| (Token::Name(content), after));
    }

    let is_number = text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    let belongs = |c: char| c.is_alphanumeric() || c == '_' || (is_number && "+-.".contains(c));
    let (word, after) = text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()));

    match word.parse() {
        Ok(number) if is_number => Ok((Token::Number(number), after)),
        _ if is_number || word.is_empty() => Err(format!("it cannot be read from {text:?} on")),
        _ => Ok((Token::Word(word.into()), after)),
    }
}

/// What comes before the closing quote, and what comes after. A doubled quote stands for one.
fn quoted(mut text: &str, quote: char) -> Result<(String, &str), String> {
    let mut content = String::new();

    loop {
        let (part, after) = text.split_once(quote).ok_or("a quote is not closed")?;
        content += part;

        let Some(more) = after.strip_prefix(quote) else {
            return Ok((content, after));
        };
        content.push(quote);
        text = more;
    }
}
