//! The shortcut for open ground, such as the sea, a plain or a facing hillside.
//!
//! Ground that faces the eye everywhere and stands above the horizon is all visible, and hides
//! nothing that later ground would not hide. One pass over a strip's heights proves that.

mod heights;
pub(super) mod in_space;
mod interval;
pub(super) mod on_grid;
