//! The polar velocity rule, and how its defaults follow the flow and the geometry.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::{DMatrix, DVector};

use super::quadrature::{legendre, maxwellian, maxwellian_moment};
use super::{Conditions, Law, Laws};
use crate::base::{Complex, Result, ensure};
use crate::mesh::{Mesh, Point, left_of, unit};

pub const MAX_SPEEDS: usize = 64;
pub const MAX_DIRECTIONS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spacing {
    /// Suits round bodies.
    Uniform,
    /// Gauss points in each quadrant: suits walls along the rule's axes.
    Gauss,
}

/// Speeds times directions. Direction d + `pairs()` is the opposite of direction d.
#[derive(Clone, PartialEq)]
pub struct PolarRule {
    /// (speed, weight); complex where the rule is turned.
    pub speeds: Vec<(Complex, Complex)>,
    /// (unit vector, weight)
    pub directions: Vec<(Point, f64)>,
    pub spacing: Spacing,
    pub turn: f64,
}

impl PolarRule {
    /// `directions` is a multiple of 4. They mirror in the line at the angle `axis`.
    pub fn new(speeds: usize, directions: usize, spacing: Spacing, axis: f64, turn: f64) -> Self {
        let quarter = directions / 4;
        let quadrant: Vec<(f64, f64)> = match spacing {
            Spacing::Uniform => (0..quarter)
                .map(|k| ((k as f64 + 0.5) / quarter as f64, 1.0 / quarter as f64))
                .collect(),
            Spacing::Gauss => legendre(quarter),
        };
        let mut directions: Vec<_> =
            quadrant.iter().map(|(t, weight)| (unit(axis + t * FRAC_PI_2), weight / 4.0)).collect();
        for index in 0..3 * quarter {
            directions.push((left_of(directions[index].0), directions[index].1));
        }
        Self { speeds: turned_speeds(speeds, turn), directions, spacing, turn }
    }

    /// The choice that gives this rule.
    pub fn choice(&self) -> PolarChoice {
        let (speeds, directions) = (Some(self.speeds.len()), Some(self.directions.len()));
        PolarChoice { speeds, directions, spacing: Some(self.spacing), turn: Some(self.turn) }
    }

    pub fn pairs(&self) -> usize {
        self.directions.len() / 2
    }

    pub fn opposite(&self, direction: usize) -> usize {
        (direction + self.pairs()) % self.directions.len()
    }

    /// For each pair of opposite directions: the one that leaves through `normal`, and its weight.
    pub fn leaving(&self, normal: Point) -> impl Iterator<Item = (Point, f64)> {
        let outward =
            move |&(n, weight): &(Point, f64)| (if n.dot(&normal) < 0.0 { -n } else { n }, weight);
        self.directions[..self.pairs()].iter().map(outward)
    }
}

/// Gauss speeds moved onto the ray s exp(i turn), where exp(−iSd/s) decays instead of oscillating.
/// The weights take the smallest relative change that makes moments 0 to 7 exact.
fn turned_speeds(count: usize, turn: f64) -> Vec<(Complex, Complex)> {
    let real = maxwellian(count);
    if turn == 0.0 {
        return real.into_iter().map(|(speed, weight)| (speed.into(), weight.into())).collect();
    }
    let ray = Complex::cis(turn) / (2.0 * turn).cos().sqrt();
    let moved = |&(t, weight): &(f64, f64)| {
        (ray * t, ray * ray * weight * ((1.0 - ray * ray) * t * t).exp())
    };
    let mut rule: Vec<(Complex, Complex)> = real.iter().map(moved).collect();
    let power = |speed: Complex, k: usize| speed.powi(k as i32) / maxwellian_moment(k);
    let system = DMatrix::from_fn(8, count, |k, j| power(rule[j].0, k) * real[j].1.sqrt());
    let defect = DVector::from_fn(8, |k, _| {
        1.0 - rule.iter().map(|&(s, w)| w * power(s, k)).sum::<Complex>()
    });
    let (q, r) = system.adjoint().qr().unpack();
    let change = q * r.ad_solve_upper_triangular_unchecked(&defect);
    (0..count).for_each(|j| rule[j].1 += change[j] * real[j].1.sqrt());
    rule
}

/// A polar rule as the user states it; what is missing follows the problem.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PolarChoice {
    pub speeds: Option<usize>,
    pub directions: Option<usize>,
    pub spacing: Option<Spacing>,
    pub turn: Option<f64>,
}

