//! How one raster of heights is kept: in memory, in pages or in its source, with its tile maxima.

mod access;
mod budget;
mod fetched;
mod field;
mod heights;
mod index;
mod maxima;
mod pages;
mod paging;
mod raw_file;
mod read_locks;
mod reader;
mod scan;
mod window_reader;

pub(crate) use access::Access;
pub(crate) use budget::{Budget, Needs, StoredHeights};
pub(crate) use field::{HeightField, Store};
pub(crate) use heights::Heights;
pub(crate) use index::{Entry, NewIndex, Origin, StoredIndex, VERSION_KEY, warn_of_index};
pub(crate) use maxima::{Maxima, UNKNOWN};
pub(crate) use pages::{Page, Pages};
pub(crate) use paging::Paging;
pub(crate) use raw_file::{RawFile, unreadable};
pub(crate) use reader::{HeightReader, Read, read_in_slices};
pub(crate) use scan::FINEST_SHIFT;
pub(crate) use window_reader::{WindowReader, are_cheap};
