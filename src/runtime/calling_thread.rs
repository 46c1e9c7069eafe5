//! Lets a worker have something done on the thread that called the library, where a host's
//! callbacks have to run.

use std::cell::OnceCell;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};

pub(super) enum Message {
    Call(Box<dyn FnOnce() + Send>),
    /// The work has ended, perhaps in a panic.
    Done,
}

/// The way from a pool's workers to the thread that is waiting for them.
#[derive(Default)]
pub(super) struct Mailbox(Mutex<Option<Sender<Message>>>);

thread_local! {
    static OWN: OnceCell<Arc<Mailbox>> = const { OnceCell::new() };
}

/// While it lives, the calling thread takes calls from the workers. It ends with [`Message::Done`].
pub(super) struct Opening<'a>(&'a Mailbox);

impl Mailbox {
    /// Makes this thread one of the workers.
    pub fn join(self: &Arc<Self>) {
        OWN.with(|own| _ = own.set(self.clone()));
    }

    pub fn open(&self, sender: Sender<Message>) -> Opening<'_> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(sender);
        Opening(self)
    }
}

impl Drop for Opening<'_> {
    fn drop(&mut self) {
        if let Some(sender) = self
            .0
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
        {
            sender.send(Message::Done).ok();
        }
    }
}

/// Runs `call` on the thread whose call this one works for, and waits for it.
pub(crate) fn on_calling_thread<T: Send + 'static>(
    call: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let Some(mailbox) = OWN.with(|own| own.get().cloned()) else {
        return Ok(call());
    };

    let (reply, answer) = channel();
    let message = Message::Call(Box::new(move || drop(reply.send(call()))));

    let sender = mailbox
        .0
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .clone();

    sender
        .ok_or(Error::Cancelled)?
        .send(message)
        .map_err(|_| Error::Cancelled)?;
    answer.recv().map_err(|_| Error::Cancelled)
}
