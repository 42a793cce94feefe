//! What fluid equations exchange with the boundary laws.

use rayon::prelude::*;

use crate::base::{Complex, ZERO};
use crate::kinetic::HalfRange;
use crate::solver::dg::layout::Iterate;
use crate::solver::dg::sweep::add_relayed;
use crate::solver::dg::transport::Transport;

/// The traced moments, padded with zeros.
pub type State = [Complex; 6];

/// The traced moments' functions at every velocity of the rule, if any face relays.
pub struct Equilibria {
    /// By direction, moment, part and node.
    values: Vec<Complex>,
    traced: usize,
    strand: usize,
}

impl Equilibria {
    pub fn new(transport: &Transport, traced: usize) -> Self {
        let (model, rule, mut values) = (&transport.model, &transport.rule, vec![]);
        for &(direction, _) in rule.directions.iter().filter(|_| transport.layout.all_relayed() > 0)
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
        Self { values, traced, strand: transport.layout.strand }
    }

    /// For each traced moment.
    fn along(&self, direction: usize) -> impl Iterator<Item = &[Complex]> {
        self.values[direction * self.traced * self.strand..].chunks(self.strand).take(self.traced)
    }

    /// The traced moments that a change of a face's inflow carries into the gas, by mode.
    pub fn inflow(
        &self,
        transport: &Transport,
        fluxes: &HalfRange,
        face: usize,
        change: Iterate,
    ) -> Vec<State> {
        let (outlet, rule, layout) = (&transport.outlets[face], &transport.rule, &transport.layout);
        let emitted = fluxes.emitted(outlet.normal, outlet.flux).map(|n| n * outlet.law.diffuse());
        let densities = change.densities[layout.modes(face)].iter();
        let mut inflow: Vec<State> =
            densities.map(|density| emitted.map(|moment| density * moment)).collect();
        if !layout.relays(face) {
            return inflow;
        }
        let crossing: Vec<_> =
            rule.nodes.iter().cycle().take(self.strand).map(|node| outlet.crossing(node)).collect();
        let mut weighted = vec![ZERO; self.strand];
        for pair in 0..rule.pairs() {
            let leaving = rule.leaving_one(pair, outlet.normal);
            let (direction, share) = rule.directions[leaving];
            let flux = share * direction.dot(&outlet.normal) * outlet.law.relayed();
            for (inflow, change) in inflow
                .iter_mut()
                .zip(change.relayed[layout.relayed(pair, face)].chunks(self.strand))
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

    /// Relays the equilibrium with the moments `states`, which are given by the modes of all faces.
    pub fn relay(&self, transport: &Transport, states: &[State], relayed: &mut [Complex]) {
        let layout = &transport.layout;
        let mut arriving = vec![ZERO; relayed.len()];
        arriving.par_chunks_mut(layout.relayed_per_pair().max(1)).enumerate().for_each(
            |(pair, arriving)| {
                for face in transport.relays() {
                    let leaving = transport.rule.leaving_one(pair, transport.outlets[face].normal);
                    let modes = arriving[layout.relayed(0, face)].chunks_mut(self.strand);
                    for (target, state) in modes.zip(&states[layout.modes(face)]) {
                        for (function, moment) in self.along(leaving).zip(state) {
                            target.iter_mut().zip(function).for_each(|(h, e)| *h += e * moment);
                        }
                    }
                }
            },
        );
        add_relayed(transport, &arriving, relayed);
    }
}
