//! One direction through all cells, in upwind order.

use std::f64::consts::FRAC_1_SQRT_2;
use std::hint::black_box;
use std::ops::Range;

use rayon::prelude::*;

use super::blocks::{Shared, System};
use super::element::{BASIS, ELEMENT, Order, REVERSAL};
use super::kernel::{CellKernel, CellValues, NEXT, Passage, Speeds, Tally, Trace};
use super::transport::{CellMoments, Iterate, Transport};
use crate::base::Result;
use crate::kinetic::{Drive, EDGE_MODES, EdgeDrive, dot};
use crate::linalg::simd::{ComplexLanes, Lanes, prefetch};

/// What a sweep starts from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub x: Iterate<'a>,
    /// None for the homogeneous problem.
    pub drive: Option<&'a Drive>,
}

impl Source<'_> {
    pub fn edge_drive(&self, edge: usize) -> EdgeDrive {
        self.drive.map(|drive| drive.edges[edge]).unwrap_or_default()
    }
}

/// What a sweep yields.
enum Product<'a> {
    Outflow,
    Moments(&'a mut [Tally]),
    Distribution,
}

/// One thread's workspace.
pub struct Sweeper<'a, V> {
    pub transport: &'a Transport,
    pub zero: V,
    pub speeds: Vec<Speeds<V>>,
    /// By slot, then by vector of speeds.
    traces: Vec<Trace<V>>,
    /// By vector of speeds; after [`Self::keep`], by cell first.
    values: Vec<CellValues<V>>,
}

/// Runs `task` on fixed shares of the pairs of directions, in parallel. Up to 8 threads, the shares
/// and so the rounding of sums do not depend on the thread count.
pub fn over_pairs<T: Send>(
    transport: &Transport,
    task: impl Fn(Range<usize>) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let pairs = transport.rule.pairs();
    let shares = rayon::current_num_threads().max(8).min(pairs);
    (0..shares)
        .into_par_iter()
        .map(|k| task(k * pairs / shares..(k + 1) * pairs / shares))
        .collect()
}

impl<'a, V: Lanes> Sweeper<'a, V> {
    pub fn new(transport: &'a Transport, zero: V) -> Self {
        let groups = transport.rule.speeds.chunks(V::COUNT);
        let speeds: Vec<_> =
            groups.map(|speeds| Speeds::new(zero, speeds, transport.conditions)).collect();
        let slots = transport.schedules.iter().map(|schedule| schedule.slots).max().unwrap_or(0);
        let pair = [ComplexLanes::zero(zero); 2];
        let (traces, values) =
            (vec![[pair; EDGE_MODES]; slots * speeds.len()], vec![[pair; BASIS]; speeds.len()]);
        Self { transport, zero, speeds, traces, values }
    }

    /// Sweeps from the inflow that has been set, and adds the direction's moments to `tally`.
    pub fn accumulate(&mut self, direction: usize, from: &[CellMoments], tally: &mut [Tally]) {
        self.sweep(direction, from, Product::Moments(tally));
    }

    /// Sweeps, and keeps the distribution for [`Self::cell`].
    pub fn keep(&mut self, direction: usize, source: Source) {
        self.values.resize(self.transport.cells.len() * self.speeds.len(), self.values[0]);
        self.set_inflow(direction, source);
        self.sweep(direction, source.x.moments, Product::Distribution);
    }

    /// Sweeps from the inflow that has been set, only for what leaves the gas.
    pub fn find_outflow(&mut self, direction: usize, from: &[CellMoments]) {
        self.sweep(direction, from, Product::Outflow);
    }

    #[inline(always)]
    pub fn cell(&self, cell: usize) -> &[CellValues<V>] {
        &self.values[cell * self.speeds.len()..][..self.speeds.len()]
    }

    /// What left through a boundary edge in the last sweep, or what entered.
    #[inline(always)]
    pub fn boundary(&self, edge: usize) -> &[Trace<V>] {
        &self.traces[edge * self.speeds.len()..][..self.speeds.len()]
    }

    pub fn boundary_mut(&mut self, edge: usize) -> &mut [Trace<V>] {
        &mut self.traces[edge * self.speeds.len()..][..self.speeds.len()]
    }

    fn sweep(&mut self, direction: usize, from: &[CellMoments], product: Product) {
        match (self.transport.order, self.transport.rule.turn != 0.0) {
            (Order::Quadratic, false) => self.pass::<BASIS, false>(direction, from, product),
            (Order::Quadratic, true) => self.pass::<BASIS, true>(direction, from, product),
            (Order::Linear, _) => self.pass::<3, true>(direction, from, product),
        }
    }

