//! An example signal as a picture or as a file for another tool, and a table as a picture.

mod canvas;
mod extent;
mod lane;
mod machine;
mod spelling;
mod svg;
mod table;
mod text;
mod thresholds;
mod timeline;
mod vcd;

#[cfg(test)]
mod tests;

pub use canvas::Theme;
pub use machine::Machine;
pub use svg::{hover_svg, svg};
pub use table::{csv, json, recording};
pub use text::text;
pub use timeline::Size;
pub use vcd::vcd;
