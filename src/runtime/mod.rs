//! What every analysis runs on: threads, progress, vector instructions, memory and scratch files.

mod arena;
mod buffer;
mod calling_thread;
mod job;
mod lanes;
mod mapping;
mod memory;
mod pools;
mod scratch;
mod simd;
mod spool;
pub(crate) mod system;

pub(crate) use arena::Arena;
pub(crate) use buffer::{Buffer, shared_bytes, shared_words};
pub(crate) use calling_thread::on_calling_thread;
pub use job::Run;
pub(crate) use job::{Job, Meter};
pub(crate) use lanes::{F32s, F64s, Real};
pub(crate) use mapping::{Mapping, allow_mapping};
pub(crate) use memory::Memory;
pub(crate) use scratch::{Scratch, Workspace};
pub use simd::InstructionSet;
pub(crate) use simd::{Vectors, once, prefetch, with_vectors};
pub(crate) use spool::{Keyed, Sorter, Spool};
