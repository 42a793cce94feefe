//! Mirror planes that no other faces, as those of a half or a quarter model.
//!
//! No molecule meets such a plane twice. So a sweep takes the directions toward it first, and hands
//! their outflow to their images. That inflow is then no unknown of the iteration.

use crate::kinetic::{Law, PolarRule};
use crate::mesh::Vector;
use crate::solver::medium::Medium;

/// Planes that a file has rounded by more than this angle are left to the iteration.
const EXACT: f64 = 1e-12;

/// Two on each axis.
const MOST_PLANES: usize = 6;

pub struct LoneMirror {
    /// Of unit length, out of the gas.
    normal: Vector,
    pub faces: Vec<usize>,
    /// For each direction of the rule.
    pub images: Vec<usize>,
}

impl LoneMirror {
    /// Those that stand at right angles to all other mirror planes.
    pub fn all(medium: &Medium, rule: &PolarRule) -> Vec<Self> {
        let mut planes: Vec<(Vector, Vec<usize>)> = vec![];
        let laws = medium.laws.faces.iter().enumerate();
        for (face, _) in laws.filter(|(_, law)| matches!(law, Law::Mirror { .. })) {
            let normal = medium.grid.faces[face].normal.normalize();
            match planes.iter().position(|plane| (plane.0 - normal).norm() < EXACT) {
                Some(known) => planes[known].1.push(face),
                None if planes.len() < MOST_PLANES => planes.push((normal, vec![face])),
                None => return vec![],
            }
        }
        let lone = |(normal, faces): &(Vector, Vec<usize>)| {
            let askew = planes.iter().filter(|other| other.0.dot(normal).abs() > EXACT).count();
            let image = |&(n, _): &(Vector, f64)| {
                let image = n - normal * (2.0 * n.dot(normal));
                let is_image = |(other, _): &(Vector, f64)| (other - image).norm() < 10.0 * EXACT;
                rule.directions.iter().position(is_image).filter(|_| n.dot(normal).abs() > EXACT)
            };
            let images = rule.directions.iter().map(image).collect::<Option<_>>()?;
            (askew == 1).then(|| Self { normal: *normal, faces: faces.clone(), images })
        };
        planes.iter().filter_map(lone).collect()
    }

    /// Whether molecules of this direction come from the plane.
    pub fn sends(&self, direction: Vector) -> bool {
        direction.dot(&self.normal) < 0.0
    }
}
