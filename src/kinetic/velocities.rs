//! The polar velocity rule.

use std::f64::consts::{FRAC_PI_2, TAU};

use nalgebra::{DMatrix, DVector};

use super::quadrature::{legendre, maxwellian, maxwellian_moment};
use crate::base::{Complex, Result, ensure};
use crate::mesh::{Point, left_of, unit};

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
            Spacing::Gauss if quarter > 2 => gauss_quadrant(quarter),
            _ => (0..quarter)
                .map(|k| ((k as f64 + 0.5) / quarter as f64, 1.0 / quarter as f64))
                .collect(),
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

/// Gauss points, with weights adjusted so that cos 4θ has no mean: the viscosity depends on that.
fn gauss_quadrant(count: usize) -> Vec<(f64, f64)> {
    let rule = legendre(count);
    let mean = |power: i32| {
        rule.iter().map(|(t, weight)| weight * (TAU * t).cos().powi(power)).sum::<f64>()
    };
    let (first, second) = (mean(1), mean(2));
    rule.iter()
        .map(|&(t, weight)| {
            (t, weight * (second - first * (TAU * t).cos()) / (second - first * first))
        })
        .collect()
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
}
