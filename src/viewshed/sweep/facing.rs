//! Which edges between two layers may be silhouettes, from how the quadrilaterals there face the eye.

/// How the quadrilaterals between two layers lie, with a bit for each. A sight line enters one by the edge along the
/// near layer or the cross edge on its left, and leaves by the edge along the far layer or the cross edge on its right.
/// On the screen, the near left and the far right corner lie between the other two, and decide whether it leaves higher
/// than it entered.
pub(super) struct Facing {
    /// It leaves no lower at each of those corners.
    pub left: u64,
    pub right: u64,
    /// It has no void, and its corners are in that order. Of any other, nothing is known.
    pub regular: u64,
}

impl Facing {
    /// The edges along the near layer that every sight line climbs on from. Without `joining` there are no cross edges,
    /// and a line goes from one layer straight to the next.
    #[inline(always)]
    pub fn outdone(&self, joining: bool) -> u64 {
        let left = self.left & self.regular;
        left & self.right & if joining { u64::MAX } else { left >> 1 }
    }

    /// The cross edges that may be silhouettes, with a bit for the quadrilateral on their left.
    #[inline(always)]
    pub fn cross_silhouettes(&self) -> u64 {
        (self.right | !self.regular) & !((self.left & self.regular) >> 1)
    }

    /// The edges along the far layer that a sight line may rise to.
    #[inline(always)]
    pub fn risen(&self, joining: bool) -> u64 {
        let right = self.right | !self.regular;
        self.left | right | if joining { 0 } else { right << 1 | 1 }
    }
}
