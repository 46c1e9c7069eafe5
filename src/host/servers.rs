//! How files on servers are asked for, and what GDAL's warnings say of a server that fails.

/// GDAL configuration options that hold for one file, unless the user has set them.
pub(crate) type Settings = [(&'static str, &'static str)];

/// The name of GDAL's setting for how often it tries a failed request again.
pub(crate) const RETRIES_KEY: &str = "GDAL_HTTP_MAX_RETRY";
const DEFAULT_RETRIES: &str = "4";

/// These hold for every raster, since one on a disk may have sources on a server.
pub(crate) const SERVER_SETTINGS: &Settings = &[
    (RETRIES_KEY, DEFAULT_RETRIES),
    ("GDAL_HTTP_RETRY_DELAY", "0.2"),
    // A request ends after this many seconds in which no byte has come.
    ("GDAL_HTTP_LOW_SPEED_TIME", "10"),
    ("GDAL_HTTP_LOW_SPEED_LIMIT", "1"),
    ("GDAL_HTTP_CONNECTTIMEOUT", "10"),
];

/// How often GDAL tries a request again, given what the user has set [`RETRIES_KEY`] to.
pub(crate) fn retry_count(users_setting: Option<String>) -> usize {
    let setting = users_setting.as_deref().unwrap_or(DEFAULT_RETRIES);
    setting.trim().parse().unwrap_or(0)
}

/// The HTTP status and the address in GDAL's warning that it tries a request again.
pub(crate) fn retried(warning: &str) -> Option<(&str, &str)> {
    let (failure, _) = warning.split_once(". Retrying again")?;
    let (_, request) = failure.split_once("HTTP error code")?;
    let (_, request) = request.split_once(": ")?;
    request.split_once(" - ")
}

/// Says which request used up its retries, if any of the warnings is about one. `users_setting`
/// looks up [`RETRIES_KEY`].
///
/// GDAL goes on without a side file that it could not fetch, which may hold the scale or the voids.
pub(crate) fn given_up(
    warnings: &[String],
    users_setting: impl FnOnce() -> Option<String>,
) -> Option<String> {
    let retries = Vec::from_iter(warnings.iter().filter_map(|warning| retried(warning)));
    if retries.is_empty() {
        return None;
    }

    let allowed = retry_count(users_setting());
    let count = |address: &str| retries.iter().filter(|other| other.1 == address).count();
    let (status, address) = retries
        .iter()
        .find(|(_, address)| count(address) >= allowed)?;

    Some(format!(
        "the server keeps answering {address} with the HTTP status {status}"
    ))
}
