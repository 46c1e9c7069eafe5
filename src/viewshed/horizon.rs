//! A horizon: the upper envelope of straight segments on the observer's screen.

/// A straight line on the screen, at height `base + slope·x`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Line {
    pub base: f64,
    pub slope: f64,
}

impl Line {
    /// The line of a part of the horizon where nothing is in the way.
    pub const GAP: Self = Self::level(f64::NEG_INFINITY);

    pub const fn level(height: f64) -> Self {
        Self {
            base: height,
            slope: 0.0,
        }
    }

    pub fn through((x0, h0): (f64, f64), (x1, h1): (f64, f64)) -> Self {
        let slope = (h1 - h0) / (x1 - x0);
        Self {
            base: h0 - slope * x0,
            slope,
        }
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
    /// No point is higher, if it was opened or cut, and since then only raised.
    pub ceiling: f64,
}

/// Just past `x`, which is at most 1, and short of the next direction that a grid point can have.
#[inline(always)]
pub(crate) fn after(x: f64) -> f64 {
    x + f64::EPSILON
}

impl Horizon {
    /// Nothing in the way from `start` to `end`.
    pub fn open(start: f64, end: f64) -> Self {
        Self {
            pieces: vec![
                Piece {
                    start,
                    line: Line::GAP,
                },
                Piece {
                    start: end,
                    line: Line::GAP,
                },
            ],
            ceiling: f64::NEG_INFINITY,
        }
    }

    pub fn span(&self) -> (f64, f64) {
        (
            self.pieces[0].start,
            self.pieces[self.pieces.len() - 1].start,
        )
    }

    /// The height of its lowest point.
    pub fn floor(&self) -> f64 {
        self.pieces.windows(2).fold(f64::INFINITY, |floor, pair| {
            let left = pair[0].line.at(pair[0].start);
            let right = pair[0].line.at(pair[1].start);
            let low = if left < right { left } else { right };
            if low < floor { low } else { floor }
        })
    }

