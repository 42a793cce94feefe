//! Structured meshes of quadrilaterals.

use std::f64::consts::TAU;

use super::curve::equal_area_radius;
use super::{Cell, Ellipse, Label, Mesh, Point, check_cell_count, unit};
use crate::base::{Result, ensure};

/// A ring around the origin, with the boundaries `inner` and `outer`.
pub struct Annulus {
    pub inner: f64,
    pub outer: f64,
    pub around: usize,
    pub across: usize,
    /// How strongly cells thin toward both walls; 0 for not at all.
    pub grading: f64,
}

impl Default for Annulus {
    fn default() -> Self {
        Self { inner: 1.0, outer: 4.0, around: 64, across: 10, grading: 2.0 }
    }
}

impl Annulus {
    /// Cells from wall to wall that keep the default's growth from ring to ring.
    pub fn across_for(ratio: f64) -> usize {
        let Self { inner, outer, across, .. } = Self::default();
        across.max((across as f64 * ratio.log(outer / inner)).round() as usize)
    }

    pub fn mesh(&self) -> Result<Mesh> {
        let Self { inner, outer, around, across, grading } = *self;
        ensure!(
            0.0 < inner && inner < outer,
            "the radii must satisfy 0 < inner < outer, not {inner} and {outer}"
        );
        ensure!(around >= 3 && across >= 1, "`around` must be at least 3, and `across` at least 1");
        check_cell_count(around as f64 * across as f64)?;
        let step = TAU / around as f64;
        let radii = graded(across, grading)?.into_iter().map(|t| inner * (outer / inner).powf(t));
        let ring = |radius: f64| {
            (0..around).map(move |i| unit(i as f64 * step) * radius * equal_area_radius(step))
        };
        let cell = |index: usize| {
            let (a, b) = (index, index - index % around + (index + 1) % around);
            // Diagonals alternate by quadrant, so that the split mesh mirrors in both axes.
            Cell::Quadrilateral(match 4 * (index % around) / around % 2 {
                0 => [b, a, a + around, b + around],
                _ => [a, a + around, b + around, b],
            })
        };
        let label = |[node, _]: [usize; 2]| {
            let boundary = usize::from(node >= around);
            Label {
                boundary,
                curve: Some(Ellipse::circle(Point::zeros(), [inner, outer][boundary])),
            }
        };
        let (nodes, cells) = (radii.flat_map(ring), (0..around * across).map(cell));
        Mesh::new(nodes.collect(), cells.collect(), &["inner", "outer"].map(String::from), label)
    }
}

/// A rectangle from the origin, with the boundaries `left`, `right`, `bottom` and `top`.
pub struct Rectangle {
    pub size: [f64; 2],
    pub cells: [usize; 2],
    /// How strongly cells thin toward both ends of each axis; 0 for not at all.
    pub grading: [f64; 2],
}

impl Rectangle {
    pub fn mesh(&self) -> Result<Mesh> {
        let ([width, height], [nx, ny]) = (self.size, self.cells);
        ensure!(
            width > 0.0 && height > 0.0,
            "`width` and `height` must be positive, not {width} and {height}"
        );
        ensure!(nx >= 1 && ny >= 1, "`nx` and `ny` must be at least 1");
        check_cell_count(nx as f64 * ny as f64)?;
        let (xs, ys) = (graded(nx, self.grading[0])?, graded(ny, self.grading[1])?);
        let nodes =
            ys.iter().flat_map(|y| xs.iter().map(move |x| Point::new(x * width, y * height)));
        let row = nx + 1;
        let cell = |index: usize| {
            let a = index / nx * row + index % nx;
            Cell::Quadrilateral([a, a + 1, a + row + 1, a + row])
        };
        let label = |[a, b]: [usize; 2]| {
            Label::straight(
                [a == b + row, b == a + row, b == a + 1].iter().position(|&is| is).unwrap_or(3),
            )
        };
        let names = ["left", "right", "bottom", "top"].map(String::from);
        Mesh::new(nodes.collect(), (0..nx * ny).map(cell).collect(), &names, label)
    }
}

/// The ends of `count` intervals on [0, 1]: (1 + tanh(g t) / tanh g) / 2 for t even in [−1, 1].
fn graded(count: usize, grading: f64) -> Result<Vec<f64>> {
    ensure!((0.0..=8.0).contains(&grading), "`grading` must be from 0 to 8, not {grading}");
    let stretch = |t: f64| if grading < 1e-6 { t } else { (grading * t).tanh() / grading.tanh() };
    Ok((0..=count).map(|i| (1.0 + stretch(2.0 * i as f64 / count as f64 - 1.0)) / 2.0).collect())
}
