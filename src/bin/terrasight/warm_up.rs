//! Opens PROJ's database while the main thread registers GDAL's drivers and opens the terrain.

use std::ptr::null;

/// Runs `work` while another thread looks a coordinate system up. All threads share the open
/// database, so the job then finds it ready.
pub fn beside<T>(work: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        // Without that thread the job is only a little slower.
        _ = std::thread::Builder::new().spawn_scoped(scope, look_up_wgs_84);
        work()
    })
}

fn look_up_wgs_84() {
    // SAFETY: the handle is made, used and destroyed here, and the error handler is this thread's.
    unsafe {
        // If the database is missing, the job says so itself.
        gdal_sys::CPLPushErrorHandler(Some(gdal_sys::CPLQuietErrorHandler));

        let system = gdal_sys::OSRNewSpatialReference(null());
        gdal_sys::OSRImportFromEPSG(system, 4326);
        gdal_sys::OSRDestroySpatialReference(system);

        gdal_sys::CPLPopErrorHandler();
    }
}