    /// Whether no point of it is above its `ceiling` by more than rounding.
    pub fn is_under_ceiling(&self) -> bool {
        self.pieces.windows(2).all(|pair| {
            let line = pair[0].line;
            let top = line.at(pair[0].start).max(line.at(pair[1].start));
            let rounding = 1e-12 * (1.0 + line.base.abs() + line.slope.abs());

            line == Line::GAP || top <= self.ceiling + rounding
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
        let mut pieces: Vec<_> = inner
            .enumerate()
            .take_while(|(i, piece)| *i == 0 || piece.start < end)
            .map(|(_, &piece)| piece)
            .collect();

        pieces[0].start = start;
        pieces.push(Piece {
            start: end,
            line: Line::GAP,
        });

        let ends = pieces.windows(2).map(|pair| {
            pair[0]
                .line
                .at(pair[0].start)
                .max(pair[0].line.at(pair[1].start))
        });

        Self {
            ceiling: ends.fold(f64::NEG_INFINITY, f64::max),
            pieces,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, start: f64, line: Line) {
        if self.pieces.last().is_none_or(|last| last.line != line) {
            self.pieces.push(Piece { start, line });
        }
    }

    #[inline(always)]
    pub fn close(&mut self, end: f64) {
        self.pieces.push(Piece {
            start: end,
            line: Line::GAP,
        });
    }

    /// Appends the higher of `old` and `line` from `from` to `to`. `piece` is the piece of `old` at
    /// `from`, and becomes that at `to`. `line` has to win by `margin`, so that ties do not fray.
    #[inline(always)]
    pub fn push_higher(
        &mut self,
        old: &Self,
        piece: &mut usize,
        (mut from, to): (f64, f64),
        line: Line,
        margin: f64,
    ) {
        while from < to {
            let under = old.pieces[*piece].line;
            let next = old.pieces[*piece + 1].start;
            let end = if next < to { next } else { to };

            let lead = Line {
                base: line.base - under.base,
                slope: line.slope - under.slope,
            };

            let left = lead.at(from);
            let right = lead.at(end);
            if !(left > margin || right > margin) {
                self.push(from, under);
            } else if left >= 0.0 && right >= 0.0 {
                self.push(from, line);
            } else {
                let (first, second) = if left > right {
                    (line, under)
                } else {
                    (under, line)
                };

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

    /// Rises to each of some segments where that is higher by `margin`, and says whether any was.
    /// It is quickest if each starts where the one before ends.
    #[inline(always)]
    pub fn raise(
        &mut self,
        segments: impl Iterator<Item = Segment>,
        margin: f64,
        spare: &mut Self,
    ) -> bool {
        let (low, high) = self.span();
        let mut is_raised = false;

        // `spare` has what replaces the horizon from the start of the piece `first` up to `done`,
        // which is in `piece`.
        let mut first = 0;
        let mut piece = 0;
        let mut done = f64::NAN;
        spare.pieces.clear();

        for Segment { from, to, line } in segments {
            let from = if from > low { from } else { low };
            let to = if to < high { to } else { high };
            if from >= to {
                continue;
            }

            if from != done {
                self.replace(first, piece, done, spare);
                piece = self.piece_at(from);
                done = f64::NAN;
            }

            if !self.is_exceeded(piece, Segment { from, to, line }, margin) {
                continue;
            }

            if from != done {
                first = piece;
                spare
                    .pieces
                    .extend(Some(self.pieces[piece]).filter(|piece| piece.start < from));
            }

            spare.push_higher(self, &mut piece, (from, to), line, margin);
            done = to;
            is_raised = true;

            for end in [line.at(from), line.at(to)] {
                self.ceiling = if end > self.ceiling {
                    end
                } else {
                    self.ceiling
                };
            }
        }

        self.replace(first, piece, done, spare);
        is_raised
    }

    /// Whether a segment that starts in `piece` is anywhere higher by `margin`.
    #[inline(always)]
    fn is_exceeded(
        &self,
        piece: usize,
        Segment { mut from, to, line }: Segment,
        margin: f64,
    ) -> bool {
        for pair in self.pieces[piece..].windows(2) {
            let lead = Line {
                base: line.base - pair[0].line.base,
                slope: line.slope - pair[0].line.slope,
            };

            let end = if pair[1].start < to {
                pair[1].start
            } else {
                to
            };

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

    /// Takes any pieces of `new` for all from the start of the piece `first` up to `end`, which
    /// lies in `last`, and leaves `new` empty.
    #[inline(always)]
    fn replace(&mut self, first: usize, last: usize, end: f64, new: &mut Self) {
        if new.pieces.is_empty() {
            return;
        }

        if last + 1 < self.pieces.len() {
            new.push(end, self.pieces[last].line)
        } else {
            new.close(end)
        }

        let old = self.pieces.len();
        let count = new.pieces.len();
        let length = old + count - (last + 1 - first);
        self.pieces.resize(old.max(length), new.pieces[0]);
        self.pieces.copy_within(last + 1..old, first + count);

        self.pieces[first..first + count].copy_from_slice(&new.pieces);
        self.pieces.truncate(length);
        new.pieces.clear();
    }

    /// Becomes the upper envelope of `old` and `new`, over the span of `old`.
    pub fn merge(&mut self, old: &Self, new: &Self, margin: f64) {
        let (mut from, end) = old.span();
        let mut piece = 0;
        self.pieces.clear();

        let steps = new.pieces.iter().scan(Line::GAP, |line, next| {
            Some((std::mem::replace(line, next.line), next.start))
        });
        for (line, to) in steps.chain([(Line::GAP, end)]) {
            self.push_higher(old, &mut piece, (from, to.min(end)), line, margin);
            from = from.max(to);
        }

        self.close(end);
    }
}
