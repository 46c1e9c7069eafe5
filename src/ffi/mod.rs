//! The C ABI. It converts and checks, and computes nothing. The doc comments here become the
//! header, and the rules that hold for every function are in `cbindgen.toml`, which opens it.

#![allow(non_camel_case_types)]

mod boundary;
mod features;
mod files;
mod grid;
mod host;
mod jobs;
mod layers;
mod library;
mod links;
mod many_observers;
mod observer;
mod open_terrain;
mod options;
mod polygons;
mod raster;
mod records;
mod rows;
mod sky;
mod sources;
mod terrain;
mod terrain_file;
mod text;
mod tin;
mod total;
mod viewshed;
mod windows;
mod wireline;
