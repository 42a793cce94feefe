//! How well shaped the cells are.

use super::{Cell, Mesh, Point, angle_between};

pub struct Quality {
    /// Corner angles of the cells, in radians.
    pub min_angle: f64,
    pub max_angle: f64,
    /// The longest side over the height on it.
    pub max_aspect: f64,
    pub min_edge: f64,
    pub max_edge: f64,
}

/// 4√3 area / Σ side²: 1 for an equilateral triangle, 0 for a flat one, negative if inverted.
pub fn roundness(triangle: Cell, nodes: &[Point]) -> f64 {
    let squares: f64 = triangle.sides().map(|[a, b]| (nodes[b] - nodes[a]).norm_squared()).sum();
    48_f64.sqrt() * triangle.area(nodes) / squares
}

impl Mesh {
    pub fn quality(&self) -> Quality {
        let (min_angle, min_edge) = (f64::INFINITY, f64::INFINITY);
        let mut all =
            Quality { min_angle, max_angle: 0.0, max_aspect: 0.0, min_edge, max_edge: 0.0 };
        for cell in self.cells() {
            let sides: Vec<Point> =
                cell.sides().map(|[a, b]| self.nodes[b] - self.nodes[a]).collect();
            for (side, next) in sides.iter().zip(sides.iter().cycle().skip(1)) {
                let angle = std::f64::consts::PI - angle_between(*side, *next);
                (all.min_angle, all.max_angle) =
                    (all.min_angle.min(angle), all.max_angle.max(angle));
                all.min_edge = all.min_edge.min(side.norm());
            }
            let longest = cell.longest_side(&self.nodes);
            let height =
                cell.area(&self.nodes) / longest * if sides.len() == 3 { 2.0 } else { 1.0 };
            all.max_edge = all.max_edge.max(longest);
            all.max_aspect = all.max_aspect.max(longest / height);
        }
        all
    }

    /// The smallest fraction of its undeformed roundness that any triangle has kept.
    pub fn kept_roundness(&self) -> f64 {
        let triangles = self.cells().iter().flat_map(|cell| cell.triangles());
        let kept = |cell: Cell| roundness(cell, &self.nodes) / roundness(cell, &self.rest);
        triangles.map(kept).fold(f64::INFINITY, f64::min)
    }
}
