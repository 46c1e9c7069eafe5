//! What every analysis runs on: threads, progress, vector instructions, memory and scratch files.

mod buffer;
mod job;
mod lanes;
mod memory;
mod pools;
mod scratch;
mod simd;
mod spool;
pub(crate) mod system;

pub(crate) use buffer::{Buffer, shared_bytes, shared_words};
pub use job::Run;
pub(crate) use job::{Job, Meter};
pub(crate) use lanes::{F32s, F64s, Real};
pub(crate) use memory::Memory;
pub(crate) use scratch::{Scratch, Workspace};
pub use simd::InstructionSet;
pub(crate) use simd::{Vectors, once, prefetch, with_vectors};
pub(crate) use spool::{Keyed, Sorter, Spool};
