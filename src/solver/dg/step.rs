//! One step of the conventional iteration: sweep all directions, then apply the boundary laws.

use std::ops::Range;

use rayon::prelude::*;

use super::element::REVERSAL;
use super::kernel::Tally;
use super::sweep::{Source, Sweeper, over_pairs};
use super::transport::{Modes, Transport};
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::{EDGE_MODES, Law, Velocity, dot};
use crate::linalg::simd::{ComplexLanes, Kernel, Lanes};
use crate::mesh::Point;

/// What leaves the gas through a boundary edge, by mode.
#[derive(Clone, Copy, Default)]
pub struct Outflow {
    /// Σ w (c·N) h
    pub mass: Modes,
    /// Σ w (c·N) 2c h
    pub momentum: [Velocity; EDGE_MODES],
}

pub struct Swept {
    /// The next iterate.
    pub x: Vec<Complex>,
    pub outflow: Vec<Outflow>,
    /// h − 2u·c leaving through each relay, laid out like the relayed inflow.
    pub arriving: Vec<Complex>,
    /// The relayed inflow of the sweep proper: that of the iterate, unless laps have changed it.
    pub entered: Vec<Complex>,
}

/// The sums over some of the directions.
struct Share {
    moments: Vec<Tally>,
    outflow: Vec<Outflow>,
    arriving: Vec<Complex>,
    entered: Vec<Complex>,
}

struct ShareSweep<'a> {
    transport: &'a Transport,
    source: Source<'a>,
    pairs: Range<usize>,
    monitor: &'a dyn Monitor,
}

impl Kernel for ShareSweep<'_> {
    type Output = Result<Share>;

    fn run<V: Lanes>(self, zero: V) -> Result<Share> {
        let Self { transport, source, pairs, monitor } = self;
        let mut sweeper = Sweeper::new(transport, zero);
        let mut share = Share {
            moments: vec![Tally::default(); transport.cells.len()],
            outflow: vec![Outflow::default(); transport.edges.len()],
            arriving: vec![ZERO; transport.relay_index(pairs.len(), 0, 0, 0)],
            entered: source.x.relayed[transport.relay_index(pairs.start, 0, 0, 0)
                ..transport.relay_index(pairs.end, 0, 0, 0)]
                .to_vec(),
        };
        for (local, pair) in pairs.enumerate() {
            for direction in [pair, transport.rule.opposite(pair)] {
                monitor.check()?;
                sweeper.set_inflow(direction, source);
                if transport.laps[pair] > 0 {
                    (0..transport.laps[pair]).for_each(|_| sweeper.lap(direction, source));
                    share.note_inflow(&sweeper, direction, local);
                }
                sweeper.accumulate(direction, source.x.moments, &mut share.moments);
                zero.accelerate(
                    #[inline(always)]
                    || share.collect_outflow(&sweeper, source, direction, local),
                );
            }
        }
        Ok(share)
    }
}

impl Share {
    fn note_inflow<V: Lanes>(&mut self, sweeper: &Sweeper<V>, direction: usize, pair: usize) {
        let (transport, count) = (sweeper.transport, sweeper.transport.rule.speeds.len());
        for edge in transport.reentries(direction) {
            let Some(relay) = transport.edges[edge].relay else { continue };
            for (group, trace) in sweeper.boundary(edge).iter().enumerate() {
                for (k, values) in trace.as_flattened().iter().enumerate() {
                    let at = transport.relay_index(pair, relay, k / 2, k % 2);
                    values
                        .scale(
                            sweeper
                                .zero
                                .splat(REVERSAL[k / 2] * transport.edges[edge].law.relayed()),
                        )
                        .store(&mut self.entered[at..][group * V::COUNT..count]);
                }
            }
        }
    }

    #[inline(always)]
    fn collect_outflow<V: Lanes>(
        &mut self,
        sweeper: &Sweeper<V>,
        source: Source,
        direction: usize,
        pair: usize,
    ) {
        let (transport, zero) = (sweeper.transport, sweeper.zero);
        let ((n, share), count) =
            (transport.rule.directions[direction], transport.rule.speeds.len());
        for (index, edge) in transport.edges.iter().enumerate() {
            let flux = share * edge.normal.dot(&n);
            if flux <= 0.0 {
                continue;
            }
            let velocity = source.edge_drive(index).velocity;
            for (mode, velocity) in velocity.iter().enumerate() {
                let [mut mass, mut momentum] = [ComplexLanes::zero(zero); 2];
                for (group, (trace, speeds)) in
                    sweeper.boundary(index).iter().zip(&sweeper.speeds).enumerate()
                {
                    let [a, b] = trace[mode];
                    let carried = speeds.weight * speeds.speed * a;
                    (mass, momentum) =
                        (mass + carried, momentum.plus_product(speeds.speed, carried));
                    let Some(relay) = edge.relay else { continue };
                    let relative = a.minus_product(
                        speeds.speed,
                        ComplexLanes::splat(zero, 2.0 * dot(velocity, n)),
                    );
                    for (part, values) in [relative, b].into_iter().enumerate() {
                        let at = transport.relay_index(pair, relay, mode, part);
                        values.store(&mut self.arriving[at..][group * V::COUNT..count]);
                    }
                }
                let [mass, momentum] = ComplexLanes::sums(mass, momentum);
                self.outflow[index].mass[mode] += mass * flux;
                self.outflow[index].momentum[mode] += n.map(|n| momentum * (2.0 * n * flux));
            }
        }
    }
}

