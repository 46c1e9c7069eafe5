//! The drivers that can write, by what they declare of themselves.

use gdal::{Driver, DriverManager, DriverType, Metadata};

use super::guard::silently;
use crate::host::{Format, FormatKind, FormatQuery};

pub(super) fn find(query: &FormatQuery) -> Vec<Format> {
    let driver_type = match query.kind {
        FormatKind::Raster => DriverType::Raster,
        FormatKind::Vector => DriverType::Vector,
    };

    let drivers: Vec<_> = silently(|| match query.name {
        Some(name) => DriverManager::get_driver_by_name(name)
            .into_iter()
            .collect(),
        None => {
            DriverManager::get_output_drivers_for_dataset_name(query.path, driver_type).collect()
        }
    });

    drivers
        .iter()
        .filter(|driver| can_write(driver, query.kind))
        .map(describe)
        .collect()
}

fn declares(driver: &Driver, item: &str) -> bool {
    driver.metadata_item(item, "").is_some()
}

fn can_write(driver: &Driver, kind: FormatKind) -> bool {
    let creates = declares(driver, "DCAP_CREATE");
    match kind {
        FormatKind::Raster => {
            declares(driver, "DCAP_RASTER") && (creates || declares(driver, "DCAP_CREATECOPY"))
        }
        FormatKind::Vector => declares(driver, "DCAP_VECTOR") && creates,
    }
}

fn describe(driver: &Driver) -> Format {
    let types = driver
        .metadata_item("DMD_CREATIONDATATYPES", "")
        .unwrap_or_default();

    Format {
        name: driver.short_name(),
        types: types.split_whitespace().map(String::from).collect(),
        needs_connection: declares(driver, "DMD_CONNECTION_PREFIX")
            && !declares(driver, "DMD_EXTENSIONS"),
    }
}
