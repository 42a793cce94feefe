//! The size that cells may have at each place.

use super::cuts::starting_size;
use crate::mesh::geometry::{BoxTree, separation};
use crate::mesh::{Point, Vector};

/// No gap or curve makes edges shorter than this fraction of the region.
pub const FINEST: f64 = 1e-5;

#[derive(Clone, Copy)]
pub struct Source {
    pub point: Point,
    pub size: f64,
}

impl Source {
    /// The cell that starts at the point has this size.
    pub fn first(point: Point, size: f64, growth: f64) -> Self {
        Self { point, size: starting_size(size, growth) }
    }
}

/// h(x) = min(max, minᵢ hᵢ + growth |x − xᵢ|)
pub struct SizeField {
    /// Each source stands at the height hᵢ / growth.
    cones: BoxTree<3>,
    growth: f64,
    max: f64,
}

impl SizeField {
    pub fn new(sources: &[Source], growth: f64, max: f64) -> Self {
        let apex = |source: &Source| [source.point.push(source.size.min(max) / growth); 2];
        Self { cones: BoxTree::new(sources.iter().map(apex)), growth, max }
    }

    pub fn at(&self, point: Point) -> f64 {
        let size = |[low, high]: &[Vector; 2]| {
            self.growth * (low.z + separation(&[low.xy(), high.xy()], &[point; 2]))
        };
        self.cones.least(self.max, size, |_, size| size)
    }
}
