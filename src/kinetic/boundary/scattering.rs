//! A wall with its own accommodation for the motion along it and across it.
//!
//! What arrives is projected on a few functions that are orthonormal in the flux, and the wall emits
//! a share of each. The shares are the first eigenvalues of Cercignani and Lampis's kernel. The
//! functions are made orthonormal under the rule itself, so that mass and reciprocity are exact.

use crate::base::Complex;
use crate::kinetic::model::Parts;
use crate::kinetic::{Model, PolarRule, Velocity, dot};
use crate::mesh::Vector;
use crate::mesh::grid::Dimension;

/// All but the density. Values are by pair of directions, part and node.
pub struct Scattering {
    /// w c·N for the velocities that leave the gas.
    flux: Vec<Complex>,
    /// At those velocities, each with the factor by which their opposites carry it back.
    functions: Vec<(Vec<Complex>, f64)>,
    per_pair: usize,
}

impl Scattering {
    /// The directions that leave are those of `facing`, which `normal` may differ from a little.
    pub fn new(
        (model, rule): (&Model, &PolarRule),
        [tangential, across]: [f64; 2],
        [facing, normal]: [Vector; 2],
    ) -> Self {
        let tabulate = |function: &dyn Fn(Velocity) -> Parts| -> Vec<Complex> {
            let along = |(direction, _): (Vector, f64)| {
                let nodes = move |part: usize| {
                    rule.nodes.iter().map(move |node| function(node.velocity(direction))[part])
                };
                (0..model.parts).flat_map(nodes)
            };
            rule.leaving(facing).flat_map(along).collect()
        };
        let per_pair = model.parts * rule.nodes.len();
        let along = |(direction, share): (Vector, f64)| {
            let share = if direction.dot(&normal) > 0.0 { share } else { 0.0 };
            let nodes = rule.nodes.iter().cycle().take(per_pair);
            nodes.map(move |node| node.weight * dot(&node.velocity(direction), normal) * share)
        };
        let flux = rule.leaving(facing).flat_map(along).collect();
        let mut wall = Self { flux, functions: vec![], per_pair };

        let unit = normal.normalize();
        let first = if unit.z == 0.0 { Vector::z().cross(&unit) } else { Vector::x() };
        let second = (model.dimension == Dimension::Space).then(|| unit.cross(&first));
        let normal_energy = |c: Velocity| Parts::x() * dot(&c, unit).powi(2);
        wall.push(tabulate(&|_| Parts::x()), 0.0);
        for tangent in [first].into_iter().chain(second) {
            wall.push(tabulate(&|c| Parts::x() * dot(&c, tangent)), tangential - 1.0);
        }
        wall.push(tabulate(&normal_energy), 1.0 - across);
        let translation = |c: Velocity| model.energies(c)[..2].iter().sum();
        wall.push(tabulate(&translation), (1.0 - tangential).powi(2));
        if !model.molecule.is_monatomic() {
            wall.push(tabulate(&|c| model.energies(c)[2]), 1.0 - across);
        }
        wall.functions.retain(|&(_, factor)| factor != 0.0);
        wall
    }

    fn product(&self, first: &[Complex], second: &[Complex]) -> Complex {
        self.flux.iter().zip(first).zip(second).map(|((flux, a), b)| flux * a * b).sum()
    }

    /// Adds what `values` has besides the functions so far.
    fn push(&mut self, mut values: Vec<Complex>, factor: f64) {
        for (known, _) in &self.functions {
            let overlap = self.product(known, &values);
            values.iter_mut().zip(known).for_each(|(value, known)| *value -= overlap * known);
        }
        let norm = self.product(&values, &values).sqrt();
        values.iter_mut().for_each(|value| *value /= norm);
        self.functions.push((values, factor));
    }

    /// How much of each function the wall emits, given what arrives along each pair.
    pub fn amplitudes<'a>(&self, arriving: impl Fn(usize) -> &'a [Complex]) -> Vec<Complex> {
        let amplitude = |(values, factor): &(Vec<Complex>, f64)| {
            let pairs = values.chunks(self.per_pair).zip(self.flux.chunks(self.per_pair));
            let terms = pairs.enumerate().flat_map(|(pair, (values, flux))| {
                values.iter().zip(flux).zip(arriving(pair)).map(|((a, flux), b)| a * flux * b)
            });
            terms.sum::<Complex>() * factor
        };
        self.functions.iter().map(amplitude).collect()
    }

    /// Adds the inflow along one pair.
    pub fn emit(&self, amplitudes: &[Complex], pair: usize, inflow: &mut [Complex]) {
        for ((values, _), amplitude) in self.functions.iter().zip(amplitudes) {
            let terms = inflow.iter_mut().zip(&values[pair * self.per_pair..]);
            terms.for_each(|(sum, value)| *sum += amplitude * value);
        }
    }

    /// Σ w (c·N) `test`(c) · inflow(−c), over the velocities that leave.
    pub fn exchange<'a>(
        &self,
        test: impl Fn(usize) -> &'a [Complex],
        arriving: impl Fn(usize) -> &'a [Complex],
    ) -> Complex {
        let pairs = self.amplitudes(test).into_iter().zip(self.amplitudes(arriving));
        pairs.zip(&self.functions).map(|((a, b), (_, factor))| a * b / factor).sum()
    }
}
