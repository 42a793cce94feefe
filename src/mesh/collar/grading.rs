//! How the cells of a collar grow with their distance from the mesh.

#[derive(Clone, Copy)]
pub struct Grading {
    /// The distance at which the collar ends.
    pub reach: f64,
    /// Within this distance the flow has detail; beyond it, it is smooth.
    pub near: f64,
    /// A step outward over the distance already covered, within `near` and beyond it.
    pub growth: [f64; 2],
    /// The longest step that resolves sound.
    pub longest: f64,
    /// The most that an edge of a ring may turn, within `near` and beyond it.
    pub turn: [f64; 2],
    /// The least thickness of the layers that continue the flat cells of the mesh.
    pub thinnest: f64,
    /// The thickness of the viscous layer on a wall that goes on.
    pub wall_layer: f64,
    /// Cells between these distances are cut for a slow flow of a dense gas; see `mesher/crossed.rs`.
    pub crossed: [f64; 2],
}

impl Grading {
    /// The entry of `pair` that holds at this distance.
    pub(super) fn at(&self, pair: [f64; 2], distance: f64) -> f64 {
        pair[usize::from(distance > self.near)]
    }

    /// The distances of the rings or layers, from `first` to the reach. Each step is at least `least`.
    pub(super) fn distances(&self, first: f64, least: f64) -> Vec<f64> {
        let next = |&distance: &f64| {
            let step = (least + self.at(self.growth, distance) * distance).min(self.longest);
            // A remainder of under a third of a step is not worth a ring.
            (distance + step / 3.0 < self.reach).then_some(distance + step)
        };
        std::iter::successors(Some(first.min(self.longest)), next).collect()
    }
}
