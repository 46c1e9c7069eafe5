//! The outputs of a patch, from the slopes of its horizons.

use std::f32::consts::FRAC_PI_2;

use super::options::{SkyOptions, SkyOutput};
use super::patch::Patch;
use super::sun::Sun;
use crate::error::Result;
use crate::packet::parallel::Question;
use crate::runtime::Meter;
use crate::terrain::Terrain;

/// The arc tangent, to within 0.00002°. A library's is no vector code, and would take longer than
/// the search. The coefficients are those of Abramowitz and Stegun, 4.4.49.
#[inline(always)]
fn arc_tangent(slope: f32) -> f32 {
    const COEFFICIENTS: [f32; 9] = [
        0.002_866_225_7,
        -0.016_165_737,
        0.042_909_615,
        -0.075_289_64,
        0.106_562_64,
        -0.142_089,
        0.199_935_51,
        -0.333_331_45,
        1.0,
    ];

    let is_steep = slope.abs() > 1.0;
    let small = if is_steep {
        slope.abs().recip()
    } else {
        slope.abs()
    };

    let mut series = 0.0;
    for coefficient in COEFFICIENTS {
        series = series * (small * small) + coefficient;
    }

    let angle = if is_steep {
        FRAC_PI_2 - small * series
    } else {
        small * series
    };
    angle.copysign(slope)
}

#[inline(always)]
fn at_least(value: f32, least: f32) -> f32 {
    if value > least { value } else { least }
}

/// Gives `keep` each band of a patch, with NaN where a cell has no eye. Each direction counts as
/// the patch's cells on the meter.
pub(super) fn measure(
    patch: &mut Patch,
    options: &SkyOptions,
    sun: Option<&Sun>,
    terrain: &Terrain,
    meter: &Meter,
    keep: impl Fn(usize, &[f32]),
) -> Result<()> {
    let finish = |patch: &Patch, band: usize, values: &mut [f32]| {
        for (value, &has_eye) in values.iter_mut().zip(&patch.has_eye) {
            *value = if has_eye { *value } else { f32::NAN };
        }
        keep(band, values);
    };

    if options.output == SkyOutput::Horizon {
        let mut angles = vec![0.0; patch.has_eye.len()];

        for (band, azimuth) in options.azimuths().into_iter().enumerate() {
            horizon(patch, azimuth, options.no_horizon, &mut angles, meter)?;
            finish(patch, band, &mut angles);
        }
        return Ok(());
    }

    let mut values = match (sun, options.output) {
        (Some(sun), _) => sunshine(patch, sun, meter),
        (_, SkyOutput::Diffuse) => diffuse(patch, options, terrain, meter),
        (_, SkyOutput::Openness) => mean(patch, options, meter, openness),
        _ => mean(patch, options, meter, sky_view),
    }?;
    finish(patch, 0, &mut values);
    Ok(())
}

fn horizon(
    patch: &mut Patch,
    azimuth: f64,
    none: f32,
    angles: &mut [f32],
    meter: &Meter,
) -> Result<()> {
    let slopes = patch.look(patch.way(azimuth), Question::Steepest, meter.simd);

    meter.simd.run(
        #[inline(always)]
        || {
            for (angle, &slope) in angles.iter_mut().zip(slopes) {
                let degrees = arc_tangent(slope).to_degrees();
                *angle = if slope == f32::NEG_INFINITY {
                    none
                } else {
                    degrees
                };
            }
        },
    );
    meter.add(angles.len() as u64)
}

#[inline(always)]
fn sky_view(slope: f32) -> f32 {
    let slope = at_least(slope, 0.0);
    1.0 - slope / (1.0 + slope * slope).sqrt()
}

#[inline(always)]
fn openness(slope: f32) -> f32 {
    let slope = if slope == f32::NEG_INFINITY {
        0.0
    } else {
        slope
    };
    90.0 - arc_tangent(slope).to_degrees()
}

/// The mean over all directions of a function of the horizon's slope.
fn mean(
    patch: &mut Patch,
    options: &SkyOptions,
    meter: &Meter,
    term: impl Fn(f32) -> f32,
) -> Result<Vec<f32>> {
    let mut sums = vec![0.0; patch.has_eye.len()];

    for azimuth in options.azimuths() {
        let slopes = patch.look(patch.way(azimuth), Question::Steepest, meter.simd);

        meter.simd.run(
            #[inline(always)]
            || {
                for (sum, &slope) in sums.iter_mut().zip(slopes) {
                    *sum += f64::from(term(slope));
                }
            },
        );
        meter.add(sums.len() as u64)?;
    }
    Ok(sums
        .iter()
        .map(|sum| (sum / options.directions as f64) as f32)
        .collect())
}

/// The formula of Dozier and Frew. With the ground's slope S and aspect A, sin S · cos(φ − A) is
/// −cos S times the ground's own rise towards φ, so cos S is a factor of every term.
fn diffuse(
    patch: &mut Patch,
    options: &SkyOptions,
    terrain: &Terrain,
    meter: &Meter,
) -> Result<Vec<f32>> {
    let [by_row, by_col] = patch.gradients(terrain)?;
    let mut sums = vec![0.0; patch.has_eye.len()];

    for azimuth in options.azimuths() {
        let way = patch.way(azimuth);
        let slopes = patch.look(way, Question::Steepest, meter.simd);

        meter.simd.run(
            #[inline(always)]
            || {
                for ((sum, &slope), (down, across)) in
                    sums.iter_mut().zip(slopes).zip(by_row.iter().zip(&by_col))
                {
                    let rise = down * way.0 as f32 + across * way.1 as f32;
                    let tangent = at_least(slope, at_least(rise, 0.0));
                    let squared_cosine = (1.0 + tangent * tangent).recip();

                    let wedge = FRAC_PI_2 - arc_tangent(tangent) - tangent * squared_cosine;
                    *sum += f64::from(squared_cosine - rise * wedge);
                }
            },
        );
        meter.add(sums.len() as u64)?;
    }

    let plane = patch.zone.plane;
    let share = |(sum, (&down, &across)): (&f64, (&f32, &f32))| {
        let squared_slope =
            plane.squared(across.into(), (-down).into()) / plane.cell_area().powi(2);
        (sum / options.directions as f64 / (1.0 + squared_slope).sqrt()) as f32
    };
    Ok(sums
        .iter()
        .zip(by_row.iter().zip(&by_col))
        .map(share)
        .collect())
}

fn sunshine(patch: &mut Patch, sun: &Sun, meter: &Meter) -> Result<Vec<f32>> {
    let mut counts = vec![0_u32; patch.has_eye.len()];
    let place = patch.zone.place.expect("a plan with a sun has places");

    for position in sun.path(place.lon_lat) {
        let (azimuth, elevation) = position?;

        if elevation > 0.0 {
            let slope = libm::tan(elevation.to_radians()) as f32;
            let answers = patch.look(patch.way(azimuth), Question::AnyOver(slope), meter.simd);

            for (count, &answer) in counts.iter_mut().zip(answers) {
                *count += u32::from(answer == slope);
            }
        }
        meter.add(counts.len() as u64)?;
    }
    Ok(counts
        .iter()
        .map(|&count| (f64::from(count) * sun.worth()) as f32)
        .collect())
}
