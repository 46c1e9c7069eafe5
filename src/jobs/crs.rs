//! Coordinate reference systems. Hosts hand them over as PROJJSON, and take them back in that form.

use std::sync::Arc;

use serde_json::Value;

use crate::error::{Error, Result};
use crate::geometry::{Grid, System, ToLonLat};
use crate::host::{Host, Outcome, SharedHost, Transformation};

/// The names that a GeoPackage gives to the CRS of data that has none.
const PLACEHOLDERS: [&str; 3] = [
    "undefined geographic srs",
    "undefined cartesian srs",
    "undefined srs",
];

#[derive(Clone)]
pub(crate) struct Projjson {
    text: String,
    tree: Value,
}

impl Projjson {
    /// The system that a file states, unless that is only a placeholder.
    pub fn stated(text: Option<String>) -> Option<Self> {
        let text = text?;
        let tree: Value = serde_json::from_str(&text).ok()?;

        let name = tree["name"].as_str().unwrap_or_default().to_lowercase();
        (!PLACEHOLDERS.contains(&name.as_str())).then_some(Self { text, tree })
    }

    /// A system that the user named, in any form that the host knows.
    pub fn named(host: &dyn Host, definition: &str) -> Result<Self> {
        Self::stated(host.describe_crs(definition).ok()).ok_or_else(|| {
            Error::Argument(format!(
                "the CRS {definition:?} is unknown; give one such as EPSG:4326"
            ))
        })
    }

    /// A system that a file gives as an EPSG code or as WKT. No other form is passed to the host,
    /// which would take it for a path or an address and open that.
    pub fn from_code_or_wkt(host: &dyn Host, text: &str) -> Option<Self> {
        let is_code = text
            .strip_prefix("EPSG:")
            .is_some_and(|code| code.parse::<u32>().is_ok());

        let is_wkt = text.split_once('[').is_some_and(|(keyword, _)| {
            let keyword = keyword.trim().to_uppercase();
            keyword.chars().all(|c| c.is_ascii_uppercase() || c == '_')
                && (keyword.ends_with("CS") || keyword.ends_with("CRS"))
        });

        if is_code || is_wkt {
            Self::named(host, text).ok()
        } else {
            None
        }
    }

    fn from_tree(tree: Value) -> Self {
        Self {
            text: tree.to_string(),
            tree,
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// What the engine makes of it.
    pub fn interpreted(&self) -> System {
        System::parse(&self.text).unwrap_or_default()
    }

    /// A copy of the system without its vertical part.
    pub fn horizontal(&self) -> Self {
        match self.tree["components"].get(0) {
            Some(first) => Self::from_tree(first.clone()),
            None => self.clone(),
        }
    }

    /// A copy of the system with the vertical part of `other`, unless it has one of its own.
    pub fn with_vertical_of(&self, other: &Self) -> Self {
        if self.tree.get("components").is_some() || other.tree["components"].get(0).is_none() {
            return self.clone();
        }

        let mut compound = other.tree.clone();
        compound["components"][0] = self.tree.clone();
        Self::from_tree(compound)
    }

    /// The horizontal part, without any shift to WGS 84 that is bound to it.
    fn unbound(&self) -> Self {
        let horizontal = self.horizontal();
        match horizontal.tree.get("source_crs") {
            Some(source) => Self::from_tree(source.clone()),
            None => horizontal,
        }
    }

    /// The system of longitude and latitude that it is based on.
    pub fn geographic(&self) -> Self {
        let unbound = self.unbound();
        let Some(mut base) = unbound.tree.get("base_crs").cloned() else {
            return unbound;
        };

        // Older versions of PROJ leave the type of a base out.
        if base.get("type").is_none() {
            base["type"] = "GeographicCRS".into();
        }
        Self::from_tree(base)
    }

    /// The way to another system's horizontal part. It is `None` if the two are the same.
    pub fn transformation(
        &self,
        host: &dyn Host,
        to: &Self,
    ) -> Outcome<Option<Box<dyn Transformation>>> {
        let from = self.horizontal();
        let to = to.horizontal();
        if from.text == to.text {
            return Ok(None);
        }
        host.transformation(&from.text, &to.text)
    }

    /// The function from a projected system's coordinates to degrees.
    pub fn inverse(&self, host: &dyn Host) -> Option<ToLonLat> {
        let projected = self.unbound();
        if projected.tree["type"] != "ProjectedCRS" {
            return None;
        }

        let geographic = self.geographic();
        let degrees = match geographic.interpreted().crs.unit {
            crate::geometry::MapUnit::Degrees(degrees) => degrees,
            crate::geometry::MapUnit::Metres(_) => 1.0,
        };
        let inverse = projected.transformation(host, &geographic).ok()??;

        Some(Arc::new(move |x, y| {
            let (lon, lat) = inverse.moved((x, y))?;
            Some((lon * degrees, lat * degrees))
        }))
    }
}

/// Where a terrain is. Other files are brought onto it, and outputs lie over it.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub host: &'a SharedHost,
    pub grid: &'a Grid,
    pub crs: Option<&'a Projjson>,
    /// Whether the terrain has no place, and the host draws it downwards from 0,0. A point's y may
    /// then count rows, as in the command, or be where the user clicked.
    pub is_drawn_downwards: bool,
}

impl Frame<'_> {
    /// The CRS of an output. Its values are not heights, so it has no vertical part.
    pub fn output_crs(&self) -> Option<String> {
        self.crs.map(|crs| crs.horizontal().text)
    }
}
