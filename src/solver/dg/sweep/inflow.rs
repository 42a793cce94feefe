//! What enters the gas at the start of a sweep.

use super::source::SweepSource;
use super::sweeper::Sweeper;
use crate::base::ZERO;
use crate::kinetic::Node;
use crate::linalg::simd::{ComplexLanes, Summable};
use crate::solver::dg::kernel::speeds::per_node;

impl<V: Summable> Sweeper<'_, V> {
    /// h = α ρᵣ + 2 u·c + (lagged part) on walls, and the prescribed state at the far field.
    pub fn set_inflow(&mut self, direction: usize, source: SweepSource) {
        let (transport, zero, batches) = (self.transport, self.zero, self.batches());
        let (rule, layout, parts) = (&transport.rule, &transport.layout, transport.model.parts);
        let (n, pair) = (rule.directions[direction].0, direction % rule.pairs());
        let (speeds, boundary) = (&self.speeds, &mut self.work.boundary);
        let entering = || {
            transport
                .outlets
                .iter()
                .enumerate()
                .filter(move |(_, outlet)| outlet.normal.dot(&n) < 0.0)
        };
        zero.accelerate(
            #[inline(always)]
            || {
                for (face, outlet) in entering() {
                    let lagged = &source.x.lagged[layout.lagged(pair, face)];
                    let factor = zero.splat(outlet.law.passed_on());
                    for (mode, index) in layout.modes(face).enumerate() {
                        let density = ComplexLanes::splat(
                            zero,
                            source.x.densities[index] * outlet.law.diffuse(),
                        );
                        let target = &mut boundary[index * batches..][..batches];
                        for (group, (target, speeds)) in
                            target.chunks_mut(parts).zip(speeds).enumerate()
                        {
                            target[0] = match source.drive {
                                Some(drive) => {
                                    density + speeds.twice_dot(&drive.faces[face].velocity[mode], n)
                                }
                                None => density,
                            };
                            target[1..].fill(ComplexLanes::zero(zero));
                            if lagged.is_empty() {
                                continue;
                            }
                            for (part, target) in target.iter_mut().enumerate() {
                                let values =
                                    &lagged[transport.in_batch([mode, part, group], V::COUNT)];
                                *target =
                                    target.plus_scaled(factor, ComplexLanes::load(zero, values));
                            }
                        }
                    }
                }
            },
        );
        source.mirrored.inspect(|mirrored| mirrored.reflect(self, direction));
        for (face, state) in source
            .drive
            .iter()
            .flat_map(|drive| entering().map(|(face, _)| (face, &drive.faces[face])))
        {
            if state.density == ZERO && state.temperature == ZERO {
                continue;
            }
            for (batch, target) in self.boundary_mut(face)[..batches].iter_mut().enumerate() {
                let (nodes, part) = (&rule.nodes[batch / parts * V::COUNT..], batch % parts);
                let density = if part == 0 { state.density } else { ZERO };
                let warmed = |node: &Node| transport.model.warmed(node.velocity(n))[part];
                *target = *target
                    + per_node(zero, nodes, |node| density + state.temperature * warmed(node));
            }
        }
    }
}
