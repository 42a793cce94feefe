//! What fluid equations exchange with the boundary laws.

use rayon::prelude::*;

use crate::base::{Complex, ZERO};
use crate::kinetic::HalfRange;
use crate::solver::dg::layout::Iterate;
use crate::solver::dg::sweep::add_lagged;
use crate::solver::dg::transport::Transport;

/// The traced moments, padded with zeros.
pub type TracedMoments = [Complex; 6];

/// The traced moments' functions at every velocity of the rule, if any face lags.
pub struct Equilibria {
    /// By direction, moment, part and node.
    values: Vec<Complex>,
    traced: usize,
    per_mode: usize,
}

impl Equilibria {
    pub fn new(transport: &Transport, traced: usize) -> Self {
        let (model, rule, mut values) = (&transport.model, &transport.rule, vec![]);
        for &(direction, _) in rule.directions.iter().filter(|_| transport.layout.all_lagged() > 0)
        {
            for (moment, part) in
                (0..traced).flat_map(|n| (0..model.parts).map(move |part| (n, part)))
            {
                values.extend(
                    rule.nodes
                        .iter()
                        .map(|node| model.function(moment, node.velocity(direction))[part]),
                );
            }
        }
        Self { values, traced, per_mode: transport.layout.per_mode }
    }

    /// For each traced moment.
    fn along(&self, direction: usize) -> impl Iterator<Item = &[Complex]> {
        self.values[direction * self.traced * self.per_mode..]
            .chunks(self.per_mode)
            .take(self.traced)
    }

    /// The traced moments that a change of a face's inflow carries into the gas, by mode.
    pub fn inflow(
        &self,
        transport: &Transport,
        fluxes: &HalfRange,
        face: usize,
        change: Iterate,
    ) -> Vec<TracedMoments> {
        let (outlet, rule, layout) = (&transport.outlets[face], &transport.rule, &transport.layout);
        let emitted = fluxes.emitted(outlet.normal, outlet.flux).map(|n| n * outlet.law.diffuse());
        let densities = change.densities[layout.modes(face)].iter();
        let mut inflow: Vec<TracedMoments> =
            densities.map(|density| emitted.map(|moment| density * moment)).collect();
        if !layout.lags(face) {
            return inflow;
        }
        let crossing: Vec<_> = rule
            .nodes
            .iter()
            .cycle()
            .take(self.per_mode)
            .map(|node| outlet.crossing(node))
            .collect();
        let mut weighted = vec![ZERO; self.per_mode];
        for pair in 0..rule.pairs() {
            let leaving = rule.leaving_one(pair, outlet.normal);
            let (direction, share) = rule.directions[leaving];
            let flux = share * direction.dot(&outlet.normal) * outlet.law.passed_on();
            for (inflow, change) in inflow
                .iter_mut()
                .zip(change.lagged[layout.lagged(pair, face)].chunks(self.per_mode))
            {
                weighted
                    .iter_mut()
                    .zip(change)
                    .zip(&crossing)
                    .for_each(|((target, h), weight)| *target = h * weight);
                for (sum, function) in inflow.iter_mut().zip(self.along(rule.opposite(leaving))) {
                    *sum +=
                        function.iter().zip(&weighted).map(|(e, h)| e * h).sum::<Complex>() * flux;
                }
            }
        }
        inflow
    }

    /// Adds to the lagged inflow the equilibrium with the moments `states`, which are given by the modes of all faces.
    pub fn add_lagged(
        &self,
        transport: &Transport,
        states: &[TracedMoments],
        lagged: &mut [Complex],
    ) {
        let layout = &transport.layout;
        let mut arriving = vec![ZERO; lagged.len()];
        arriving.par_chunks_mut(layout.lagged_per_pair().max(1)).enumerate().for_each(
            |(pair, arriving)| {
                for face in transport.lags() {
                    let leaving = transport.rule.leaving_one(pair, transport.outlets[face].normal);
                    let modes = arriving[layout.lagged(0, face)].chunks_mut(self.per_mode);
                    for (target, state) in modes.zip(&states[layout.modes(face)]) {
                        for (function, moment) in self.along(leaving).zip(state) {
                            target.iter_mut().zip(function).for_each(|(h, e)| *h += e * moment);
                        }
                    }
                }
            },
        );
        add_lagged(transport, &arriving, lagged);
    }
}
