//! A host that supplies the file primitives through one callback.

use std::cell::RefCell;
use std::ffi::{c_char, c_void};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use super::boundary::{Growing, boundary, c_string, check_pointer, init, lossy, terrasight_status};
use crate::error::{Result, fail};
use crate::host::servers::SERVER_SETTINGS;
use crate::host::{
    BandFacts, Feature, Format, FormatQuery, HeldMesh, Host, LayerFacts, Members, NewRaster,
    NewTable, Operation, Outcome, RasterCopy, RasterFacts, RasterFile, RasterSink, Record,
    Settings, SharedHost, Stamp, TableSink, Transformation, VectorFacts, VectorFile, VectorRequest,
    WindowRequest,
};
use crate::runtime::on_calling_thread;

/// Where a host puts its answer to one request. Since API level 3.
pub struct terrasight_reply(RefCell<String>);

/// Does one file primitive, such as "open_raster" or "read_window", on the thread that called the
/// library. The manual's page on hosts lists them. `request` is a JSON object. Cells and points are
/// in `buffer`, which has `buffer_size` bytes. On success, answer with JSON through
/// terrasight_reply_set, if the primitive has an answer, and return 0. On failure, set the cause as
/// plain text and return anything else. All arguments are valid during the call. Since API level 3.
pub type terrasight_primitive_callback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        primitive: *const c_char,
        request: *const c_char,
        buffer: *mut c_void,
        buffer_size: usize,
        reply: *mut terrasight_reply,
    ) -> i32,
>;

/// A program's own way to open, read, transform, create, write and stamp files. With one, every job
/// runs in the build without GDAL, by the same rules as in the command. Since API level 3.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_host {
    pub size: usize,
    /// Does each primitive. The callback and `data` have to stay usable for as long as a source or
    /// a terrain that was made through them.
    pub serve: terrasight_primitive_callback,
    pub data: *mut c_void,
}

// SAFETY: it begins with its size, and holds nullable pointers, for which zeros are valid.
unsafe impl Growing for terrasight_host {
    const NAME: &str = "terrasight_host";
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

/// Sets every field of a terrasight_host to its default.
///
/// @param host The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_host_init(
    host: *mut terrasight_host,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(host, size) }
}

/// Sets the answer of a host's primitive, or the cause of its failure.
///
/// @param reply The reply that the primitive was given.
/// @param text JSON for an answer, or plain text for a failure. It is copied.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_reply_set(
    reply: *mut terrasight_reply,
    text: *const c_char,
) -> terrasight_status {
    boundary(|| {
        check_pointer(reply, "reply")?;
        // SAFETY: the header's rules bind the caller.
        unsafe { (*reply).0.replace(lossy(text).into_owned()) };
        Ok(())
    })
}

/// The host that the caller gave, or else GDAL in a build that has it.
///
/// # Safety
/// The header's rules hold for `host`.
pub(super) unsafe fn read_host(host: *const terrasight_host) -> Result<SharedHost> {
    if host.is_null() {
        #[cfg(feature = "gdal")]
        return Ok(crate::gdal::host());

        #[cfg(not(feature = "gdal"))]
        fail!(
            Argument,
            "this build has no GDAL, so it needs a `host` to use files"
        );
    }

    // SAFETY: passed on from the caller.
    let host = unsafe { terrasight_host::read(host) }?;
    if host.serve.is_none() {
        fail!(Argument, "`serve` is a null pointer");
    }

    Ok(Arc::new(Callback {
        serve: host.serve,
        data: host.data as usize,
    }))
}

#[derive(Clone, Copy)]
struct Callback {
    serve: terrasight_primitive_callback,
    /// The address of the host's data.
    data: usize,
}

impl Callback {
    /// # Safety
    /// `buffer` points to `size` bytes, which may be written to if the primitive is one that does.
    unsafe fn exchange<T: DeserializeOwned>(
        self,
        primitive: &'static str,
        request: Json,
        buffer: *const u8,
        size: usize,
    ) -> Outcome<T> {
        let serve = self.serve.ok_or("the host has no callback")?;
        let address = buffer as usize;

        let call = move || {
            let mut reply = terrasight_reply(RefCell::default());
            let name = c_string(primitive);
            let request = c_string(&request.to_string());

            // SAFETY: the host vouched for the callback and its data, and the caller for the
            // buffer, which lives on since the caller's thread waits for this.
            let status = unsafe {
                serve(
                    self.data as _,
                    name.as_ptr(),
                    request.as_ptr(),
                    address as _,
                    size,
                    &mut reply,
                )
            };
            (status, reply.0.into_inner())
        };

        match on_calling_thread(call).map_err(|cause| cause.to_string())? {
            (0, answer) => {
                let answer = if answer.is_empty() { "null" } else { &answer };
                serde_json::from_str(answer)
                    .map_err(|cause| format!("the host's answer to {primitive} is wrong: {cause}"))
            }
            (status, cause) if cause.is_empty() => Err(format!("{primitive} returned {status}")),
            (_, cause) => Err(Vec::from_iter(cause.split_whitespace()).join(" ")),
        }
    }

