//! The model that defines an answer, the algorithm that computes it, and the shape of the planet.

use super::{Algorithm, Falloff, Footing, Model};
use crate::advice::{Setting, remedies};
use crate::error::{Result, check_range, fail};
use crate::geometry::{Crs, Ellipsoid, Grid};
use crate::messages::warning;

const EARTH_REFRACTION: f64 = 1.0 / 7.0;
/// Radio waves go as if straight over an Earth of 4/3 the radius.
const RADIO_REFRACTION: f64 = 0.25;

/// How visibility is defined and computed.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Method {
    /// The rule for what hides a target. By default it is `gridlines`, or the algorithm's own model
    /// if it has only one.
    pub model: Option<Model>,
    /// How the viewshed is computed. By default it is the model's fastest exact algorithm.
    pub algorithm: Option<Algorithm>,
    /// Whether the planet curves away; by default, whenever the CRS is known.
    pub curvature: Option<bool>,
    /// The refraction coefficient; by default 1/7 on Earth and 0 elsewhere.
    pub refraction: Option<f64>,
    /// What an observer's height is measured from; by default the ground.
    pub observer_on: Footing,
    /// What a target's height is measured from; by default the ground.
    pub target_on: Footing,
    /// This has no effect, since visible heights are exact to a centimetre. It has to be positive.
    pub height_step: Option<f64>,
    /// The standard deviation in metres of the terrain's heights. A probability needs it.
    pub height_error: Option<f64>,
    /// The metres over which the correlation of the height errors falls to 1/e; by default four
    /// cells.
    pub error_range: Option<f64>,
    /// The number of terrains with such errors; by default 100.
    pub runs: Option<u64>,
    /// The seed for the random height errors. The same seed gives the same map.
    pub seed: u64,
    /// The frequency of radio links in megahertz. It gives each line of sight its clearance, and
    /// makes the default refraction 0.25 on Earth.
    pub frequency: Option<f64>,
    /// The share of the first Fresnel zone that has to be clear; by default 0.6.
    pub fresnel_share: Option<f64>,
    /// In a cumulative viewshed, whether the points of one feature count once at a cell.
    pub by_feature: bool,
    /// In a cumulative viewshed, how the weights fall off with distance; by default not at all.
    pub falloff: Option<Falloff>,
    /// Each of many observers first moves to the highest cell centre within so many metres.
    pub snap_highest: Option<f64>,
}

impl Method {
    /// The model and the algorithm with the defaults filled in, or an error if they do not go
    /// together.
    pub fn pair(&self) -> Result<(Model, Algorithm)> {
        let suits = |model: &Model| {
            self.algorithm
                .is_none_or(|algorithm| model.algorithms().contains(&algorithm))
        };

        let model = self
            .model
            .or(Model::ALL.iter().copied().find(suits))
            .unwrap_or_default();

        let algorithm = self.algorithm.unwrap_or(model.algorithms()[0]);
        if !suits(&model) {
            let describe = |model: &Model| {
                let label = |algorithm: &Algorithm| format!("{algorithm}{}", algorithm.caveat());
                format!(
                    "{model} with {}",
                    model
                        .algorithms()
                        .iter()
                        .map(label)
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            };

            let pairs: Vec<_> = Model::ALL.iter().map(describe).collect();
            fail!(
                Argument,
                "the {algorithm} algorithm does not compute the {model} model; use {}",
                pairs.join("; ")
            );
        }
        Ok((model, algorithm))
    }

    pub(crate) fn check(&self) -> Result<(Model, Algorithm)> {
        if let Some(factor) = self
            .refraction
            .filter(|&factor| factor > 1.0 && factor <= 4.0)
        {
            fail!(
                Argument, {value: factor, least: -10, most: 1},
                "the refraction coefficient is {factor}, and may be from -10 to 1; if that is the factor of the Earth's radius, as in the 4/3 Earth, give {}",
                (100.0 - 100.0 / factor).round() / 100.0
            );
        }

        // Above 1 the ground would curve up, and a tile's maximum would no longer bound it.
        check_range(
            "refraction coefficient",
            self.refraction.unwrap_or(0.0),
            -10.0,
            1.0,
        )?;

        self.check_study()?;
        self.check_radio()?;
        self.falloff.map_or(Ok(()), Falloff::check)?;
        check_range(
            "radius to snap within",
            self.snap_highest.unwrap_or(0.0),
            0.0,
            f64::INFINITY,
        )?;
        self.pair()
    }

    /// Checks it for a grid, and warns of a setting that has no effect there.
    pub(crate) fn check_on(&self, crs: &Crs) -> Result<()> {
        self.check()?;
        if self.is_in_space() && crs.body().is_some() && !crs.is_placed() {
            warning!(
                "the terrain's projection is not known, so the geodesic model takes the map as true to scale and to north{}",
                remedies("", [Setting::Projection.advice()])
            );
        }

        // A coefficient of 0 asks for nothing.
        if self.refraction.is_some_and(|k| k != 0.0) && self.curvature_on(crs).is_none() {
            let advice = remedies("on terrain without a CRS, ", [Setting::Curvature.advice()]);
            warning!("refraction has no effect, since curvature is off{advice}");
        }
        Ok(())
    }

    pub(crate) fn is_in_space(&self) -> bool {
        self.model.is_some_and(|model| model.rules().is_in_space())
    }

    /// The grid on which to place many observers: without its projection, if that changes nothing.
    pub(crate) fn simplified(&self, grid: &Grid) -> Grid {
        if self.is_in_space() {
            grid.clone()
        } else {
            grid.without_true_projection()
        }
    }

    /// The refraction coefficient and the planet's radius, if it curves.
    pub(crate) fn curvature_on(&self, crs: &Crs) -> Option<(f64, f64)> {
        let body = crs.body().unwrap_or(Ellipsoid::WGS84);
        let on_earth = if self.frequency.is_some() {
            RADIO_REFRACTION
        } else {
            EARTH_REFRACTION
        };

        let refraction = self
            .refraction
            .unwrap_or(if body.is_earth() { on_earth } else { 0.0 });
        self.curvature
            .unwrap_or(crs.body().is_some())
            .then_some((refraction, body.semi_major))
    }

    /// Curvature lowers a point by this times its squared distance, all in metres.
    pub(crate) fn drop_on(&self, crs: &Crs) -> f64 {
        self.curvature_on(crs).map_or(0.0, |(refraction, radius)| {
            (1.0 - refraction) / (2.0 * radius)
        })
    }
}
