//! The shape of a mode, at any point of its solid.

use std::sync::Arc;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::space::Space;
use super::structure::{Parity, Support};
use crate::base::text::significant;
use crate::base::{Result, ensure};
use crate::mesh::geometry::{BoxTree, separation};
use crate::mesh::grid::{Dimension, Face, Grid, Local};
use crate::mesh::solid::MirrorPlane;
use crate::mesh::{Point, Vector, nearest_on_segment};

/// Another mesh follows a curve with other chords, which stray by less than this share of the solid.
const STRAY: f64 = 0.03;

/// An amplitude below this, beside a clamp, goes on as rest.
const RESTING: f64 = 1e-3;

/// A [`Space`], with what finds its cells.
pub struct Located {
    pub space: Space,
    boxes: BoxTree<3>,
}

impl Located {
    pub fn new(space: Space) -> Self {
        let around = |cell: usize| {
            let corners = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 1.0]]
                .map(|local| space.elements[cell].point(local));
            [
                corners[0].inf(&corners[1]).inf(&corners[2]),
                corners[0].sup(&corners[1]).sup(&corners[2]),
            ]
        };
        Self { boxes: BoxTree::new((0..space.elements.len()).map(around)), space }
    }

    /// The point of a cell that is nearest.
    fn within(&self, cell: usize, point: Vector) -> Vector {
        let element = &self.space.elements[cell];
        let local = element.inverse * (point - element.origin);
        let height = element.origin.z + element.axes.m33 * local.z.clamp(0.0, 1.0);
        if local.x.min(local.y).min(1.0 - local.x - local.y) >= 0.0 {
            return point.xy().push(height);
        }
        let [a, b, c] =
            [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|local| element.point(local).xy());
        let on_sides = [[a, b], [b, c], [c, a]].map(|ends| nearest_on_segment(ends, point.xy()));
        let nearer = |a: Point, b: Point| {
            if (a - point.xy()).norm() < (b - point.xy()).norm() { a } else { b }
        };
        nearer(nearer(on_sides[0], on_sides[1]), on_sides[2]).push(height)
    }

    fn nearest(&self, point: Vector) -> usize {
        let (mut best, rounding) = ((f64::INFINITY, 0), 1e-12 * self.boxes.extent());
        self.boxes.least(
            f64::INFINITY,
            |corners| separation(corners, &[point; 2]),
            |cell, _| {
                let distance = (self.within(cell, point) - point).norm();
                best = if distance < best.0 { (distance, cell) } else { best };
                // Most points lie on a face, and the first cell that has them ends the search.
                if distance < rounding { 0.0 } else { distance }
            },
        );
        best.1
    }
}

pub struct Displacement {
    cells: Arc<Located>,
    coefficients: DMatrix<f64>,
    mirrors: Vec<(MirrorPlane, Parity)>,
}

/// Points of a prism, so many steps apart along each edge.
fn lattice(steps: usize) -> Vec<Local> {
    let all = (0..=steps).flat_map(|x| {
        (0..=steps - x).flat_map(move |y| (0..=steps.min(4)).map(move |z| (x, y, z)))
    });
    all.map(|(x, y, z)| {
        [x as f64 / steps as f64, y as f64 / steps as f64, z as f64 / steps.min(4) as f64]
    })
    .collect()
}

impl Displacement {
    /// Scaled to a largest amplitude of 1, whose largest component is positive. Also gives the factor.
    pub(super) fn normalised(
        cells: Arc<Located>,
        coefficients: DMatrix<f64>,
        mirrors: Vec<(MirrorPlane, Parity)>,
    ) -> (Self, f64) {
        let space = &cells.space;
        let peaks = |steps: usize, among: &[usize]| -> Vec<Vector> {
            let (points, terms) = (lattice(steps), &space.basis.terms);
            let values = DMatrix::from_fn(points.len(), terms.len(), |point, term| {
                terms[term].at(points[point])
            });
            let peak = |&cell: &usize| {
                let at_points = &values * space.gather(cell, &coefficients);
                largest(at_points.row_iter().map(|row| Vector::new(row[0], row[1], row[2])))
            };
            among.par_iter().map(peak).collect()
        };
        // A coarse lattice misses a crest by a few per cent at most, and the fine one by a thousandth of that.
        let mut among: Vec<usize> = (0..space.elements.len()).collect();
        let rough = peaks(4, &among);
        among.sort_by(|&a, &b| rough[b].norm().total_cmp(&rough[a].norm()));
        among.truncate(40);
        let peak = largest(peaks(24, &among).into_iter());
        let factor = peak.norm().recip().copysign(peak[peak.iamax()]);
        (Self { cells, coefficients: coefficients * factor, mirrors }, factor)
    }

    pub(super) fn aligned_with(&self, other: &Self) -> Option<Self> {
        let cosine = self.coefficients.normalize().dot(&other.coefficients.normalize());
        let coefficients = &self.coefficients * cosine.signum();
        (cosine.abs() > 0.99).then(|| Self {
            cells: self.cells.clone(),
            coefficients,
            mirrors: self.mirrors.clone(),
        })
    }

    /// The cells that were solved. Their images in [`Self::planes`] make the whole.
    pub fn grid(&self) -> &Grid {
        &self.cells.space.body.grid
    }

    pub fn planes(&self) -> Vec<MirrorPlane> {
        self.mirrors.iter().map(|mirror| mirror.0).collect()
    }

    /// Whether a face of the grid lies in one of those planes.
    pub fn is_cut(&self, face: &Face) -> bool {
        matches!(self.cells.space.body.support(face.boundary), Support::Cut(_))
    }

    pub fn coefficients(&self) -> &[f64] {
        self.coefficients.as_slice()
    }

    /// Just beyond the solid, the nearest cell's polynomial goes on.
    pub fn at(&self, given: Vector) -> Result<Vector> {
        ensure!(given.iter().all(|x| x.abs() < 1e100), "the point must be finite");
        let (mut point, mut signs) = (given, Vector::repeat(1.0));
        for &(plane, parity) in
            self.mirrors.iter().filter(|mirror| given[mirror.0.axis] < mirror.0.at)
        {
            (point, signs) = (plane.image(point), signs * parity.sign());
            signs[plane.axis] *= -1.0;
        }
        let (space, cell) = (&self.cells.space, self.cells.nearest(point));
        let (element, inside) = (&space.elements[cell], self.cells.within(cell, point));
        let value = |point: Vector| -> Vector {
            let local: Local = (element.inverse * (point - element.origin)).into();
            let terms = space.basis.terms.iter().zip(space.functions(cell));
            terms
                .map(|(term, function)| {
                    self.coefficients.fixed_view::<3, 1>(3 * function, 0) * term.at(local)
                })
                .sum()
        };
        let beyond = point - inside;
        if beyond.norm() > STRAY * self.cells.boxes.extent() {
            ensure!(
                value(inside).norm() < RESTING,
                "the mode has no value at {}, which is {} from its solid; give it only to that solid's faces",
                Dimension::Space.place(given),
                significant(beyond.norm(), 3)
            );
            return Ok(Vector::zeros());
        }
        // A polynomial holds only a tenth of its cell beyond it.
        let reach = (0.1 / (element.inverse * beyond).amax()).min(1.0);
        Ok(value(inside + beyond * reach).component_mul(&signs))
    }
}

fn largest(vectors: impl Iterator<Item = Vector>) -> Vector {
    vectors.fold(Vector::zeros(), |best, next| {
        if next.norm_squared() > best.norm_squared() { next } else { best }
    })
}
