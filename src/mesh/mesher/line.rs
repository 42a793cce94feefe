//! The lines that a mesh follows.

use crate::mesh::geometry::Side;

/// A side that the mesh must follow.
#[derive(Clone)]
pub struct Line {
    pub side: Side,
    /// The thickness of the cells on its left; infinite where they need not be flat.
    pub left: f64,
    /// The same on its right, unless that is the outside.
    pub right: Option<f64>,
    /// The longest edge along it.
    pub longest: f64,
    /// The most that an arc may turn along one edge.
    pub turn: f64,
    /// Whether it must stay one edge.
    pub is_whole: bool,
}

impl Line {
    /// A part of the outline that needs nothing.
    pub fn plain(side: Side) -> Self {
        Self {
            side,
            left: f64::INFINITY,
            right: None,
            longest: f64::INFINITY,
            turn: MAX_TURN,
            is_whole: false,
        }
    }

    /// An edge that is given.
    pub fn whole(side: Side) -> Self {
        Self { is_whole: true, ..Self::plain(side) }
    }

    /// The first layer on the left (0) or the right (1), if there are layers.
    pub fn layer(&self, bank: usize) -> Option<f64> {
        [Some(self.left), self.right][bank].filter(|layer| layer.is_finite())
    }

    pub fn longest_edge(&self, t: f64) -> f64 {
        let step = self.side.arc.map_or(1.0, |arc| arc.step);
        self.longest.min(self.side.longest_edge(t) * self.turn / step)
    }
}

/// A circle has twelve edges at the least.
pub const MAX_TURN: f64 = 0.53;

/// The edges along one line, in its direction.
pub type Run = Vec<[usize; 2]>;
