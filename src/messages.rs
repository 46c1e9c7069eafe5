//! What a job tells its user while it runs: warnings, and remarks on how it understood its input.
//!
//! Each goes to the `log` crate. A job that has to repeat them in a report also keeps a
//! [`Transcript`] of them.

use std::cell::RefCell;

use log::Level;

/// Warns that the result may not be what the user wants.
macro_rules! warning {
    ($($text:tt)*) => {
        $crate::messages::say(log::Level::Warn, module_path!(), format!($($text)*))
    };
}

/// Says how the input was understood.
macro_rules! remark {
    ($($text:tt)*) => {
        $crate::messages::say(log::Level::Info, module_path!(), format!($($text)*))
    };
}

pub(crate) use {remark, warning};

thread_local! {
    /// The messages of this thread so far, while it keeps a transcript.
    static SAID: RefCell<Option<Vec<(Level, String)>>> = const { RefCell::new(None) };
}

/// Logs a message, unless this thread's transcript has it already.
pub(crate) fn say(level: Level, target: &str, text: String) {
    let is_news = SAID.with_borrow_mut(|said| {
        let Some(said) = said else {
            return true;
        };

        let is_news = said.iter().all(|(_, earlier)| *earlier != text);
        if is_news {
            said.push((level, text.clone()));
        }
        is_news
    });

    if is_news {
        log::log!(target: target, level, "{text}");
    }
}

/// Keeps the messages of the calling thread until it is dropped. Meanwhile none is said twice.
pub(crate) struct Transcript {
    outer: Option<Vec<(Level, String)>>,
}

impl Transcript {
    pub fn start() -> Self {
        Self {
            outer: SAID.replace(Some(Vec::new())),
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        self.of_level(Level::Warn)
    }

    pub fn remarks(&self) -> Vec<String> {
        self.of_level(Level::Info)
    }

    fn of_level(&self, wanted: Level) -> Vec<String> {
        SAID.with_borrow(|said| {
            let messages = said.iter().flatten();
            messages
                .filter(|(level, _)| *level == wanted)
                .map(|(_, text)| text.clone())
                .collect()
        })
    }
}

impl Drop for Transcript {
    fn drop(&mut self) {
        SAID.set(self.outer.take());
    }
}