impl Transport {
    pub fn step(&self, source: Source, monitor: &dyn Monitor) -> Result<Swept> {
        let shares = over_pairs(self, |pairs| {
            self.simd.run(ShareSweep { transport: self, source, pairs, monitor })
        })?;
        let mut x = self.zeros();
        let next = self.parts_mut(&mut x);
        next.moments.par_iter_mut().enumerate().with_min_len(256).for_each(|(cell, sum)| {
            for share in &shares {
                for (sum, pairs) in sum.iter_mut().zip(&share.moments[cell]) {
                    for (m, pair) in pairs.iter().enumerate() {
                        sum[m] += Complex::new(pair[0], pair[1]);
                        sum[m + 3] += Complex::new(pair[2], pair[3]);
                    }
                }
            }
        });
        let mut outflow = vec![Outflow::default(); self.edges.len()];
        for (index, (edge, sum)) in self.edges.iter().zip(&mut outflow).enumerate() {
            let velocity = source.edge_drive(index).velocity;
            for (mode, velocity) in velocity.iter().enumerate().take(self.order.edge_modes()) {
                sum.mass[mode] = shares.iter().map(|share| share.outflow[index].mass[mode]).sum();
                sum.momentum[mode] =
                    shares.iter().map(|share| share.outflow[index].momentum[mode]).sum();
                // ρᵣ makes the discrete net flux of h − 2u·c vanish.
                if edge.law.diffuse() > 0.0 {
                    next.densities[index][mode] =
                        (sum.mass[mode] - dot(velocity, edge.normal) / 2.0) / edge.flux;
                }
            }
        }
        let joined =
            |part: fn(&Share) -> &[Complex]| shares.iter().map(part).collect::<Vec<_>>().concat();
        let (arriving, entered) = (joined(|share| &share.arriving), joined(|share| &share.entered));
        self.add_relayed(&arriving, next.relayed);
        Ok(Swept { x, outflow, arriving, entered })
    }

    /// Reflects what arrives at each relay, or hands it to the periodic twin.
    pub fn add_relayed(&self, arriving: &[Complex], relayed: &mut [Complex]) {
        let block = self.relay_block();
        relayed.par_chunks_mut(block).enumerate().with_min_len(64).for_each(|(index, target)| {
            let (pair, relay) = (index / self.relays.len(), index % self.relays.len());
            let from = |pair: usize, relay: usize| {
                &arriving[self.relay_index(pair, relay, 0, 0)..][..block]
            };
            if let Some(reflection) = &self.relays[relay].reflection {
                for (other, &factor) in reflection
                    .row(pair)
                    .iter()
                    .enumerate()
                    .filter(|(_, factor)| factor.abs() > 1e-14)
                {
                    target
                        .iter_mut()
                        .zip(from(other, relay))
                        .for_each(|(sum, value)| *sum += value * factor);
                }
            } else if let Law::Periodic { twin } = self.edges[self.relays[relay].edge].law
                && let Some(twin) = self.edges[twin].relay
            {
                for (k, (sum, value)) in target.iter_mut().zip(from(pair, twin)).enumerate() {
                    *sum += value * REVERSAL[k * EDGE_MODES / block];
                }
            }
        });
    }

    /// Calls `visit(flux weight, speed, leaving direction, [index of a, of b])` for each velocity
    /// of one mode of a relay.
    pub fn for_each_relayed(
        &self,
        relay: usize,
        mode: usize,
        mut visit: impl FnMut(Complex, Complex, Point, [usize; 2]),
    ) {
        let normal = self.edges[self.relays[relay].edge].normal;
        for (pair, &(n, share)) in self.relays[relay].leaving.iter().enumerate() {
            let starts = [0, 1].map(|part| self.relay_index(pair, relay, mode, part));
            for (k, &(speed, weight)) in self.rule.speeds.iter().enumerate() {
                visit(
                    weight * speed * (share * n.dot(&normal)),
                    speed,
                    n,
                    starts.map(|start| start + k),
                );
            }
        }
    }
}
