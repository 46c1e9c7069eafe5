//! Turns named options into the engine's types. An option that is not given keeps the engine's
//! default.

use std::path::{Path, PathBuf};

use super::command::Command;
use super::options::Options;
use super::value::Value;
use crate::analysis::{Goal, LinkOptions};
use crate::error::Error;
use crate::error::{Result, fail};
use crate::jobs::files::{Destination, Input, Points};
use crate::runtime::Run;
use crate::sight::{Eye, Limits, Method, Observer, Position, ViewshedOptions};
use crate::sky::SkyOptions;
use crate::total::{TotalAlgorithm, TotalOptions};

impl Options {
    fn file(&self, name: &str) -> Option<PathBuf> {
        self.path(name).map(Path::to_owned)
    }

    pub(crate) fn input(&self) -> Result<Input> {
        let terrain = self.file("dem").or(self.file("tin"));
        let mut input = Input {
            band: self.count("band"),
            nodata: self.number("nodata"),
            z_unit: self.number("z_unit"),
            scale: self.number("scale"),
            offset: self.number("offset"),
            void_height: self.number("void_height"),
            sea_level: self.number("sea_level"),
            cover_cells: self.choice("cover_cells")?.unwrap_or_default(),
            cover_range: self.pair("cover_range"),
            at_crs: self.text("at_crs"),
            map_crs: self.text("map_crs"),
            surface: self.file("surface"),
            index: self.file("index"),
            ignores_indexes: self.has("no_index"),
            ..Input::new(terrain.unwrap_or_default())
        };

        for cover in self.list("cover") {
            match cover {
                Value::Path(path) => input.cover.push(path.clone()),
                Value::Shapes(shapes) => input.cover_shapes.push(shapes.clone()),
                _ => {}
            }
        }
        Ok(input)
    }

    /// The one observer of a job, or what each of many is like unless its fields say otherwise.
    pub(super) fn observer(&self) -> Observer {
        let position = match self.pair("at") {
            Some((x, y)) => Position::Map(x, y),
            None => Position::Cell(0, 0),
        };

        let usual = Observer::at(position);
        let height = self.number("observer_height").map(Eye::Height);
        let altitude = self.number("observer_altitude").map(Eye::Altitude);

        Observer {
            eye: altitude.or(height).unwrap_or(usual.eye),
            target_height: self.number("target_height").unwrap_or(usual.target_height),
            limits: Limits {
                min_distance: self.number("min_distance").unwrap_or(0.0),
                max_distance: self.number("max_distance"),
                azimuth: self.pair("azimuth"),
                pitch: self.pair("pitch"),
            },
            ..usual
        }
    }

    /// The observers in the file that the option `name` gives.
    pub(crate) fn points(&self, name: &str) -> Option<Points> {
        let mut fields = self.texts("field");
        if let Some(column) = self.text("group") {
            fields.push(format!("group={column}"));
        }

        Some(Points {
            layer: self.text("layer"),
            spacing: self.number("spacing"),
            defaults: self.observer(),
            height_is_given: self.has("observer_height"),
            fields,
            filter: self.text("where"),
            encoding: self.text("encoding"),
            ..Points::new(self.path(name)?)
        })
    }

    pub(crate) fn targets(&self) -> Option<Points> {
        Some(Points {
            spacing: self.number("spacing"),
            height_is_given: self.number("target_height").is_some_and(|own| own > 0.0),
            fields: self.texts("target_field"),
            has_own_fields: self.has("target_field"),
            encoding: self.text("encoding"),
            ..Points::new(self.path("targets")?)
        })
    }

