//! A cover of shapes alone, whose cells are drawn only where they are needed.

use std::sync::Arc;

use super::shapes::Shapes;
use crate::error::Result;
use crate::geometry::Window;
use crate::storage::WindowReader;

pub(super) struct Drawn(pub Vec<Arc<Shapes>>);

/// Stores heights as floats of four or of eight bytes, whichever fills the buffer.
pub(super) fn store(heights: &[f64], bytes: &mut [u8]) {
    if bytes.len() == size_of_val(heights) {
        return bytes.copy_from_slice(bytemuck::cast_slice(heights));
    }
    for (to, &height) in bytes.as_chunks_mut().0.iter_mut().zip(heights) {
        *to = (height as f32).to_ne_bytes();
    }
}

impl WindowReader for Drawn {
    fn name(&self) -> String {
        "the cover".into()
    }

    fn block(&self) -> (usize, usize) {
        (256, 1)
    }

    fn read(&self, window: Window, bytes: &mut [u8]) -> Result<()> {
        let mut heights = vec![f64::NAN; window.cells()];
        for shapes in self.0.iter() {
            shapes.raise(window, &mut heights);
        }
        store(&heights, bytes);
        Ok(())
    }

    fn is_empty(&self, window: Window) -> bool {
        !self.0.iter().any(|shapes| shapes.meet(window))
    }
}
