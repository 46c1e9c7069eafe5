//! Opens and reads vector layers and sheets.

use std::ffi::{CStr, c_char};
use std::ptr::null_mut;

use gdal::errors::Result;
use gdal::vector::{Layer, LayerAccess, geometry_type_has_z};
use gdal::{Dataset, DatasetOptions, GdalOpenFlags};
use gdal_sys::{OGRFeatureH, OGRFieldType, OGRGeometryH};

use super::crs::Systems;
use super::guard::{attempted, checked, copied, silently, with_settings};
use super::virtual_files;
use crate::host::{
    Feature, LayerFacts, Members, Outcome, Settings, Value, VectorFacts, VectorFile, VectorRequest,
};

pub(super) struct Vector {
    dataset: Dataset,
    /// Some drivers read their settings only when a layer is first used.
    settings: &'static Settings,
    facts: VectorFacts,
    systems: Systems,
}

impl Vector {
    pub fn open(request: &VectorRequest, systems: Systems) -> Outcome<Self> {
        let options = DatasetOptions {
            open_flags: GdalOpenFlags::GDAL_OF_VECTOR | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR,
            open_options: Some(request.options),
            ..Default::default()
        };

        with_settings(request.settings, || {
            let dataset = attempted(|| Dataset::open_ex(request.name, options))?;
            let facts = VectorFacts {
                name: request.name.display().to_string(),
                format: dataset.driver().short_name(),
                layers: silently(|| dataset.layers().map(|layer| layer.name()).collect()),
            };

            Ok(Self {
                dataset,
                settings: request.settings,
                facts,
                systems,
            })
        })
    }

    fn with_layer<T>(&self, layer: usize, work: impl FnOnce(&Layer) -> T) -> Result<T> {
        with_settings(self.settings, || Ok(work(&self.dataset.layer(layer)?)))
    }

    fn describe(&self, layer: &Layer) -> LayerFacts {
        let definition = layer.defn();
        let geometry_types: Vec<_> = definition
            .geom_fields()
            .map(|field| field.field_type())
            .collect();

        // SAFETY: the layer is alive and has that many fields, and GDAL owns the strings.
        unsafe {
            let handle = layer.c_layer();
            let column = |index: usize| {
                let field = gdal_sys::OGR_FD_GetFieldDefn(definition.c_defn(), index as i32);
                text_value(gdal_sys::OGR_Fld_GetNameRef(field))
            };

            LayerFacts {
                columns: (0..definition.fields().count()).map(column).collect(),
                key: copied(gdal_sys::OGR_L_GetFIDColumn(handle)),
                has_raw_text: gdal_sys::OGR_L_TestCapability(handle, c"StringsAsUTF8".as_ptr())
                    == 0,
                has_geometry: !geometry_types.is_empty(),
                has_z: geometry_types.into_iter().any(geometry_type_has_z),
                crs: layer
                    .spatial_ref()
                    .and_then(|system| self.systems.describe(system).ok()),
            }
        }
    }
}

impl VectorFile for Vector {
    fn facts(&self) -> &VectorFacts {
        &self.facts
    }

    fn members(&self) -> Outcome<Members> {
        Ok(Members {
            files: virtual_files::of_dataset(&self.dataset),
            xml: String::new(),
        })
    }

    fn layer(&self, layer: usize) -> Outcome<LayerFacts> {
        attempted(|| self.with_layer(layer, |layer| self.describe(layer)))
    }

    fn count(&self, layer: usize) -> Outcome<u64> {
        attempted(|| self.with_layer(layer, |layer| layer.feature_count()))
    }

    fn features(&self, layer: usize, restart: bool, most: usize) -> Outcome<Vec<Feature>> {
        // SAFETY: the layer is alive. Each feature is ours, and is destroyed once it is copied.
        let read = |layer: &Layer| unsafe {
            if restart {
                gdal_sys::OGR_L_ResetReading(layer.c_layer());
            }

            let mut features = Vec::new();
            while features.len() < most {
                let feature = gdal_sys::OGR_L_GetNextFeature(layer.c_layer());
                if feature.is_null() {
                    break;
                }
                features.push(copy_feature(feature));
                gdal_sys::OGR_F_Destroy(feature);
            }
            features
        };

        checked(|| self.with_layer(layer, read))
    }
}

/// # Safety
/// `text` points to a terminated string.
unsafe fn text_value(text: *const c_char) -> Value {
    // SAFETY: passed on from the caller.
    let bytes = unsafe { CStr::from_ptr(text) }.to_bytes().to_vec();
    match String::from_utf8(bytes) {
        Ok(text) => Value::Text(text),
        Err(other) => Value::Bytes(other.into_bytes()),
    }
}

/// # Safety
/// `feature` is alive.
unsafe fn copy_feature(feature: OGRFeatureH) -> Feature {
    // SAFETY: passed on from the caller, and each index is that of a field.
    unsafe {
        let value = |index: i32| {
            if gdal_sys::OGR_F_IsFieldSetAndNotNull(feature, index) == 0 {
                return Value::Null;
            }

            let field = gdal_sys::OGR_F_GetFieldDefnRef(feature, index);
            match gdal_sys::OGR_Fld_GetType(field) {
                OGRFieldType::OFTReal => {
                    Value::Real(gdal_sys::OGR_F_GetFieldAsDouble(feature, index))
                }
                _ => text_value(gdal_sys::OGR_F_GetFieldAsString(feature, index)),
            }
        };

        Feature {
            id: match gdal_sys::OGR_F_GetFID(feature) {
                -1 => Value::Null,
                id => Value::Whole(id),
            },
            values: (0..gdal_sys::OGR_F_GetFieldCount(feature))
                .map(value)
                .collect(),
            wkb: straight_wkb(gdal_sys::OGR_F_GetGeometryRef(feature)),
        }
    }
}

/// A geometry as WKB, with lines in place of its arcs.
///
/// # Safety
/// `geometry` is null or alive.
unsafe fn straight_wkb(geometry: OGRGeometryH) -> Vec<u8> {
    if geometry.is_null() {
        return Vec::new();
    }

    // SAFETY: passed on from the caller. The straight copy is ours, and is destroyed once. The
    // buffer has the size that GDAL asks for.
    unsafe {
        let export = |geometry: OGRGeometryH| {
            let mut wkb = vec![0; gdal_sys::OGR_G_WkbSize(geometry).max(0) as usize];
            if !wkb.is_empty() {
                let order = gdal_sys::OGRwkbByteOrder::wkbNDR;
                gdal_sys::OGR_G_ExportToIsoWkb(geometry, order, wkb.as_mut_ptr());
            }
            wkb
        };

        if gdal_sys::OGR_G_HasCurveGeometry(geometry, 0) == 0 {
            return export(geometry);
        }

        let straight = gdal_sys::OGR_G_GetLinearGeometry(geometry, 0.0, null_mut());
        if straight.is_null() {
            return Vec::new();
        }

        let wkb = export(straight);
        gdal_sys::OGR_G_DestroyGeometry(straight);
        wkb
    }
}
