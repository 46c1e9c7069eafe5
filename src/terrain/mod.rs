//! A terrain that is ready for observers: its ground, what stands on that, and its height errors.

mod covering;
mod from_windows;
mod gaps;
mod layers;
mod load;
mod noise;
mod prepared;

pub use layers::CoverShape;
pub(crate) use load::Source;
pub(crate) use noise::Noise;
pub use prepared::Terrain;
