//! Finds the encoding of a user's text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::messages::warning;

/// Detection looks at this many bytes from the first that is not ASCII.
const SAMPLE: usize = 1 << 18;

#[derive(Clone, Copy)]
pub(crate) struct Decoder {
    encoding: &'static Encoding,
    doubt: Option<Doubt>,
}

#[derive(Clone, Copy)]
enum Doubt {
    Guessed,
    StrayBytes(usize),
    /// The text is not in the encoding that it is said to have.
    Malformed,
}

/// The encoding with a name such as `windows-1251`, `cp1251` or `Shift-JIS`.
pub(crate) fn named(name: &str) -> Result<&'static Encoding> {
    let lower = name.trim().to_lowercase();
    let label = match lower.replace(['-', '_', ' '], "").as_str() {
        "cp932" | "shiftjis" => "shift_jis",
        "cp936" => "gbk",
        "cp949" | "euckr" => "euc-kr",
        "cp950" => "big5",
        "latin1" => "latin1",
        "macroman" => "macintosh",
        "utf8sig" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        _ => &lower,
    };

    match Encoding::for_label_no_replacement(label.as_bytes()) {
        Some(encoding) => Ok(encoding),
        None => {
            fail!(
                Argument,
                "the encoding {name:?} is unknown; give one such as utf-8, windows-1251, gbk or shift_jis"
            )
        }
    }
}

impl Decoder {
    /// Chooses the decoder for a text that starts with `bytes`. A byte-order mark decides first,
    /// then the `given` encoding, and else a guess.
    pub fn new(bytes: &[u8], given: Option<&'static Encoding>) -> Self {
        let start = &bytes[..bytes.len().min(200)];
        let zeros = |parity: usize| {
            start
                .iter()
                .skip(parity)
                .step_by(2)
                .filter(|&&byte| byte == 0)
                .count()
                * 4
                > start.len()
        };

        let wide = [(1, UTF_16LE), (0, UTF_16BE)]
            .into_iter()
            .find(|&(parity, _)| zeros(parity))
            .map(|found| found.1);

        let stated = Encoding::for_bom(bytes)
            .map(|found| found.0)
            .or(given)
            .or(wide);

        if let Some(encoding) = stated.filter(|&encoding| encoding != UTF_8) {
            return Self {
                encoding,
                doubt: encoding
                    .decode_with_bom_removal(bytes)
                    .1
                    .then_some(Doubt::Malformed),
            };
        }

        let (letters, stray) = bytes.utf8_chunks().fold((0, 0), |(letters, stray), chunk| {
            (
                letters + chunk.valid().chars().filter(|c| !c.is_ascii()).count(),
                stray + usize::from(!chunk.invalid().is_empty()),
            )
        });

        // By chance, a legacy text has far fewer letters that are valid UTF-8 than bytes that are
        // not.
        if stated.is_some() || letters >= if stray > 1 { 2 * stray } else { stray } {
            return Self {
                encoding: UTF_8,
                doubt: (stray > 0).then_some(Doubt::StrayBytes(stray)),
            };
        }

        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let end = Encoding::ascii_valid_up_to(bytes) + SAMPLE;
        detector.feed(&bytes[..end.min(bytes.len())], end >= bytes.len());

        Self {
            encoding: detector.guess(None, Utf8Detection::Deny),
            doubt: Some(Doubt::Guessed),
        }
    }

    /// Stray bytes in UTF-8 have usually been pasted from Windows-1252.
    pub fn decode<'a>(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        if self.encoding != UTF_8 {
            return self.encoding.decode_with_bom_removal(bytes).0;
        }

        let parts = || {
            bytes.utf8_chunks().flat_map(|chunk| {
                [
                    chunk.valid().into(),
                    WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
                ]
            })
        };

        std::str::from_utf8(bytes)
            .map_or_else(|_| parts().collect::<String>().into(), Cow::Borrowed)
    }

    /// Says what was assumed of the text of `source`.
    pub fn report(&self, source: &str) {
        let name = self.encoding.name().replace("windows", "Windows");
        let advice = remedies("if names look wrong, ", [Setting::Encoding.advice()]);
        match self.doubt {
            Some(Doubt::Guessed) => {
                warning!("{source} is not Unicode, so it is read as {name}{advice}")
            }
            Some(Doubt::StrayBytes(count)) => {
                warning!(
                    "{source} is UTF-8 but in {count} places, which are read as Windows-1252{advice}"
                )
            }
            Some(Doubt::Malformed) => {
                warning!("{source} has bytes that are no letters in {name}{advice}")
            }
            None => {}
        }
    }
}
