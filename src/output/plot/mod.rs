//! Pictures. Each kind lays out a [`Figure`], which is then drawn as PNG, SVG or GIF.

mod axes;
mod colour;
mod field;
mod figure;
mod lines;
mod map;
mod render;
mod shapes;

pub use field::{FieldPlot, Part};
pub use figure::Figure;
pub use lines::{LinePlot, Series, Style};
pub use map::View;
pub use render::{Format, animation};
pub use shapes::{design_figure, mesh_figure, sensitivity_figure};
