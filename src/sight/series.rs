//! What the outputs of a study need: the visible part of an object, or a series of viewsheds on
//! terrains with errors.

use super::{Algorithm, CellPoint, Method, Observer, Obstacles, Series, View};
use crate::advice::{Setting, remedies};
use crate::error::{Result, check_range, fail};
use crate::messages::{remark, warning};
use crate::terrain::{Noise, Terrain};

/// A run's number and a count of runs share 32 bits.
const MOST_RUNS: u64 = u16::MAX as u64;

impl Method {
    pub(crate) const DEFAULT_HEIGHT_STEP: f64 = 10.0;
    pub(crate) const DEFAULT_RUNS: u64 = 100;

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
        let height_step = self.height_step.unwrap_or(Self::DEFAULT_HEIGHT_STEP);
        check_range("height step", height_step, 0.001, f64::INFINITY)?;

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

        if self == Self::Object && !matches!(model.rules().obstacles(), Obstacles::Edges { .. }) {
            let advice = remedies("", [Setting::Model.set_to("gridlines")]);
            fail!(
                Argument,
                "sight is not mutual in the {model} model, which the {output} output relies on{advice}"
            );
        }
        Ok(())
    }

    /// Checks an observer, as far as that can be done without heights.
    pub fn check_observer(self, observer: &Observer) -> Result<()> {
        if self != Self::Object {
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
        Ok(())
    }

    /// The algorithm that runs where the user `asked` for one. Only two can measure objects.
    pub fn algorithm(self, asked: Algorithm) -> Algorithm {
        if self == Self::Object && asked != Algorithm::R3 {
            Algorithm::Horizon
        } else {
            asked
        }
    }

    /// Warns of settings that the output of this name has no use for.
    pub fn warn_of_idle(self, output: &str, method: &Method) {
        let asked = method.algorithm.unwrap_or(Algorithm::Horizon);
        if self.algorithm(asked) != asked {
            remark!("the {output} output is computed by the horizon algorithm, which is exact");
        }

        let varies = method.height_error.or(method.error_range).is_some() || method.seed != 0;
        if self != Self::Runs
            && (varies || method.runs.is_some_and(|runs| runs != Method::DEFAULT_RUNS))
        {
            let advice = remedies("to use them, ", [Setting::Output.set_to("probability")]);
            warning!("errors of height are ignored by the {output} output{advice}");
        }
    }
}

impl View {
    /// The point at which the observer stands.
    pub fn own(&self) -> CellPoint {
        CellPoint {
            offset: (0, 0),
            fraction: self.space().map_or((0.0, 0.0), |space| space.fraction),
        }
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
