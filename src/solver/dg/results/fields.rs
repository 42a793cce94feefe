//! All moments of a solution. Stress is not part of the iterate, so it takes one more sweep.

use std::ops::Range;

use super::state::State;
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::Node;
use crate::linalg::simd::{ComplexLanes, Kernel, Lanes};
use crate::mesh::grid::Local;
use crate::solver::dg::element::basis_value;
use crate::solver::dg::kernel::speeds::per_node;
use crate::solver::dg::sweep::{Sweeper, sum_over_pairs};

struct StressSweep<'a> {
    state: State<'a>,
    pairs: Range<usize>,
    monitor: &'a dyn Monitor,
}

impl Kernel for StressSweep<'_> {
    /// By cell, component and basis function.
    type Output = Result<Vec<Complex>>;

    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        let transport = self.state.transport;
        let (model, rule, basis) = (&transport.model, &transport.rule, transport.element.basis());
        let (components, mut sweeper) =
            (model.carried..model.moments.len(), Sweeper::new(transport, zero));
        let mut stress = vec![ZERO; transport.grid().cells.len() * components.len() * basis];
        for direction in self.pairs.flat_map(|pair| [pair, rule.opposite(pair)]) {
            self.monitor.check()?;
            self.state.recover(&mut sweeper, direction);
            let (n, share) = rule.directions[direction];
            let test = |moment: usize, batch: usize| {
                let function =
                    |node: &Node| model.function(moment, node.velocity(n))[batch % model.parts];
                per_node(zero, &rule.nodes[batch / model.parts * V::COUNT..], |node| {
                    function(node) * node.weight * share
                })
            };
            let batches =
                |moment: usize| (0..sweeper.batches()).map(|batch| test(moment, batch)).collect();
            let tests: Vec<Vec<_>> = components.clone().map(batches).collect();
            zero.accelerate(
                #[inline(always)]
                || {
                    for (cell, stress) in stress.chunks_mut(tests.len() * basis).enumerate() {
                        for (stress, tests) in stress.chunks_mut(basis).zip(&tests) {
                            for (half, stress) in
                                stress.as_chunks_mut::<2>().0.iter_mut().enumerate()
                            {
                                let [mut first, mut second] = [ComplexLanes::zero(zero); 2];
                                for (batch, &test) in tests.iter().enumerate() {
                                    let h = &sweeper.cell(cell, batch)[2 * half..];
                                    (first, second) = (
                                        first.plus_product(test, h[0]),
                                        second.plus_product(test, h[1]),
                                    );
                                }
                                let [first, second] = ComplexLanes::sums(first, second);
                                *stress = [stress[0] + first, stress[1] + second];
                            }
                        }
                    }
                },
            );
        }
        Ok(stress)
    }
}

/// A function that gives all the model's moments at a place in a cell.
pub fn moments(
    state: State,
    monitor: &dyn Monitor,
) -> Result<impl Fn(usize, Local) -> Vec<Complex>> {
    let (transport, carried) = (state.transport, state.next().moments);
    transport.require_kept(1)?;
    let sweep = |pairs| transport.simd.run(StressSweep { state, pairs, monitor });
    let stress = sum_over_pairs(transport, sweep, |sum, part| *sum += part)?;
    let (model, layout, basis) = (&transport.model, &transport.layout, transport.element.basis());
    Ok(move |cell: usize, point: Local| {
        let (rows, mut sums) = (&carried[layout.cell(cell)], vec![ZERO; model.moments.len()]);
        let stress = &stress[cell * (sums.len() - model.carried) * basis..];
        for a in 0..basis {
            let value = basis_value(a, point);
            for (moment, sum) in sums.iter_mut().enumerate() {
                let (row, place) = layout.entry(moment, a);
                let component = moment.checked_sub(model.carried);
                *sum +=
                    component.map_or_else(|| rows[row][place], |k| stress[k * basis + a]) * value;
            }
        }
        sums
    })
}
