//! A call's memory budget, and the part of it that one stage may use.

use std::sync::{Arc, OnceLock};

use super::system;
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, size_text};

#[derive(Clone)]
pub(crate) struct Memory {
    given: Option<u64>,
    /// Found on first use, since asking the system takes as long as a small viewshed.
    whole: Arc<OnceLock<u64>>,
    /// This part is the whole, less `reserved`, divided by `parts`.
    reserved: u64,
    parts: u64,
}

impl Memory {
    pub fn new(given: Option<u64>) -> Self {
        Self {
            given,
            whole: Arc::default(),
            reserved: 0,
            parts: 1,
        }
    }

    fn whole(&self) -> u64 {
        // An allocation past the limit of the address space would abort the host.
        let wanted = || self.given.unwrap_or_else(|| system::available_memory() / 2);
        *self
            .whole
            .get_or_init(|| wanted().min(system::address_space_to_spare().unwrap_or(u64::MAX)))
    }

    pub fn bytes(&self) -> u64 {
        self.whole().saturating_sub(self.reserved) / self.parts
    }

    /// Divides this part into `parts` equal shares, and gives one of them.
    pub fn share(&self, parts: u64) -> Self {
        Self {
            parts: self.parts * parts,
            ..self.clone()
        }
    }

    /// The part that is left once `bytes` are set aside.
    pub fn less(&self, bytes: u64) -> Self {
        Self {
            reserved: self.whole_for(bytes),
            ..self.clone()
        }
    }

    /// The whole budget that would make this part `bytes` large.
    fn whole_for(&self, bytes: u64) -> u64 {
        bytes
            .saturating_mul(self.parts)
            .saturating_add(self.reserved)
    }

    /// Fails unless this part has `bytes`.
    pub fn require(&self, bytes: u64) -> Result<()> {
        if self.bytes() >= bytes {
            Ok(())
        } else {
            Err(self.refusal(bytes, String::new()))
        }
    }

    /// The error for a part that lacks `bytes`. It names the least whole budget that would do,
    /// after the way out that `otherwise` may have.
    pub fn refusal(&self, bytes: u64, otherwise: String) -> Error {
        let whole = self.whole();
        let least = self.whole_for(bytes);

        let more = match system::address_space_to_spare() {
            Some(spare) if spare < least => {
                format!(
                    "lift the limit on this process's address space, for a budget of {}",
                    size_text(least)
                )
            }
            _ => Setting::Memory
                .set_to(size_text(least))
                .replace("{MB}", &least.div_ceil(1 << 20).to_string()),
        };

        let message = format!(
            "a memory budget of {} is too small for this job",
            size_text(whole)
        );

        Error::Resources(message + &remedies("", [otherwise, more])).with_figures(vec![
            ("memory", whole as f64),
            ("least_memory", least as f64),
        ])
    }
}
