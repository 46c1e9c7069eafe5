//! Radio links: how far a sight line stays above the terrain, in metres and in radii of its first
//! Fresnel zone.

use super::{CellPoint, GRAZE, Method, Obstacles, Passage, View};
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::geometry::Crs;
use crate::messages::{remark, warning};
use crate::terrain::Terrain;

/// The metres in a wave of 1 MHz.
const LIGHT: f64 = 299.792_458;
/// Under this many megahertz, waves follow the ground and the sky more than a line of sight.
const LOWEST_USUAL: f64 = 30.0;

impl Method {
    pub(super) fn check_radio(&self) -> Result<()> {
        let Some(frequency) = self.frequency else {
            return Ok(());
        };

        if !(0.01..=1e6).contains(&frequency) {
            fail!(
                Argument, {value: frequency, least: 0.01, most: 1e6},
                "the frequency is {frequency} MHz; give 10 kHz to 1000 GHz, as megahertz or with a unit such as 2.4GHz"
            );
        }

        let (model, _) = self.pair()?;
        if !matches!(model.rules().obstacles(), Obstacles::Edges { .. }) {
            let advice = remedies("", [Setting::Model.set_to("gridlines")]);
            fail!(
                Argument,
                "the {model} model has no crossings at which to take a clearance{advice}"
            );
        }
        Ok(())
    }

    pub(crate) fn wavelength(&self) -> Option<f64> {
        self.frequency.map(|frequency| LIGHT / frequency)
    }

    /// Says what is assumed of links. `is_grounded` says that some target has no height.
    pub(crate) fn tell_of_radio(&self, crs: &Crs, is_grounded: bool) {
        let Some(frequency) = self.frequency else {
            return;
        };

        if frequency < LOWEST_USUAL {
            warning!(
                "the frequency is {frequency} MHz, at which links seldom follow a line of sight; if you mean GHz, write that"
            );
        }

        if is_grounded {
            warning!(
                "the far ends of links are on the ground; give the height of their antennas as the target height"
            );
        }

        match self.curvature_on(crs) {
            None if self.curvature.is_none() => warning!(
                "the terrain has no CRS, so links are taken over a flat Earth{}",
                remedies("", [Setting::Curvature.advice()])
            ),
            Some((refraction, _)) if self.refraction.is_none() && refraction > 0.0 => {
                remark!(
                    "with a frequency, the refraction coefficient is {refraction}: the 4/3 Earth"
                );
            }
            _ => {}
        }
    }
}

/// The radius of the first Fresnel zone, a share of the way along a link.
pub(crate) fn zone(wavelength: f64, distance: f64, share: f64) -> f64 {
    (wavelength * distance * share * (1.0 - share)).sqrt()
}

impl View {
    /// Visits the crossings of the line to a target that is no void, in any order. `under` has the
    /// tops.
    pub(crate) fn passages(
        &self,
        terrain: &Terrain,
        under: &Terrain,
        target: CellPoint,
        height: f64,
        visit: &mut dyn FnMut(Passage),
    ) -> Result<()> {
        self.rules().passages(
            under,
            self,
            target.offset,
            &self.aim(terrain, target, height, true)?,
            visit,
        )
    }

    /// The least clearance of a link, and its least ratio to the zone; `None` if it crosses
    /// nothing.
    pub(super) fn clearance(
        &self,
        terrain: &Terrain,
        target: CellPoint,
        height: f64,
        distance: f64,
    ) -> Result<Option<(f64, f64)>> {
        let (Some(wavelength), mut least) = (self.wavelength, None::<(f64, f64)>) else {
            return Ok(None);
        };

        let mut visit = |Passage { share, clearance }| {
            let ratio = clearance / zone(wavelength, distance, share);
            least = Some(least.map_or((clearance, ratio), |least| {
                (least.0.min(clearance), least.1.min(ratio))
            }));
        };

        self.passages(terrain, terrain, target, height, &mut visit)?;

        // An antenna inside the cover of its own cell is blocked at the edge of that.
        let cover = self.stand(terrain, target, self.target_on)?.cover;
        let steps = target.offset.0.abs().max(target.offset.1.abs());
        if cover - height > GRAZE && steps > 0 {
            visit(Passage {
                share: 1.0 - 0.5 / steps as f64,
                clearance: height - cover,
            });
        }
        Ok(least)
    }
}
