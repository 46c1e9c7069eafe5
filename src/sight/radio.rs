//! Radio links: how far a sight line stays above the terrain, in metres and in radii of its first
//! Fresnel zone.

use super::{CellPoint, GRAZE, Method, Obstacles, Offset, Output, Passage, View};
use crate::advice::{Setting, remedies};
use crate::error::{Result, check_range, fail};
use crate::geometry::Crs;
use crate::messages::{remark, warning};
use crate::terrain::Terrain;

/// The metres in a wave of 1 MHz.
const LIGHT: f64 = 299.792_458;
/// Under this many megahertz, waves follow the ground and the sky more than a line of sight.
const LOWEST_USUAL: f64 = 30.0;

impl Method {
    /// The usual pass mark for the share of a first Fresnel zone that is clear.
    pub(crate) const DEFAULT_FRESNEL_SHARE: f64 = 0.6;

    /// Fails if an output needs a frequency, and there is none.
    pub(crate) fn check_frequency_for(&self, output: Output) -> Result<()> {
        if output.is_of_zone() && self.frequency.is_none() {
            let advice = remedies("", [Setting::Frequency.advice()]);
            fail!(
                Argument,
                "the {output} output needs the frequency of the links{advice}"
            );
        }
        Ok(())
    }

    pub(super) fn check_radio(&self) -> Result<()> {
        check_range(
            "share of the Fresnel zone",
            self.fresnel_share.unwrap_or(0.0),
            0.0,
            10.0,
        )?;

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

    /// How the terrain lies in the first Fresnel zone of a link, if there is a frequency.
    pub(crate) fn zone(
        &self,
        terrain: &Terrain,
        target: CellPoint,
        height: f64,
        distance: f64,
    ) -> Result<Option<Zone>> {
        let Some(wavelength) = self.wavelength else {
            return Ok(None);
        };

        let cover = self.stand(terrain, target, self.target_on)?.cover;
        let mut found = Zone {
            clearance: None,
            fresnel: None,
            height_for_fresnel: cover,
        };

        self.passages(terrain, terrain, target, height, &mut |passage| {
            found.meet(passage, wavelength, distance);

            // The line turns about the eye, so a place under it feels only a part of the target's
            // rise.
            let wanted = self.fresnel_share * zone(wavelength, distance, passage.share);
            let needed = height + (wanted - passage.clearance) / passage.share;
            found.height_for_fresnel = found.height_for_fresnel.max(needed);
        })?;

        if let Some(passage) = intrusion_of_cover(target.offset, cover, height) {
            found.meet(passage, wavelength, distance);
        }
        Ok(Some(found))
    }
}

/// How the terrain lies in the first Fresnel zone of one link.
#[derive(Clone, Copy)]
pub(crate) struct Zone {
    /// The least metres of the line above the terrain, and their least ratio to the zone's radius.
    /// A link that crosses nothing has neither.
    pub clearance: Option<f64>,
    pub fresnel: Option<f64>,
    /// The least height of the target at which enough of the zone is clear.
    pub height_for_fresnel: f64,
}

impl Zone {
    fn meet(&mut self, passage: Passage, wavelength: f64, distance: f64) {
        let lesser = |least: Option<f64>, own: f64| Some(least.map_or(own, |least| least.min(own)));

        self.clearance = lesser(self.clearance, passage.clearance);
        self.fresnel = lesser(self.fresnel, passage.ratio(wavelength, distance));
    }
}

impl Passage {
    /// Its clearance in radii of the first Fresnel zone.
    pub fn ratio(self, wavelength: f64, distance: f64) -> f64 {
        self.clearance / zone(wavelength, distance, self.share)
    }
}

/// An antenna that is `height` metres up inside the cover of its own cell is blocked at the edge of
/// that cell.
#[inline]
pub(crate) fn intrusion_of_cover((rows, cols): Offset, cover: f64, height: f64) -> Option<Passage> {
    let steps = rows.abs().max(cols.abs());

    (cover - height > GRAZE && steps > 0).then(|| Passage {
        share: 1.0 - 0.5 / steps as f64,
        clearance: height - cover,
    })
}
