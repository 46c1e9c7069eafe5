//! A horizon: the upper envelope of straight segments on the observer's screen.

/// A straight line on the screen, at height `base + slope·x`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Line {
    pub base: f64,
    pub slope: f64,
}

impl Line {
    /// Where nothing is in the way.
    pub const GAP: Self = Self::level(f64::NEG_INFINITY);

    pub const fn level(height: f64) -> Self {
        Self { base: height, slope: 0.0 }
    }

    pub fn through((x0, h0): (f64, f64), (x1, h1): (f64, f64)) -> Self {
        let slope = (h1 - h0) / (x1 - x0);
        Self { base: h0 - slope * x0, slope }
    }

    #[inline(always)]
    pub fn at(&self, x: f64) -> f64 {
        self.base + self.slope * x
    }
}

/// A line that holds from `start`, inclusive, to the start of the next piece.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Piece {
    pub start: f64,
    pub line: Line,
}

/// A line from `from`, inclusive, to `to`.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub from: f64,
    pub to: f64,
    pub line: Line,
}

/// Pieces in order. The last one only marks the end. The envelope may have steps and gaps.
#[derive(Clone, Default)]
pub(crate) struct Horizon {
    pub pieces: Vec<Piece>,
}

/// Just past `x`, which is at most 1, and short of the next direction that a grid point can have.
#[inline(always)]
pub(crate) fn after(x: f64) -> f64 {
    x + f64::EPSILON
}

impl Horizon {
    /// Nothing in the way from `start` to `end`.
    pub fn open(start: f64, end: f64) -> Self {
        Self { pieces: vec![Piece { start, line: Line::GAP }, Piece { start: end, line: Line::GAP }] }
    }

    pub fn span(&self) -> (f64, f64) {
        (self.pieces[0].start, self.pieces[self.pieces.len() - 1].start)
    }

    /// The height of its lowest point.
    pub fn floor(&self) -> f64 {
        self.pieces.windows(2).fold(f64::INFINITY, |floor, pair| {
            let (left, right) = (pair[0].line.at(pair[0].start), pair[0].line.at(pair[1].start));
            let low = if left < right { left } else { right };
            if low < floor { low } else { floor }
        })
    }

    /// The height at `x`. `piece` is where the search starts and ends, so `x` must not decrease.
    #[inline(always)]
    pub fn height(&self, piece: &mut usize, x: f64) -> f64 {
        while *piece + 2 < self.pieces.len() && self.pieces[*piece + 1].start <= x {
            *piece += 1;
        }
        self.pieces[*piece].line.at(x)
    }

    /// The piece that holds at `x`, or the nearest one.
    pub fn piece_at(&self, x: f64) -> usize {
        self.pieces[1..self.pieces.len() - 1].partition_point(|piece| piece.start <= x)
    }

    /// The part from `start` to `end`.
    pub fn cut(&self, start: f64, end: f64) -> Self {
        let inner = self.pieces[self.piece_at(start)..self.pieces.len() - 1].iter();
        let mut pieces: Vec<_> =
            inner.enumerate().take_while(|(i, piece)| *i == 0 || piece.start < end).map(|(_, &piece)| piece).collect();
        pieces[0].start = start;
        pieces.push(Piece { start: end, line: Line::GAP });
        Self { pieces }
    }

    #[inline(always)]
    pub fn push(&mut self, start: f64, line: Line) {
        if self.pieces.last().is_none_or(|last| last.line != line) {
            self.pieces.push(Piece { start, line });
        }
    }

    #[inline(always)]
    pub fn close(&mut self, end: f64) {
        self.pieces.push(Piece { start: end, line: Line::GAP });
    }

