//! Finds the triangle that holds a point.

use super::geometry::{BoxTree, widened};
use super::{Cell, Mesh, Point, bounds, nearest_on_segment};

/// A point counts as in a triangle within this share of its size.
const ROUNDING: f64 = 1e-10;

/// For a mesh of triangles.
pub struct Locator {
    mesh: Mesh,
    tree: BoxTree<2>,
}

impl Locator {
    pub fn new(mesh: Mesh) -> Self {
        let around = |cell: &Cell| {
            let corners = bounds(cell.corners().iter().map(|&node| mesh.nodes()[node]));
            widened(corners, ROUNDING * (corners[1] - corners[0]).norm())
        };
        Self { tree: BoxTree::new(mesh.cells().iter().map(around)), mesh }
    }

    /// (x, y) such that the point is corner₀ + x side₀₁ + y side₀₂.
    pub fn local(&self, cell: usize, point: Point) -> [f64; 2] {
        let [a, b, c] = [0, 1, 2].map(|k| self.mesh.nodes()[self.mesh.cells()[cell].corners()[k]]);
        let area = (b - a).perp(&(c - a));
        [(point - a).perp(&(c - a)) / area, (b - a).perp(&(point - a)) / area]
    }

    pub fn find(&self, point: Point) -> Option<(usize, [f64; 2])> {
        let near = self.tree.meeting([point; 2]).into_iter();
        let mut candidates = near.map(|cell| (cell, self.local(cell, point)));
        candidates.find(|(_, [x, y])| x.min(*y).min(1.0 - x - y) >= -ROUNDING)
    }

    /// Like [`Self::find`], but a point on a curved wall may lie just outside the wall's polygon.
    pub fn nearly(&self, point: Point) -> Option<(usize, [f64; 2])> {
        self.find(point).or_else(|| {
            self.mesh.boundary_edges().iter().find_map(|edge| {
                let nearest = nearest_on_segment(self.mesh.ends(edge.nodes), point);
                let reach = if edge.label.curve.is_some() { 0.05 } else { 1e-6 };
                let close = (nearest - point).norm() < reach * self.mesh.normal(edge.nodes).norm();
                close.then(|| (edge.cell, self.local(edge.cell, nearest)))
            })
        })
    }
}