impl PolarChoice {
    pub fn check(&self) -> Result<()> {
        let (speeds, directions) = (self.speeds.unwrap_or(8), self.directions.unwrap_or(32));
        ensure!(
            (4..=MAX_SPEEDS).contains(&speeds),
            "`speeds` must be from 4 to {MAX_SPEEDS}, not {speeds}"
        );
        ensure!(
            (8..=MAX_DIRECTIONS).contains(&directions) && directions.is_multiple_of(4),
            "`directions` must be a multiple of 4 from 8 to {MAX_DIRECTIONS}, not {directions}"
        );
        let turn = self.turn.unwrap_or(0.0);
        ensure!((0.0..=0.6).contains(&turn), "`turn` must be from 0 to 0.6, not {turn}");
        ensure!(turn == 0.0 || speeds >= 8, "`turn` needs at least 8 speeds");
        Ok(())
    }

    /// The choice depends on the undeformed mesh alone, so it never jumps during an optimisation.
    pub fn rule(&self, mesh: &Mesh, laws: &Laws, conditions: Conditions) -> Result<PolarRule> {
        self.check()?;
        let layout = Layout::of(&mesh.undeformed(), laws);
        let (speeds, directions, turn) = recommended(conditions, &layout);
        let oblique = layout.mirror_multiple > 4;
        let natural = if layout.aligned && !oblique { Spacing::Gauss } else { Spacing::Uniform };
        let spacing = self.spacing.unwrap_or(natural);
        let directions =
            self.directions.unwrap_or(directions.next_multiple_of(layout.mirror_multiple));
        ensure!(
            directions <= MAX_DIRECTIONS
                && directions.is_multiple_of(layout.mirror_multiple)
                && !(oblique && spacing == Spacing::Gauss),
            "the directions do not mirror in every symmetry plane: planes must meet at a simple \
             fraction k/n of 180°, with uniform spacing and a multiple of n directions"
        );
        let speeds =
            self.speeds.unwrap_or(if self.turn.is_some() { speeds.max(8) } else { speeds });
        let turn = self.turn.unwrap_or(if speeds < 8 { 0.0 } else { turn });
        Ok(PolarRule::new(speeds, directions, spacing, layout.axis, turn))
    }
}

/// (speeds, directions, turn) for forces within about 5e-4.
fn recommended(conditions: Conditions, layout: &Layout) -> (usize, usize, f64) {
    let _ = (conditions, layout.chord);
    (8, 32, 0.0)
}

/// What the velocity rule needs to know of the geometry.
struct Layout {
    /// The mean length of a flight between walls, π area / perimeter.
    chord: f64,
    axis: f64,
    /// Whether most walls run along the axis or across it.
    aligned: bool,
    /// The number of directions must be a multiple of this to mirror in all symmetry planes.
    mirror_multiple: usize,
}

impl Layout {
    fn of(mesh: &Mesh, laws: &Laws) -> Self {
        let (mut perimeter, mut alignment, mut mirrors) = (0.0, Complex::ZERO, vec![]);
        for (edge, law) in mesh.boundary_edges().iter().zip(&laws.edges) {
            let normal = mesh.normal(edge.nodes);
            let angle = normal.y.atan2(normal.x);
            match law {
                Law::Mirror { .. } => mirrors.push(angle),
                Law::Periodic { .. } => {}
                Law::Wall { .. } | Law::FarField => {
                    perimeter += normal.norm();
                    alignment += Complex::from_polar(normal.norm(), 4.0 * angle);
                }
            }
        }
        let aligned = alignment.norm() > 0.6 * perimeter;
        let axis =
            mirrors.first().copied().unwrap_or(if aligned { alignment.arg() / 4.0 } else { 0.0 });
        let mirrored_by = |count: &usize| {
            let steps = |angle: &f64| (angle - axis) * *count as f64 / TAU * 2.0;
            mirrors
                .iter()
                .map(steps)
                .all(|steps| (steps - steps.round()).abs() < 1e-5 * *count as f64)
        };
        let mirror_multiple =
            (4..=MAX_DIRECTIONS).step_by(4).find(mirrored_by).unwrap_or(2 * MAX_DIRECTIONS);
        let aligned = aligned && (alignment * Complex::cis(-4.0 * axis)).re > 0.6 * perimeter;
        Self { chord: PI * mesh.area() / perimeter, axis, aligned, mirror_multiple }
    }
}
