//! Turns the tokens of a filter into a condition.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::condition::{Condition, GEOMETRY, Operand};
use super::tokens::Token;

/// Deeper brackets are refused, so that no filter can use up the stack.
const MOST_DEPTH: usize = 64;

type Parsed<T> = Result<T, String>;

struct Parser<'a> {
    tokens: &'a [Token],
    columns: &'a [String],
    depth: usize,
}

/// An error is the cause in words.
pub(super) fn parse(tokens: &[Token], columns: &[String]) -> Parsed<Condition> {
    let mut parser = Parser {
        tokens,
        columns,
        depth: 0,
    };
    let condition = parser.alternatives()?;

    if parser.tokens.is_empty() {
        Ok(condition)
    } else {
        Err(parser.missing("AND or OR"))
    }
}

impl Parser<'_> {
    /// Steps over a keyword or a sign, if that comes next.
    fn take(&mut self, wanted: &str) -> bool {
        let is_next = match self.tokens.first() {
            Some(Token::Word(word)) => word.eq_ignore_ascii_case(wanted),
            Some(Token::Sign(sign)) => *sign == wanted,
            _ => false,
        };

        self.tokens = &self.tokens[usize::from(is_next)..];
        is_next
    }

    fn require(&mut self, wanted: &str) -> Parsed<()> {
        if self.take(wanted) {
            Ok(())
        } else {
            Err(self.missing(wanted))
        }
    }

    fn missing(&self, wanted: &str) -> String {
        let found = match self.tokens.first() {
            None => return format!("it ends where {wanted} is expected"),
            Some(Token::Word(text) | Token::Name(text) | Token::Text(text)) => text.clone(),
            Some(Token::Number(number)) => number.to_string(),
            Some(Token::Sign(sign)) => sign.to_string(),
        };
        format!("it has {found} where {wanted} is expected")
    }

    fn alternatives(&mut self) -> Parsed<Condition> {
        let mut any = Vec::new();

        while any.is_empty() || self.take("OR") {
            let mut all = Vec::new();
            while all.is_empty() || self.take("AND") {
                all.push(self.nested()?);
            }
            any.push(Condition::All(all));
        }
        Ok(Condition::Any(any))
    }

    fn nested(&mut self) -> Parsed<Condition> {
        self.depth += 1;
        if self.depth > MOST_DEPTH {
            return Err(format!("it is nested deeper than {MOST_DEPTH} levels"));
        }

        let condition = if self.take("NOT") {
            Condition::Not(self.nested()?.into())
        } else if self.take("(") {
            let inner = self.alternatives()?;
            self.require(")")?;
            inner
        } else {
            self.test()?
        };

        self.depth -= 1;
        Ok(condition)
    }

    fn test(&mut self) -> Parsed<Condition> {
        let subject = self.operand()?;
        let asks_for_null = self.take("IS");
        let is_negated = self.take("NOT");

        let condition = if asks_for_null {
            self.require("NULL")?;
            Condition::IsNull(subject)
        } else {
            self.relation(subject)?
        };

        Ok(if is_negated {
            Condition::Not(condition.into())
        } else {
            condition
        })
    }

    fn relation(&mut self, subject: Operand) -> Parsed<Condition> {
        let compared = |orders, other| Condition::Compares(subject.clone(), orders, other);

        if self.take("BETWEEN") {
            let from = compared(&[Greater, Equal], self.operand()?);
            self.require("AND")?;
            return Ok(Condition::All(vec![
                from,
                compared(&[Less, Equal], self.operand()?),
            ]));
        }

        if self.take("IN") {
            self.require("(")?;
            let mut any = Vec::new();
            while any.is_empty() || self.take(",") {
                any.push(compared(&[Equal], self.operand()?));
            }
            return self.require(")").map(|()| Condition::Any(any));
        }

        for (keyword, ignores_case) in [("LIKE", false), ("ILIKE", true)] {
            if self.take(keyword) {
                let pattern = self.operand()?;
                return Ok(Condition::Like {
                    subject,
                    pattern,
                    ignores_case,
                });
            }
        }

        let signs: [(_, &[_]); 7] = [
            ("=", &[Equal]),
            ("<>", &[Less, Greater]),
            ("!=", &[Less, Greater]),
            ("<", &[Less]),
            ("<=", &[Less, Equal]),
            (">", &[Greater]),
            (">=", &[Greater, Equal]),
        ];

        match signs.into_iter().find(|(sign, _)| self.take(sign)) {
            Some((_, orders)) => Ok(compared(orders, self.operand()?)),
            None => Err(self.missing("a comparison, IN, BETWEEN, LIKE or IS NULL")),
        }
    }

    fn operand(&mut self) -> Parsed<Operand> {
        let operand = match self.tokens.first() {
            Some(Token::Text(text)) => Operand::Text(text.clone()),
            Some(Token::Number(number)) => Operand::Number(*number),
            Some(Token::Word(name) | Token::Name(name)) => self.column(name)?,
            _ => return Err(self.missing("a column or a value")),
        };

        self.tokens = &self.tokens[1..];
        Ok(operand)
    }

    fn column(&self, name: &str) -> Parsed<Operand> {
        let is_named = |column: &String| column.to_lowercase() == name.to_lowercase();

        match self.columns.iter().position(is_named) {
            Some(place) => Ok(Operand::Column(place)),
            None if name.eq_ignore_ascii_case(GEOMETRY) => Ok(Operand::Geometry),
            None => Err(format!(
                "there is no column {name}; put text in single quotes, or choose one of {}",
                self.columns.join(", ")
            )),
        }
    }
}
