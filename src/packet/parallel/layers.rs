//! Heights in layers, between margins of voids.

/// The voids on each side of a layer, into which a packet's outer lanes may read.
pub(super) const MARGIN: usize = 32;

pub(crate) struct Layers {
    pub(super) count: usize,
    pub(super) width: usize,
    /// Each height rounded up to an `f32`, or NaN for a void. So a bound on these is a true one.
    pub(super) coarse: Vec<f32>,
    /// What has to be added to get each height. At 3,000 m, rounding alone would tilt a ray over
    /// half a metre by 0.03°. It is empty if nothing was rounded.
    pub(super) fine: Vec<f32>,
}

impl Layers {
    /// The most memory that so many layers of a width take.
    pub fn bytes(count: usize, width: usize) -> u64 {
        8 * count as u64 * (width + 2 * MARGIN) as u64
    }

    pub fn of_voids(count: usize, width: usize) -> Self {
        Self {
            count,
            width,
            coarse: vec![f32::NAN; count * (width + 2 * MARGIN)],
            fine: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.width + 2 * MARGIN
    }

    #[inline(always)]
    pub(super) fn index(&self, layer: usize, place: usize) -> usize {
        layer * self.stride() + MARGIN + place
    }

    #[inline(always)]
    pub(super) fn layer(&self, layer: usize) -> &[f32] {
        &self.coarse[self.index(layer, 0)..][..self.width]
    }

    pub fn set(&mut self, layer: usize, heights: &[f64]) {
        let start = self.index(layer, 0);
        let mut is_rounded = false;

        for (coarse, &height) in self.coarse[start..][..self.width].iter_mut().zip(heights) {
            *coarse = height as f32;
            is_rounded |= (height - f64::from(*coarse)).abs() > 0.0;
        }
        if !is_rounded {
            return;
        }

        self.fine.resize(self.coarse.len(), 0.0);
        for (index, &height) in (start..).zip(heights).filter(|one| !one.1.is_nan()) {
            let coarse = &mut self.coarse[index];
            if f64::from(*coarse) < height {
                *coarse = coarse.next_up();
            }
            self.fine[index] = (height - f64::from(*coarse)) as f32;
        }
    }

    /// The least and the greatest height, each rounded up.
    pub fn range(&self) -> (f32, f32) {
        let widen =
            |(least, most): (f32, f32), &height: &f32| (least.min(height), most.max(height));
        self.coarse
            .iter()
            .fold((f32::INFINITY, f32::NEG_INFINITY), widen)
    }

    /// The same heights, in layers that run the other way.
    pub fn transposed(&self) -> Self {
        const BLOCK: usize = 16;

        let mut turned = Self::of_voids(self.width, self.count);
        let stride = turned.stride();
        if !self.fine.is_empty() {
            turned.fine = vec![0.0; turned.coarse.len()];
        }

        for (from, to) in [
            (&self.coarse, &mut turned.coarse),
            (&self.fine, &mut turned.fine),
        ] {
            for first in (0..self.count).step_by(BLOCK) {
                for (place, line) in to.chunks_mut(stride).enumerate() {
                    for layer in first..self.count.min(first + BLOCK) {
                        line[MARGIN + layer] = from[self.index(layer, place)];
                    }
                }
            }
        }
        turned
    }
}
