//! Finds the triangle that holds a point.

use super::{Mesh, Point, bounds, nearest_on_segment};

/// A grid of buckets over a mesh of triangles.
pub struct Locator {
    mesh: Mesh,
    origin: Point,
    bucket: Point,
    side: usize,
    buckets: Vec<Vec<usize>>,
}

impl Locator {
    pub fn new(mesh: Mesh) -> Self {
        let [origin, high] = bounds(mesh.nodes().iter().copied());
        let side = mesh.cells().len().isqrt().clamp(1, 500);
        let (bucket, buckets) = ((high - origin) / side as f64, vec![vec![]; side * side]);
        let mut locator = Self { mesh: mesh.clone(), origin, bucket, side, buckets };
        for (index, cell) in mesh.cells().iter().enumerate() {
            let [low, high] = bounds(cell.corners().iter().map(|&node| mesh.nodes()[node]))
                .map(|corner| locator.grid(corner));
            for row in low[1]..=high[1] {
                (low[0]..=high[0])
                    .for_each(|column| locator.buckets[row * side + column].push(index));
            }
        }
        locator
    }

    fn grid(&self, point: Point) -> [usize; 2] {
        [0, 1].map(|axis| {
            (((point - self.origin)[axis] / self.bucket[axis]) as usize).min(self.side - 1)
        })
    }

    /// (x, y) such that the point is corner₀ + x side₀₁ + y side₀₂.
    pub fn local(&self, cell: usize, point: Point) -> [f64; 2] {
        let [a, b, c] = [0, 1, 2].map(|k| self.mesh.nodes()[self.mesh.cells()[cell].corners()[k]]);
        let area = (b - a).perp(&(c - a));
        [(point - a).perp(&(c - a)) / area, (b - a).perp(&(point - a)) / area]
    }

    pub fn find(&self, point: Point) -> Option<(usize, [f64; 2])> {
        let [column, row] = self.grid(point);
        let mut candidates = self.buckets[row * self.side + column]
            .iter()
            .map(|&cell| (cell, self.local(cell, point)));
        candidates.find(|(_, [x, y])| x.min(*y).min(1.0 - x - y) >= -1e-10)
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
