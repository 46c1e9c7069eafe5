//! Puts surfaces and covers on a prepared terrain.

use super::prepared::Terrain;
use crate::cover::review;
use crate::cover::{Content, Cover, CoverLayer, LayerKind, Raster, Shapes};
use crate::error::{Result, check_length, fail};
use crate::geometry::{Focus, Grid, Sample, Window};
use crate::runtime::{Job, Run};
use crate::storage::{Budget, Needs, StoredHeights};

/// A polygon or a line that stands on the ground, such as a wood or a hedge.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum CoverShape<'a> {
    /// The outline of a polygon and then its holes, in map coordinates. [`Grid::cover_cells`] says
    /// which cells it covers.
    Polygon(&'a [Vec<(f64, f64)>]),
    /// The vertices of a line, in map coordinates. It covers every cell that it touches.
    Line(&'a [(f64, f64)]),
}

impl CoverShape<'_> {
    /// The shape's vertices, with a NaN between two rings of a polygon.
    fn vertices(&self) -> Vec<[f64; 2]> {
        let listed = |points: &[(f64, f64)]| Vec::from_iter(points.iter().map(|&(x, y)| [x, y]));

        match self {
            Self::Line(points) => listed(points),
            Self::Polygon(rings) => {
                Vec::from_iter(rings.iter().map(|ring| listed(ring))).join(&[f64::NAN; 2])
            }
        }
    }
}

impl Terrain<'_> {
    /// Adds a cover of polygons and lines, each with its metres above the ground. A terrain takes
    /// one cover.
    ///
    /// ```
    /// use terrasight::{CoverShape, Grid, Method, Observer, Position, Run, Terrain};
    ///
    /// let run = Run::default();
    /// let plain = [0_f32; 100];
    /// let hedge = CoverShape::Line(&[(55.0, 5.0), (55.0, 95.0)]);
    /// let terrain = Terrain::new(&Grid::new(10, 10, 10.0), &plain, &run)?.with_shapes(&[(hedge, 3.0)], &run)?;
    ///
    /// let walker = Observer::at(Position::Cell(5, 0));
    /// let sight = terrain.line_of_sight(&walker, Position::Cell(5, 9), &Method::default())?;
    /// assert!(!sight.visible);
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn with_shapes(self, shapes: &[(CoverShape, f64)], run: &Run) -> Result<Self> {
        let mut drawn = Shapes::of_cover(&self.grid);

        for (index, (shape, height)) in shapes.iter().enumerate() {
            let is_polygon = matches!(shape, CoverShape::Polygon(_));
            if let Err(cause) = drawn.push(&shape.vertices(), is_polygon, *height) {
                fail!(Argument, "shape {index} of the cover: {cause}");
            }
        }

        self.with_content(
            LayerKind::Cover,
            "shapes",
            Content::Shapes(drawn.into()),
            run,
        )
    }

    fn with_content(
        self,
        kind: LayerKind,
        name: &str,
        content: Content,
        run: &Run,
    ) -> Result<Self> {
        if self.covering.has(kind) {
            fail!(
                Argument,
                "the terrain has a {kind} already; give the highest of both as one"
            );
        }

        let layer = CoverLayer {
            kind,
            name: name.into(),
            content,
        };

        let cover = Cover::new(&self.grid, vec![layer])?;
        self.with_cover(cover.as_ref(), run)
    }

    /// Adds a surface (DSM) or a cover, such as a canopy height model. A terrain takes one layer of
    /// each kind.
    ///
    /// `heights` hold `grid` row by row, and are copied. That grid has the terrain's CRS, but may
    /// have other cells.
    ///
    /// ```
    /// use terrasight::{Grid, LayerKind, Observer, Position, Run, Terrain, ViewshedOptions};
    ///
    /// let run = Run::default();
    /// let grid = Grid::new(1, 5, 10.0);
    /// let canopy = [0_i16, 0, 15, 0, 0];
    /// let terrain = Terrain::new(&grid, &[0_i16; 5], &run)?.with_layer(LayerKind::Cover, &grid, &canopy, &run)?;
    ///
    /// let mut seen = [0_u8; 5];
    /// let walker = Observer::at(Position::Cell(0, 0));
    /// terrain.viewshed(&walker, &ViewshedOptions::default(), &mut seen, &run)?;
    /// assert_eq!(seen, [1, 1, 0, 0, 0]);
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn with_layer<T: Sample>(
        self,
        kind: LayerKind,
        grid: &Grid,
        heights: &[T],
        run: &Run,
    ) -> Result<Self> {
        grid.check()?;
        check_length(heights.len(), grid.window().cells())?;

        let read = |window: Window, bytes: &mut [u8], _: &Job| {
            let lines = window
                .row_range()
                .zip(bytemuck::cast_slice_mut(bytes).chunks_mut(window.cols));
            for (row, line) in lines {
                line.copy_from_slice(&heights[row * grid.cols + window.col..][..window.cols]);
            }
            Ok(())
        };

        let content = Content::Raster(Box::new(Raster::new(grid.clone(), T::TYPE, Box::new(read))));
        self.with_content(kind, "array", content, run)
    }

    /// Adds the layers of a cover, which get half of the run's memory.
    pub(crate) fn with_cover(mut self, cover: Option<&Cover>, run: &Run) -> Result<Self> {
        let Some(cover) = cover else { return Ok(self) };

        let stored = cover.added_to(StoredHeights::of(self.window));
        let job = Job::new(run)?;

        let budget = Budget::plan(
            Needs {
                heights: Some(stored),
                ..Needs::default()
            },
            &job.with_memory_share(2),
        )?;

        self.put_on(cover, stored, None, budget, &job)?;
        Ok(self)
    }

    /// Reads the layers, and says what was assumed of them.
    pub(super) fn put_on(
        &mut self,
        cover: &Cover,
        stored: StoredHeights,
        focus: Option<&Focus>,
        budget: Budget,
        job: &Job,
    ) -> Result<()> {
        for layer in cover.layers.iter() {
            review::announce(layer, &self.grid);
        }

        for (i, kind) in cover.kinds().enumerate() {
            let field = cover.load(
                kind,
                &self.ground,
                stored,
                focus,
                budget,
                &job.share(i, 1, cover.kinds().count()),
            )?;

            let names: Vec<_> = cover
                .of_kind(kind)
                .map(|layer| layer.name.as_str())
                .collect();

            let is_raster = |layer: &CoverLayer| matches!(layer.content, Content::Raster(_));
            if cover.of_kind(kind).any(is_raster) && self.grid.cover_range.is_none() {
                review::warn_of_codes(kind, &names.join(", "), &field);
            }

            review::heights(kind, &names.join(", "), &field, &self.ground)?;
            self.covering.set(kind, field);
        }

        self.covering.surface_range = self.grid.cover_range;
        Ok(())
    }
}
