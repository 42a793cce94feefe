//! Mirror planes whose inflow is no unknown of the iteration.
//!
//! A sweep takes the directions toward such a plane first, and hands their outflow to their images.
//! That serves every plane of a half or a quarter model, and one of each two that face each other.

use crate::kinetic::{Law, PolarRule};
use crate::mesh::Vector;
use crate::solver::medium::Medium;

/// Planes that a file has rounded by more than this angle are left to the iteration.
const EXACT: f64 = 1e-12;

/// Two on each axis.
const MOST_PLANES: usize = 6;

pub struct LoneMirror {
    /// Of unit length, out of the gas.
    pub normal: Vector,
    pub faces: Vec<usize>,
    /// For each direction of the rule.
    pub images: Vec<usize>,
}

impl LoneMirror {
    /// Those that stand at right angles to all other mirror planes, but for one that they face.
    /// The nearest to the plane that it faces comes first.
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
        // Of two pairs, the larger planes are the closer.
        let area =
            |faces: &[usize]| faces.iter().map(|&k| medium.grid.faces[k].normal.norm()).sum();
        let is_faced =
            |normal: Vector| planes.iter().any(|other| (other.0 + normal).norm() < EXACT);
        let closeness =
            |plane: &Self| if is_faced(plane.normal) { area(&plane.faces) } else { 0.0_f64 };
        let lone = |(index, (normal, faces)): (usize, &(Vector, Vec<usize>))| {
            let is_square = |(place, (other, _)): (usize, &(Vector, _))| match other.dot(normal) {
                _ if (other + normal).norm() < EXACT => index < place,
                cosine => place == index || cosine.abs() <= EXACT,
            };
            let image = |&(n, _): &(Vector, f64)| {
                let image = n - normal * (2.0 * n.dot(normal));
                let is_image = |(other, _): &(Vector, f64)| (other - image).norm() < 10.0 * EXACT;
                rule.directions.iter().position(is_image).filter(|_| n.dot(normal).abs() > EXACT)
            };
            let images = rule.directions.iter().map(image).collect::<Option<_>>()?;
            let plane = Self { normal: *normal, faces: faces.clone(), images };
            planes.iter().enumerate().all(is_square).then_some(plane)
        };
        let mut lone: Vec<Self> = planes.iter().enumerate().filter_map(lone).collect();
        lone.sort_by(|a, b| closeness(b).total_cmp(&closeness(a)));
        lone
    }

    /// Whether molecules of this direction come from the plane.
    pub fn sends(&self, direction: Vector) -> bool {
        direction.dot(&self.normal) < 0.0
    }
}