    pub(super) fn method(&self) -> Result<Method> {
        // The algorithms of a total viewshed are not those of a single one.
        let algorithm = match self.command {
            Command::Total => None,
            _ => self.choice("algorithm")?,
        };

        let curvature = if self.has("no_curvature") {
            Some(false)
        } else {
            self.switch("curvature")
        };

        Ok(Method {
            model: self.choice("model")?,
            algorithm,
            curvature,
            refraction: self.number("refraction"),
            observer_on: self.choice("observer_on")?.unwrap_or_default(),
            target_on: self.choice("target_on")?.unwrap_or_default(),
            height_step: self.number("height_step"),
            height_error: self.number("height_error"),
            error_range: self.number("error_range"),
            runs: self.whole("runs"),
            seed: self.whole("seed").unwrap_or_default(),
            frequency: self.number("frequency"),
            fresnel_share: self.number("fresnel_share"),
            by_feature: self.has("by_feature"),
            falloff: self.choice("falloff")?,
            snap_highest: self.number("snap_highest"),
        })
    }

    pub(super) fn viewshed_options(&self) -> Result<ViewshedOptions> {
        Ok(ViewshedOptions {
            method: self.method()?,
            output: self.choice("output")?.unwrap_or_default(),
            crop: !self.has("full_extent"),
            outside_value: self.number("outside_value"),
            void_value: None,
        })
    }

    pub(super) fn total_options(&self) -> Result<TotalOptions> {
        let usual = TotalOptions::default();
        let method = self.method()?;

        let algorithm = if self.has("exact") {
            TotalAlgorithm::Exact
        } else {
            self.choice("algorithm")?.unwrap_or_default()
        };

        Ok(TotalOptions {
            observer_height: self
                .number("observer_height")
                .unwrap_or(usual.observer_height),
            target_height: self.number("target_height").unwrap_or(usual.target_height),
            max_distance: self.number("max_distance"),
            curvature: method.curvature,
            refraction: method.refraction,
            observer_on: method.observer_on,
            target_on: method.target_on,
            output: self.choice("output")?.unwrap_or_default(),
            algorithm,
            sectors: self.count("sectors").unwrap_or(usual.sectors),
            ..usual
        })
    }

    /// The options of a map of the sky, but for its area.
    pub(super) fn sky_options(&self) -> Result<SkyOptions> {
        let parse = |text: &str| {
            let refusal = |_| {
                Error::Argument(format!(
                    "the bearing {text:?} is not a number; give degrees such as 90,180"
                ))
            };
            text.trim().parse().map_err(refusal)
        };
        let bearings = self
            .text("bearing")
            .map(|list| list.split(',').map(parse).collect());

        Ok(SkyOptions {
            output: self.choice("output")?.unwrap_or_default(),
            observer_height: self.number("observer_height").unwrap_or(0.0),
            max_distance: self.number("max_distance"),
            method: self.method()?,
            directions: self
                .count("directions")
                .unwrap_or(SkyOptions::DEFAULT_DIRECTIONS),
            bearings: bearings.transpose()?.unwrap_or_default(),
            true_north: false,
            no_horizon: f32::NAN,
            time: self.text("time"),
            dates: self.text("dates"),
            time_step: self
                .number("time_step")
                .unwrap_or(SkyOptions::DEFAULT_TIME_STEP),
            window: None,
            area: None,
        })
    }

    pub(super) fn link_options(&self) -> Result<LinkOptions> {
        Ok(LinkOptions {
            method: self.method()?,
            pairs: self.choice("pairs")?.unwrap_or_default(),
            mutual: self.has("mutual"),
        })
    }

    pub(super) fn goal(&self) -> Result<Goal> {
        match (self.count("towers"), self.number("coverage")) {
            (Some(count), _) => Ok(Goal::Towers(count)),
            (_, Some(share)) => Ok(Goal::Coverage(share)),
            _ => fail!(Argument, "give either towers or coverage"),
        }
    }

    pub(super) fn destination(&self) -> Destination {
        Destination {
            path: self.file("out").unwrap_or_default(),
            format: self.text("format"),
            creation_options: self.texts("co"),
            overwrite: self.has("overwrite"),
            preview: self.file("preview"),
            polygons: self.file("polygons"),
        }
    }

    /// A run with the resources that the options name in place of its own.
    pub(super) fn resources<'a>(&self, run: &Run<'a>) -> Run<'a> {
        Run {
            threads: self.count("threads").or(run.threads),
            memory: self.whole("memory").or(run.memory),
            scratch: self.file("scratch").or(run.scratch.clone()),
            ..run.clone()
        }
    }
}
