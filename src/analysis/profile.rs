//! The terrain under one link, on the chord between its ends.

use super::Link;
use crate::error::Result;
use crate::sight::{Method, Observer, Passage, Position, View, Viewpoint};
use crate::terrain::Terrain;

pub(crate) struct Profile {
    pub link: Link,
    /// The altitudes of the two antennas.
    pub ends: [f64; 2],
    /// How far the planet bulges above the chord, midway.
    pub bulge: f64,
    /// Shares of the way in order, each with the height there, bulge and all.
    pub ground: Vec<(f64, f64)>,
    pub tops: Vec<(f64, f64)>,
}

impl Terrain<'_> {
    pub(crate) fn profile(
        &self,
        observer: &Observer,
        link: &Link,
        method: &Method,
    ) -> Result<Profile> {
        let view = View::unbounded(
            self,
            &Viewpoint::towards(&self.grid, observer, method, &link.cells[1..])?,
        )?;

        let target = view.mark(
            link.cells[1],
            Position::Map(link.points[1].0, link.points[1].1).fraction(&self.grid),
        );

        let ends = [
            view.eye,
            view.stand(self, target, view.target_on)?.base + link.target_height,
        ];

        let heights = |under: &Terrain| {
            let at = |(row, col): (i64, i64)| under.top_at(row, col);
            let mut heights = vec![(0.0, at(link.cells[0])?), (1.0, at(link.cells[1])?)];

            view.passages(
                self,
                under,
                target,
                link.target_height,
                &mut |Passage { share, clearance }| {
                    heights.push((share, ends[0] + share * (ends[1] - ends[0]) - clearance));
                },
            )?;

            heights.retain(|point| !point.1.is_nan());
            heights.sort_by(|a, b| a.0.total_cmp(&b.0));
            Ok(heights)
        };

        let bulge = view.drop * link.sight.distance.powi(2) / 4.0;
        Ok(Profile {
            link: *link,
            ends,
            bulge,
            ground: heights(&self.uncovered())?,
            tops: heights(self)?,
        })
    }
}
