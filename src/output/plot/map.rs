//! What pictures of the plane share: a frame with true aspect, and walls.

use plotters::style::RGBColor;

use super::Figure;
use super::axes::{Axes, Frame, Key, Scale};
use crate::base::Result;
use crate::mesh::{Mesh, Point};

const LARGEST: [f64; 2] = [660.0, 540.0];
/// A thinner picture is padded, so that its axes can be labelled.
const SMALLEST: f64 = 170.0;

/// The part of the plane to show.
#[derive(Clone, Default)]
pub struct View {
    pub title: Option<String>,
    pub ranges: [Option<[f64; 2]>; 2],
}

impl View {
    /// The corners to show, and their size in the figure.
    pub(super) fn window(&self, [mut low, mut high]: [Point; 2]) -> Result<([Point; 2], Point)> {
        for (axis, range) in self.ranges.iter().enumerate() {
            [low[axis], high[axis]] = range.unwrap_or([low[axis], high[axis]]);
            Scale::new([low[axis], high[axis]], false)?;
        }
        let zoom = Point::from(LARGEST).component_div(&(high - low)).min();
        let (size, middle) =
            (((high - low) * zoom).sup(&Point::repeat(SMALLEST)), (low + high) / 2.0);
        Ok(([middle - size / (2.0 * zoom), middle + size / (2.0 * zoom)], size))
    }

    pub(super) fn figure(
        &self,
        title: &str,
        around: [Point; 2],
        key: Key,
        content: impl FnOnce(&mut Figure, &Axes),
    ) -> Result<Figure> {
        let ([low, high], size) = self.window(around)?;
        let scales = [Scale::new([low.x, high.x], false)?, Scale::new([low.y, high.y], false)?];
        Ok(Frame {
            title: self.title.as_deref().unwrap_or(title),
            labels: ["x", "y"],
            scales,
            size,
            grid: false,
            key,
        }
        .figure(content))
    }
}

pub fn padded([low, high]: [Point; 2], fraction: f64) -> [Point; 2] {
    let margin = Point::repeat(fraction * (high - low).max());
    [low - margin, high + margin]
}

pub fn all_boundaries(mesh: &Mesh) -> Vec<usize> {
    (0..mesh.boundary_names().len()).collect()
}

pub fn draw_boundaries(
    figure: &mut Figure,
    axes: &Axes,
    (mesh, boundaries): (&Mesh, &[usize]),
    colour: RGBColor,
    width: f64,
) {
    for chain in mesh.chains(boundaries) {
        axes.line(
            figure,
            &chain.iter().map(|&node| mesh.nodes()[node]).collect::<Vec<_>>(),
            colour,
            width,
        );
    }
}
