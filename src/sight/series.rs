//! Outputs that are gathered from a series of plain viewsheds: from down an object, or on terrains
//! with errors.

use super::{CellPoint, Eye, GRAZE, Method, Observer, Obstacles, Series, View};
use crate::advice::{Setting, remedies};
use crate::error::{Result, check_range, fail};
use crate::terrain::{Noise, Terrain};

const MOST_LEVELS: f64 = 1000.0;
/// A run's number and a count of runs share 32 bits.
const MOST_RUNS: u64 = u16::MAX as u64;

impl Method {
    pub(crate) const DEFAULT_HEIGHT_STEP: f64 = 10.0;
    pub(crate) const DEFAULT_RUNS: u64 = 100;

    pub(crate) fn step(&self) -> f64 {
        self.height_step.unwrap_or(Self::DEFAULT_HEIGHT_STEP)
    }

    /// The number of Monte Carlo runs. It is 1 without a height error, since all runs would be
    /// alike.
    pub(crate) fn run_count(&self) -> u32 {
        if self.height_error.is_some_and(|error| error > 0.0) {
            self.runs.unwrap_or(Self::DEFAULT_RUNS) as u32
        } else {
            1
        }
    }

    pub(super) fn check_study(&self) -> Result<()> {
        check_range("height step", self.step(), 0.001, f64::INFINITY)?;
        check_range(
            "height error",
            self.height_error.unwrap_or(0.0),
            0.0,
            10_000.0,
        )?;

        check_range(
            "error range",
            self.error_range.unwrap_or(0.0),
            0.0,
            f64::INFINITY,
        )?;

        check_range(
            "number of runs",
            self.runs.unwrap_or(1) as f64,
            1.0,
            MOST_RUNS as f64,
        )
    }

    /// The terrains that a probability is the share of.
    pub(crate) fn terrains<'a>(
        &self,
        terrain: &'a Terrain,
    ) -> Result<impl Iterator<Item = Terrain<'a>> + use<'a>> {
        let noise = |deviation| Noise::new(&terrain.grid, deviation, self.error_range, self.seed);
        let noise = self
            .height_error
            .filter(|&error| error > 0.0)
            .map(noise)
            .transpose()?;

        let terrain: &'a Terrain<'a> = terrain;
        Ok((0..self.run_count())
            .map(move |run| terrain.with_noise(noise.as_ref().map(|noise| noise.of_run(run)))))
    }
}

impl Series {
    /// Checks that a method has what the output of this name needs.
    pub fn check(self, output: &str, method: &Method) -> Result<()> {
        let (model, _) = method.check()?;
        if self == Self::Runs && method.height_error.is_none() {
            let advice = remedies("", [Setting::HeightError.advice()]);
            fail!(
                Argument,
                "a probability needs the standard deviation of the terrain's heights{advice}"
            );
        }

        if self == Self::Levels && !matches!(model.rules().obstacles(), Obstacles::Edges { .. }) {
            let advice = remedies("", [Setting::Model.set_to("gridlines")]);
            fail!(
                Argument,
                "sight is not mutual in the {model} model, which the {output} output relies on{advice}"
            );
        }
        Ok(())
    }

    /// Checks an observer, as far as that can be done without heights.
    pub fn check_observer(self, observer: &Observer, method: &Method) -> Result<()> {
        if self != Self::Levels {
            return Ok(());
        }

        if observer
            .limits
            .pitch
            .is_some_and(|pitch| pitch != (-90.0, 90.0))
        {
            fail!(
                Argument,
                "a pitch range belongs to one eye, and cannot limit how much of an object shows; leave it out"
            );
        }

        if let Eye::Height(height) = observer.eye {
            check_levels(height, method.step())
        } else {
            Ok(())
        }
    }

    /// Warns of settings that the output of this name has no use for.
    pub fn warn_of_idle(self, output: &str, method: &Method) {
        if self != Self::Levels && method.step() != Method::DEFAULT_HEIGHT_STEP {
            log::warn!(
                "the height step is ignored, since the {output} output does not go down an object"
            );
        }

        let varies = method.height_error.or(method.error_range).is_some() || method.seed != 0;
        if self != Self::Runs
            && (varies || method.runs.is_some_and(|runs| runs != Method::DEFAULT_RUNS))
        {
            let advice = remedies("to use them, ", [Setting::Output.set_to("probability")]);
            log::warn!("errors of height are ignored by the {output} output{advice}");
        }
    }
}

fn check_levels(height: f64, step: f64) -> Result<()> {
    if height / step > MOST_LEVELS {
        fail!(
            Argument, {step: step, least: height / MOST_LEVELS},
            "a height step of {step} m takes more than {MOST_LEVELS} viewsheds for an object of {height} m; give {} or more",
            height / MOST_LEVELS
        );
    }
    Ok(())
}

/// An observer as the upright line from what it stands on to its eye.
#[derive(Clone, Copy)]
pub(crate) struct Object {
    /// The altitude of its top.
    top: f64,
    pub height: f64,
    /// The metres of the object that are above the cover of its own cell.
    exposed: f64,
}

/// An eye on an object. Sight only grows with height, so whoever it sees also sees all of the
/// object above it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Level {
    pub eye: f64,
    /// The metres of the object from this level up. `gained` is how many more that is than at the
    /// level before.
    pub shown: f64,
    pub gained: f64,
}

impl Object {
    /// The levels from the top down. Whoever sees the top sees at least the micrometre by which a
    /// line may graze.
    pub fn levels(self, step: f64) -> impl Iterator<Item = Level> {
        let depth = move |level: u32| self.exposed.min(f64::from(level) * step);
        let shown = move |level: u32| depth(level).max(GRAZE.min(self.height));

        (0..=(self.exposed / step - 1e-9).ceil() as u32).map(move |level| Level {
            eye: self.top - depth(level),
            shown: shown(level),
            gained: shown(level) - level.checked_sub(1).map_or(0.0, shown),
        })
    }
}

impl View {
    /// The point at which the observer stands.
    pub(super) fn own(&self) -> CellPoint {
        CellPoint {
            offset: (0, 0),
            fraction: self.space().map_or((0.0, 0.0), |space| space.fraction),
        }
    }

    /// The observer as an object, once its eye is set.
    pub fn object(&self, terrain: &Terrain, step: f64) -> Result<Object> {
        let stand = self.stand(terrain, self.own(), self.observer_on)?;
        let height = if let Eye::Height(height) = self.observer.eye {
            height
        } else {
            self.eye - stand.base
        };

        if height.is_nan() {
            fail!(
                Observer,
                "the object at {} stands on a void (nodata) or off the terrain, so it has no foot{}",
                self.observer.position,
                remedies("if that is sea, ", [Setting::VoidHeight.set_to(0)])
            );
        }

        check_levels(height, step)?;
        Ok(Object {
            top: self.eye,
            height,
            exposed: (height - stand.cover).max(0.0),
        })
    }

    /// How far the eye rises with the ground, from one terrain to another with height errors.
    pub fn ride(&self, from: &Terrain, to: &Terrain) -> Result<f64> {
        let base = |terrain| {
            self.stand(terrain, self.own(), self.observer_on)
                .map(|stand| stand.base)
        };

        Ok(Some(base(to)? - base(from)?)
            .filter(|rise| !rise.is_nan())
            .unwrap_or(0.0))
    }
}