    /// h = α ρᵣ + 2 u·c + (relayed part) on walls, and the prescribed state at the far field.
    pub fn set_inflow(&mut self, direction: usize, source: Source) {
        let Self { transport, zero, speeds, traces, .. } = self;
        let (n, pair) =
            (transport.rule.directions[direction].0, direction % transport.rule.pairs());
        let (zero, count) = (*zero, transport.rule.speeds.len());
        zero.accelerate(
            #[inline(always)]
            || {
                for (index, edge) in transport.edges.iter().enumerate() {
                    if edge.normal.dot(&n) >= 0.0 {
                        continue;
                    }
                    let drive = source.edge_drive(index);
                    for (group, Speeds { speed, .. }) in speeds.iter().enumerate() {
                        for (mode, target) in
                            traces[index * speeds.len() + group].iter_mut().enumerate()
                        {
                            let density = ComplexLanes::splat(
                                zero,
                                source.x.densities[index][mode] * edge.law.diffuse(),
                            );
                            let motion =
                                ComplexLanes::splat(zero, 2.0 * dot(&drive.velocity[mode], n));
                            let mut h =
                                [density.plus_product(*speed, motion), ComplexLanes::zero(zero)];
                            if mode == 0 {
                                let tau = ComplexLanes::splat(zero, drive.temperature);
                                let level =
                                    ComplexLanes::splat(zero, drive.density - drive.temperature);
                                h = [
                                    (h[0] + level).plus_product(*speed * *speed, tau),
                                    tau.scale(zero.splat(FRAC_1_SQRT_2)),
                                ];
                            }
                            for part in 0..2 {
                                if let Some(relay) = edge.relay {
                                    let relayed = &source.x.relayed
                                        [transport.relay_index(pair, relay, mode, part)..];
                                    let relayed =
                                        ComplexLanes::load(zero, &relayed[group * V::COUNT..count]);
                                    h[part] = h[part]
                                        .plus_scaled(zero.splat(edge.law.relayed()), relayed);
                                }
                                target[part] = h[part].scale(zero.splat(REVERSAL[mode]));
                            }
                        }
                    }
                }
            },
        );
    }

    fn pass<const N: usize, const TURNED: bool>(
        &mut self,
        direction: usize,
        from: &[CellMoments],
        mut product: Product,
    ) {
        let Self { transport, zero, speeds, traces, values } = self;
        let (zero, speeds, traces, values) = (*zero, &speeds[..], &mut traces[..], &mut values[..]);
        let (element, groups, pairs) = (&*ELEMENT, speeds.len(), transport.rule.pairs());
        let (n, share) = transport.rule.directions[direction];
        let steps = &transport.schedules[direction % pairs].steps;
        zero.accelerate(
            #[inline(always)]
            move || {
                let step_at = |position: usize| {
                    &steps[if direction < pairs { position } else { steps.len() - 1 - position }]
                };
                for position in 0..steps.len() {
                    let (step, next) = (
                        step_at(position),
                        step_at((position + 2).min(steps.len() - 1)).cell as usize,
                    );
                    let cell = step.cell as usize;
                    prefetch(&from[next]);
                    prefetch(&transport.cells[next]);
                    if let Product::Moments(moments) = &product {
                        prefetch(&moments[next]);
                    }
                    let passage = Passage::new(element, &transport.cells[cell], n);
                    let shared = Shared::new(
                        element,
                        &passage,
                        CellKernel::<N, TURNED>::project(zero, &from[cell], n, &passage),
                    );
                    let lone = step.slots[passage.lone_side] as usize * groups;
                    let [second, third] = NEXT[passage.lone_side];
                    let others =
                        [step.slots[second] as usize * groups, step.slots[third] as usize * groups];
                    let values = &mut values
                        [if let Product::Distribution = product { cell * groups } else { 0 }..]
                        [..groups];
                    for (group, (h, speeds)) in values.iter_mut().zip(speeds).enumerate() {
                        // Hoisted out of this short loop, the coefficients would only be spilled.
                        let (element, shared) = (black_box(element), black_box(&shared));
                        if passage.exits {
                            let inflow = [&traces[others[0] + group], &traces[others[1] + group]];
                            System::<V, N, TURNED, true>::solve(element, shared, speeds, inflow, h);
                            CellKernel::<N, TURNED>::lone_trace(
                                black_box(h),
                                &element.trace[0],
                                &mut traces[lone + group],
                            );
                        } else {
                            System::<V, N, TURNED, false>::solve(
                                element,
                                shared,
                                speeds,
                                [&traces[lone + group]; 2],
                                h,
                            );
                            for (k, slot) in others.into_iter().enumerate() {
                                if passage.shares[k] > 0.0 {
                                    CellKernel::<N, TURNED>::trace(
                                        black_box(h),
                                        &element.trace[k + 1],
                                        &mut traces[slot + group],
                                    );
                                }
                            }
                        }
                    }
                    match &mut product {
                        Product::Outflow => {}
                        Product::Moments(moments) => CellKernel::<N, TURNED>::add_moments(
                            &mut moments[cell],
                            values,
                            speeds,
                            (n, share),
                            &passage,
                        ),
                        Product::Distribution => {
                            for h in values {
                                CellKernel::<N, TURNED>::turn_back(h, &passage);
                            }
                        }
                    }
                }
            },
        );
    }
}
