//! Coordinate reference systems, and transformations between them.

use std::sync::{Arc, Mutex, PoisonError};

use gdal::spatial_ref::{AxisMappingStrategy, SpatialRef};

use super::guard::{attempted, no_reason, silently};
use super::operation;
use crate::host::{Operation, Outcome, Transformation};

struct Known {
    projjson: String,
    system: SpatialRef,
}

// SAFETY: a system may move between threads, and its mutex lets one use it at a time.
unsafe impl Send for Known {}

/// The systems that a job has met. Taking one from here is faster than parsing its PROJJSON, and
/// keeps what PROJJSON has no place for, such as a coordinate epoch.
#[derive(Clone, Default)]
pub(super) struct Systems(Arc<Mutex<Vec<Known>>>);

impl Systems {
    /// Gives the PROJJSON of a system, and remembers both.
    pub fn describe(&self, mut system: SpatialRef) -> Outcome<String> {
        let projjson = attempted(|| system.to_projjson())?;
        system.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);

        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.push(Known {
            projjson: projjson.clone(),
            system,
        });
        Ok(projjson)
    }

    /// A system in any form, with x first whatever its authority says.
    pub fn parse(&self, definition: &str) -> Outcome<SpatialRef> {
        let known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known.iter().find(|one| one.projjson == definition) {
            return Ok(found.system.clone());
        }

        let mut system = attempted(|| SpatialRef::from_definition(definition))?;
        system.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
        Ok(system)
    }

    pub fn transformation(&self, from: &str, to: &str) -> Outcome<Option<Box<dyn Transformation>>> {
        let source = self.parse(from)?;
        let target = self.parse(to)?;
        if source == target {
            return Ok(None);
        }

        let handle = attempted(|| {
            // SAFETY: both systems are alive, and the transformation copies them.
            let handle = unsafe {
                gdal_sys::OCTNewCoordinateTransformation(source.to_c_hsrs(), target.to_c_hsrs())
            };
            if handle.is_null() {
                Err(no_reason())
            } else {
                Ok(Handle(handle))
            }
        })?;

        Ok(Some(Box::new(Between {
            from: from.into(),
            to: to.into(),
            handle: Mutex::new(handle),
        })))
    }
}

struct Handle(gdal_sys::OGRCoordinateTransformationH);

// SAFETY: a transformation may move between threads, and its mutex lets one use it at a time.
unsafe impl Send for Handle {}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the handle is ours, and is destroyed once.
        unsafe { gdal_sys::OCTDestroyCoordinateTransformation(self.0) };
    }
}

struct Between {
    from: String,
    to: String,
    handle: Mutex<Handle>,
}

impl Transformation for Between {
    fn apply(&self, points: &mut [[f64; 2]]) {
        let handle = self.handle.lock().unwrap_or_else(PoisonError::into_inner);

        for batch in points.chunks_mut(1 << 16) {
            let mut xs: Vec<_> = batch.iter().map(|point| point[0]).collect();
            let mut ys: Vec<_> = batch.iter().map(|point| point[1]).collect();
            let mut successes = vec![0; batch.len()];

            // SAFETY: the handle is alive, and each array has one item for each point.
            silently(|| unsafe {
                gdal_sys::OCTTransformEx(
                    handle.0,
                    batch.len() as i32,
                    xs.as_mut_ptr(),
                    ys.as_mut_ptr(),
                    std::ptr::null_mut(),
                    successes.as_mut_ptr(),
                )
            });

            for (i, point) in batch.iter_mut().enumerate() {
                *point = match successes[i] {
                    0 => [f64::NAN; 2],
                    _ => [xs[i], ys[i]],
                };
            }
        }
    }

    fn operation(&self, [x, y]: [f64; 2]) -> Option<Operation> {
        operation::used_for(&self.from, &self.to, (x, y))
    }
}
