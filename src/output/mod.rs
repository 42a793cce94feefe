//! Results as files: tables, VTU, outlines, pictures and reports.

mod csv_reader;
mod folder;
pub mod outline;
pub mod plot;
pub mod report;
mod table;
pub mod vtu;

pub use csv_reader::{CsvOptions, Decimal, read_csv, read_points};
pub use folder::Folder;
pub use table::{Datum, Table};