    fn ask<T: DeserializeOwned>(self, primitive: &'static str, request: Json) -> Outcome<T> {
        // SAFETY: the buffer is empty.
        unsafe { self.exchange(primitive, request, std::ptr::null(), 0) }
    }

    fn fill<T: DeserializeOwned>(
        self,
        primitive: &'static str,
        request: Json,
        bytes: &mut [u8],
    ) -> Outcome<T> {
        // SAFETY: the buffer is ours to change.
        unsafe { self.exchange(primitive, request, bytes.as_mut_ptr(), bytes.len()) }
    }

    /// Asks for something that the host keeps open, and gives its handle and its facts.
    fn open<T: DeserializeOwned>(
        self,
        primitive: &'static str,
        request: Json,
    ) -> Outcome<(Handle, T)> {
        #[derive(Deserialize)]
        struct Opened<T> {
            handle: u64,
            facts: T,
        }

        let opened: Opened<T> = self.ask(primitive, request)?;
        let handle = Handle {
            host: self,
            number: opened.handle,
        };
        Ok((handle, opened.facts))
    }
}

fn to_json(request: &impl serde::Serialize) -> Outcome<Json> {
    serde_json::to_value(request).map_err(|cause| cause.to_string())
}

fn named(name: &Path) -> Json {
    json!({"name": name.to_string_lossy()})
}

impl Host for Callback {
    fn open_raster(&self, name: &Path, settings: &Settings) -> Outcome<Box<dyn RasterFile>> {
        let mut request = named(name);
        request["settings"] = json!(settings);
        let (handle, facts) = self.open("open_raster", request)?;
        Ok(Box::new(Open { handle, facts }))
    }

    fn open_vector(&self, request: &VectorRequest) -> Outcome<Box<dyn VectorFile>> {
        let (handle, facts) = self.open("open_vector", to_json(request)?)?;
        Ok(Box::new(Open { handle, facts }))
    }

    fn read_mesh(&self, name: &Path) -> Outcome<HeldMesh> {
        self.ask("read_mesh", named(name))
    }

    fn list_archive(&self, name: &Path) -> Outcome<Vec<PathBuf>> {
        self.ask("list_archive", named(name))
    }

    fn read_bytes(&self, name: &Path, offset: u64, bytes: &mut [u8]) -> Outcome<usize> {
        let mut request = named(name);
        request["offset"] = offset.into();
        let count: usize = self.fill("read_bytes", request, bytes)?;
        Ok(count.min(bytes.len()))
    }

    fn stamp(&self, name: &Path) -> Outcome<Stamp> {
        let mut request = named(name);
        request["settings"] = json!(SERVER_SETTINGS);
        self.ask("stamp", request)
    }

    fn forget(&self, name: &Path) -> Outcome<()> {
        self.ask("forget", named(name))
    }

    fn setting(&self, key: &str) -> Option<String> {
        self.ask("setting", json!({"key": key})).unwrap_or_default()
    }

    fn describe_crs(&self, definition: &str) -> Outcome<String> {
        self.ask("describe_crs", json!({"definition": definition}))
    }

    fn transformation(&self, from: &str, to: &str) -> Outcome<Option<Box<dyn Transformation>>> {
        let request = json!({"source": from, "target": to});
        let (handle, facts): (_, TransformationFacts) =
            self.open("open_transformation", request)?;
        Ok((!facts.is_identity).then(|| Box::new(handle) as _))
    }

    fn find_formats(&self, query: &FormatQuery) -> Outcome<Vec<Format>> {
        self.ask("find_formats", to_json(query)?)
    }

    fn create_raster(&self, raster: &NewRaster) -> Outcome<Box<dyn RasterSink>> {
        let (handle, _): (_, Json) = self.open("create_raster", to_json(raster)?)?;
        Ok(Box::new(handle))
    }