    /// Appends the higher of `old` and `line` from `from` to `to`. `piece` is the piece of `old` at
    /// `from`, and becomes that at `to`. `line` has to win by `margin`, so that ties do not fray.
    #[inline(always)]
    pub fn push_higher(&mut self, old: &Self, piece: &mut usize, (mut from, to): (f64, f64), line: Line, margin: f64) {
        while from < to {
            let (under, next) = (old.pieces[*piece].line, old.pieces[*piece + 1].start);
            let end = if next < to { next } else { to };
            let lead = Line { base: line.base - under.base, slope: line.slope - under.slope };
            let (left, right) = (lead.at(from), lead.at(end));
            if !(left > margin || right > margin) {
                self.push(from, under);
            } else if left >= 0.0 && right >= 0.0 {
                self.push(from, line);
            } else {
                let (first, second) = if left > right { (line, under) } else { (under, line) };
                let crossing = from + (end - from) * (left / (left - right));
                if crossing > from {
                    self.push(from, first);
                }
                if crossing < end {
                    self.push(crossing, second);
                }
            }
            *piece += usize::from(next <= to);
            from = end;
        }
    }

    /// Rises to each of some segments where that is higher by `margin`, and says whether any was. It is quickest if
    /// they come in order and do not overlap.
    #[inline(always)]
    pub fn raise(&mut self, segments: impl Iterator<Item = Segment>, margin: f64, spare: &mut Self) -> bool {
        let ((low, high), mut is_raised) = (self.span(), false);
        // `spare` has the new horizon up to `done`, which lies in the piece `kept` of the old one.
        let (mut done, mut kept, mut piece) = (low, 0, 0);
        spare.pieces.clear();
        for Segment { from, to, line } in segments {
            let (from, to) = (if from > low { from } else { low }, if to < high { to } else { high });
            if from >= to {
                continue;
            }
            if from < done {
                self.replace_up_to(done, kept, spare);
                (done, kept, piece) = (low, 0, 0);
            }
            while self.pieces[piece].start > from {
                piece -= 1;
            }
            while self.pieces[piece + 1].start <= from {
                piece += 1;
            }
            if !self.is_exceeded(piece, Segment { from, to, line }, margin) {
                continue;
            }
            if done < from {
                spare.push(done, self.pieces[kept].line);
                let end = piece + usize::from(self.pieces[piece].start < from);
                spare.pieces.extend_from_slice(&self.pieces[kept + 1..end]);
            }
            spare.push_higher(self, &mut piece, (from, to), line, margin);
            (done, kept, is_raised) = (to, piece, true);
        }
        if done > low {
            self.replace_up_to(done, kept, spare);
        }
        is_raised
    }

    /// Whether a segment that starts in `piece` is anywhere higher by `margin`.
    #[inline(always)]
    fn is_exceeded(&self, piece: usize, Segment { mut from, to, line }: Segment, margin: f64) -> bool {
        for pair in self.pieces[piece..].windows(2) {
            let lead = Line { base: line.base - pair[0].line.base, slope: line.slope - pair[0].line.slope };
            let end = if pair[1].start < to { pair[1].start } else { to };
            if (lead.at(from) > margin) | (lead.at(end) > margin) {
                return true;
            }
            if end >= to {
                break;
            }
            from = end;
        }
        false
    }

    /// Takes the pieces of `front` for all before `end`, which lies in `piece`, and leaves `front` empty.
    #[inline(always)]
    fn replace_up_to(&mut self, end: f64, piece: usize, front: &mut Self) {
        match piece + 1 < self.pieces.len() {
            true => front.push(end, self.pieces[piece].line),
            false => front.close(end),
        }
        front.pieces.extend_from_slice(&self.pieces[piece + 1..]);
        std::mem::swap(self, front);
        front.pieces.clear();
    }

    /// Becomes the upper envelope of `old` and `new`, over the span of `old`.
    pub fn merge(&mut self, old: &Self, new: &Self, margin: f64) {
        let ((mut from, end), mut piece) = (old.span(), 0);
        self.pieces.clear();
        let steps =
            new.pieces.iter().scan(Line::GAP, |line, next| Some((std::mem::replace(line, next.line), next.start)));
        for (line, to) in steps.chain([(Line::GAP, end)]) {
            self.push_higher(old, &mut piece, (from, to.min(end)), line, margin);
            from = from.max(to);
        }
        self.close(end);
    }
}
