//! Finds the edges between two layers that may be silhouettes.
//!
//! A silhouette is an edge that a sight line rises to and then falls from. No other edge can be the
//! highest obstacle before a hidden point, so no other has to join the horizon.
//!
//! ```text
//!      far left  +-----------+  far right        A sight line enters a quad by its near or its
//!                |         / |                   left edge, and leaves by its far or its right
//!                |      /    |                   edge. On the screen, the near left and the far
//!                |   /       |                   right corner lie between the other two. The
//!     near left  +-----------+  near right       lines through them tell how all others fare.
//! ```

/// How the quads between two layers face the eye, with a bit for each quad.
#[derive(Clone, Copy)]
pub(super) struct Facing {
    /// The sight line through the near left corner leaves the quad no lower than it entered.
    pub rises_at_left: u64,
    /// The sight line through the far right corner leaves the quad no lower than it entered.
    pub rises_at_right: u64,
    /// The quad has no void, and its corners are in the usual order on the screen. For any other
    /// quad, the two fields above mean nothing.
    pub regular: u64,
}

impl Facing {
    /// The edges along the near layer that every sight line climbs on from, which are no
    /// silhouettes.
    ///
    /// Without `joining` edges between the layers, a line goes from one layer straight to the next.
    #[inline(always)]
    pub fn climbed_from(&self, joining: bool) -> u64 {
        let left = self.rises_at_left & self.regular;
        let next_quad = if joining { u64::MAX } else { left >> 1 };

        left & self.rises_at_right & next_quad
    }

    /// The joining edges that may be silhouettes. Each has the bit of the quad on its left.
    /// `from_below` is how the quads face the lowest eye that counts, which may be the same one.
    #[inline(always)]
    pub fn joining_silhouettes(&self, from_below: &Self) -> u64 {
        let may_be_risen_to = self.rises_at_right | !self.regular;
        let is_climbed_from = (from_below.rises_at_left & self.regular) >> 1;

        may_be_risen_to & !is_climbed_from
    }

    /// The edges along the far layer that a sight line may rise to.
    #[inline(always)]
    pub fn risen_to(&self, joining: bool) -> u64 {
        let right = self.rises_at_right | !self.regular;
        let previous_quad = if joining { 0 } else { right << 1 | 1 };

        self.rises_at_left | right | previous_quad
    }
}

/// The edges before a layer that may raise the horizon, with a bit for each quad.
pub(super) struct Candidates {
    /// The edge along the quad's near side.
    pub along: u64,
    /// The edge on the quad's right, which joins the two layers.
    pub joining: u64,
    /// The quad's near left corner alone, where the edge from it ends in a void.
    pub posts: u64,
    /// The quads whose corners are in the usual order on the screen.
    pub regular: u64,
    /// If the observer is an object, `along` and `joining` have the silhouettes for any eye on it.
    /// These two pick those for its top, which are all that its horizon needs.
    pub along_from_top: u64,
    pub joining_from_top: u64,
}

impl Candidates {
    #[inline(always)]
    pub fn are_none(&self) -> bool {
        self.along | self.joining | self.posts == 0
    }
}