    fn copy_raster(&self, copy: &RasterCopy, _: &dyn Fn(f64) -> bool) -> Outcome<()> {
        self.ask("copy_raster", to_json(copy)?)
    }

    fn create_table(&self, table: &NewTable) -> Outcome<Box<dyn TableSink>> {
        let (handle, facts): (_, TableFacts) = self.open("create_table", to_json(table)?)?;
        Ok(Box::new(Open { handle, facts }))
    }

    fn take_warnings(&self) -> Vec<String> {
        self.ask("take_warnings", json!({})).unwrap_or_default()
    }
}

/// Something that the host keeps open until this is dropped.
struct Handle {
    host: Callback,
    number: u64,
}

impl Handle {
    fn about(&self, mut request: Json) -> Json {
        request["handle"] = self.number.into();
        request
    }

    fn ask<T: DeserializeOwned>(&self, primitive: &'static str, request: Json) -> Outcome<T> {
        self.host.ask(primitive, self.about(request))
    }

    fn fill(&self, primitive: &'static str, request: Json, bytes: &mut [u8]) -> Outcome<()> {
        self.host.fill(primitive, self.about(request), bytes)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.ask::<()>("close", json!({})).ok();
    }
}

/// A handle with the facts that the host gave as it opened the file.
struct Open<T> {
    handle: Handle,
    facts: T,
}

#[derive(Deserialize)]
struct TransformationFacts {
    is_identity: bool,
}

#[derive(Deserialize)]
struct TableFacts {
    format: String,
}

impl RasterFile for Open<RasterFacts> {
    fn facts(&self) -> &RasterFacts {
        &self.facts
    }

    fn crs(&self) -> Outcome<Option<String>> {
        self.handle.ask("crs", json!({}))
    }

    fn band(&self, number: usize) -> Outcome<BandFacts> {
        self.handle.ask("band", json!({"band": number}))
    }

    fn members(&self) -> Outcome<Members> {
        self.handle.ask("members", json!({}))
    }

    fn strip(&self, index: usize) -> Option<(u64, u64)> {
        self.handle.ask("strip", json!({"index": index})).ok()?
    }

    fn read(&self, request: &WindowRequest, bytes: &mut [u8]) -> Outcome<()> {
        assert_eq!(bytes.len(), request.bytes());
        self.handle.fill("read_window", to_json(request)?, bytes)
    }

    fn needs_calling_thread(&self) -> bool {
        true
    }
}

impl VectorFile for Open<VectorFacts> {
    fn facts(&self) -> &VectorFacts {
        &self.facts
    }

    fn members(&self) -> Outcome<Members> {
        self.handle.ask("members", json!({}))
    }

    fn layer(&self, layer: usize) -> Outcome<LayerFacts> {
        self.handle.ask("layer", json!({"layer": layer}))
    }

    fn count(&self, layer: usize) -> Outcome<u64> {
        self.handle.ask("count", json!({"layer": layer}))
    }

    fn features(&self, layer: usize, restart: bool, most: usize) -> Outcome<Vec<Feature>> {
        let request = json!({"layer": layer, "restart": restart, "most": most});
        self.handle.ask("read_features", request)
    }
}

impl Transformation for Handle {
    fn apply(&self, points: &mut [[f64; 2]]) {
        let moved = self.fill("transform", json!({}), bytemuck::cast_slice_mut(points));
        if moved.is_err() {
            points.fill([f64::NAN; 2]);
        }
    }

    fn operation(&self, point: [f64; 2]) -> Option<Operation> {
        self.ask("operation", json!({"point": point})).ok()?
    }
}

impl RasterSink for Handle {
    fn write(&mut self, request: &WindowRequest, bytes: &[u8]) -> Outcome<()> {
        let request = self.about(to_json(request)?);
        // SAFETY: this primitive only reads the buffer.
        unsafe { (self.host).exchange("write_window", request, bytes.as_ptr(), bytes.len()) }
    }

    fn finish(self: Box<Self>) -> Outcome<()> {
        self.ask("finish", json!({}))
    }
}

impl TableSink for Open<TableFacts> {
    fn format(&self) -> String {
        self.facts.format.clone()
    }

    fn write(&mut self, records: &[Record]) -> Outcome<()> {
        self.handle
            .ask("write_records", json!({"records": records}))
    }

    fn finish(self: Box<Self>) -> Outcome<()> {
        self.handle.ask("finish", json!({}))
    }
}
