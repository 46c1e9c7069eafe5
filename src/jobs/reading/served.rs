//! Keeps a job from mixing two versions of a file on a server.
//!
//! The version of each file is noted before its first byte is read, and compared again before the
//! job's outputs are put in place. Of a mosaic, only the tiles that are read are asked for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::vrt::Vrt;
use crate::error::{Result, fail};
use crate::geometry::Window;
use crate::host::{Members, RasterFile, SharedHost, is_remote, servers};
use crate::messages::warning;

type Versions = BTreeMap<PathBuf, String>;

/// The version of each file that a job of this process has read. GDAL caches parts of those files
/// for the life of the process.
static CACHED: Mutex<Versions> = Mutex::new(BTreeMap::new());

/// The most requests that a server gets at once.
const CONNECTIONS: usize = 32;

fn lock(versions: &Mutex<Versions>) -> MutexGuard<'_, Versions> {
    versions.lock().unwrap_or_else(PoisonError::into_inner)
}

fn is_known(version: &str) -> bool {
    !version.trim().is_empty()
}

/// The version of each file that is on a server. A mosaic has many, so several are asked for at
/// once if the host `allows_threads`.
pub(crate) fn versions(
    host: &SharedHost,
    files: &[PathBuf],
    allows_threads: bool,
) -> Vec<Option<String>> {
    let ask = |files: &[PathBuf]| {
        let version = |file: &PathBuf| is_remote(file).then(|| host.version(file));
        Vec::from_iter(files.iter().map(version))
    };

    if !allows_threads || files.iter().filter(|file| is_remote(file)).count() < 2 {
        return ask(files);
    }

    std::thread::scope(|scope| {
        let shares = files.chunks(files.len().div_ceil(CONNECTIONS));
        let threads = Vec::from_iter(shares.map(|share| scope.spawn(move || ask(share))));
        let joined = threads.into_iter().map(|thread| thread.join());
        joined
            .flat_map(|found| found.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

/// The files on servers that one raster is read from.
pub(crate) struct Served {
    host: SharedHost,
    allows_threads: bool,
    /// The tiles of a mosaic that are on a server, each with the cells that it fills.
    tiles: Vec<(PathBuf, Window)>,
    noted: Mutex<Versions>,
}

impl Served {
    /// Notes the version of a raster's main file, if that is on a server. It comes before the
    /// raster is opened.
    pub fn new(host: &SharedHost, name: &Path) -> Result<Self> {
        let served = Self {
            host: host.clone(),
            allows_threads: false,
            tiles: Vec::new(),
            noted: Mutex::default(),
        };

        if is_remote(name) {
            warn_of_no_retries(host);
            served.note(name)?;
        }
        Ok(served)
    }

    /// Finds the files on servers that the open raster is made of.
    pub fn add_members(&mut self, raster: &dyn RasterFile, files: &[PathBuf]) -> Result<()> {
        self.allows_threads = !raster.needs_calling_thread();
        if !files.iter().any(|file| is_remote(file)) {
            return Ok(());
        }

        let Members { xml, .. } = raster.members().unwrap_or_default();
        let places = Vrt::parse(&xml).placed;
        let mut places_by_name: BTreeMap<_, Vec<Window>> = BTreeMap::new();
        for (name, place) in &places {
            let name = Path::new(name).file_name();
            places_by_name.entry(name).or_default().push(*place);
        }

        for file in files.iter().filter(|file| is_remote(file)) {
            match places_by_name.get(&file.file_name()) {
                Some(places) => self
                    .tiles
                    .extend(places.iter().map(|&place| (file.clone(), place))),
                None => self.note(file)?,
            }
        }

        // The last tile is opened ahead of the others, to learn how the tiles are stored.
        self.tiles
            .last()
            .map_or(Ok(()), |(file, _)| self.note(file))
    }

    /// Whether any file of the raster is on a server.
    pub fn is_any(&self) -> bool {
        !self.tiles.is_empty() || !lock(&self.noted).is_empty()
    }

    /// Notes the versions of the tiles under a window that is about to be read.
    pub fn before_reading(&self, window: Window) -> Result<()> {
        let mut under = self
            .tiles
            .iter()
            .filter(|(_, place)| place.intersect(&window).is_some());
        under.try_for_each(|(file, _)| self.note(file))
    }

    fn note(&self, file: &Path) -> Result<()> {
        if lock(&self.noted).contains_key(file) {
            return Ok(());
        }

        let version = self.host.version(file);
        if is_known(&version) {
            self.drop_stale_cache(file, &version)?;
        }
        lock(&self.noted).entry(file.into()).or_insert(version);
        Ok(())
    }

    /// Makes the host forget a file of which an earlier job read another version.
    fn drop_stale_cache(&self, file: &Path, version: &str) -> Result<()> {
        let is_stale = lock(&CACHED)
            .get(file)
            .is_some_and(|cached| cached != version);
        if is_stale && self.host.forget(file).is_err() {
            fail!(
                Input,
                "{} has changed since this program first read it, and its old parts are still cached; \
                 start the program again",
                file.display()
            );
        }

        lock(&CACHED).insert(file.into(), version.into());
        Ok(())
    }

    /// Fails if a file has been replaced since it was noted, so that a result may mix two versions.
    pub fn check_unchanged(&self) -> Result<()> {
        let noted = lock(&self.noted).clone();
        let known = noted.into_iter().filter(|(_, version)| is_known(version));
        let (files, before): (Vec<_>, Vec<_>) = known.unzip();

        let now = versions(&self.host, &files, self.allows_threads);
        for ((file, before), now) in files.iter().zip(before).zip(now) {
            if now.is_some_and(|now| is_known(&now) && now != before) {
                fail!(
                    Input,
                    "{} changed while it was being read; run the job again",
                    file.display()
                );
            }
        }
        Ok(())
    }
}

/// GDAL reports a failed request only when it tries that request again.
fn warn_of_no_retries(host: &SharedHost) {
    if servers::retry_count(host.setting(servers::RETRIES_KEY)) == 0 {
        warning!(
            "{} is 0, so a side file that the server fails to send, such as .aux.xml or .prj, is left out unnoticed; \
             set it to 2 or more",
            servers::RETRIES_KEY
        );
    }
}
