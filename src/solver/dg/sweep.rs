//! One direction through all cells, in upwind order.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use rayon::prelude::*;

use super::element::{BASIS, ELEMENT, Order, REVERSAL};
use super::kernel::{CellKernel, CellValues, Speeds, Trace};
use super::transport::{CellMoments, Iterate, Transport};
use crate::base::Result;
use crate::kinetic::{Drive, EDGE_MODES, EdgeDrive, dot};
use crate::linalg::simd::{ComplexLanes, Lanes};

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

    /// Sweeps, and adds the direction's moments to `moments`.
    pub fn accumulate(&mut self, direction: usize, source: Source, moments: &mut [CellMoments]) {
        self.sweep(direction, source, Some(moments));
    }

    /// Sweeps, and keeps the distribution for [`Self::cell`].
    pub fn keep(&mut self, direction: usize, source: Source) {
        self.values.resize(self.transport.cells.len() * self.speeds.len(), self.values[0]);
        self.sweep(direction, source, None);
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

    fn sweep(&mut self, direction: usize, source: Source, moments: Option<&mut [CellMoments]>) {
        self.set_inflow(direction, source);
        let from = source.x.moments;
        match (self.transport.order, self.transport.rule.turn != 0.0) {
            (Order::Quadratic, false) => self.pass::<BASIS, false>(direction, from, moments),
            (Order::Quadratic, true) => self.pass::<BASIS, true>(direction, from, moments),
            (Order::Linear, _) => self.pass::<3, true>(direction, from, moments),
        }
    }

    /// h = α ρᵣ + 2 u·c + (relayed part) on walls, and the prescribed state at the far field.
    fn set_inflow(&mut self, direction: usize, source: Source) {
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
        mut moments: Option<&mut [CellMoments]>,
    ) {
        let Self { transport, zero, speeds, traces, values } = self;
        let (speeds, traces, values) = (&speeds[..], &mut traces[..], &mut values[..]);
        let (element, groups, pairs) = (&*ELEMENT, speeds.len(), transport.rule.pairs());
        let (n, share) = transport.rule.directions[direction];
        let steps = &transport.schedules[direction % pairs].steps;
        zero.accelerate(
            #[inline(always)]
            move || {
                for position in 0..steps.len() {
                    let step = steps
                        [if direction < pairs { position } else { steps.len() - 1 - position }];
                    let cell = step.cell as usize;
                    let (normals, inverse) =
                        (&transport.cells[cell].normals, transport.cells[cell].area.recip());
                    let flux = [
                        normals[0].dot(&n) * inverse,
                        normals[1].dot(&n) * inverse,
                        normals[2].dot(&n) * inverse,
                    ];
                    let matrix = CellKernel::<N, TURNED>::matrix(element, flux);
                    let along = CellKernel::<N, TURNED>::project(&from[cell], n);
                    let values =
                        &mut values[if moments.is_some() { 0 } else { cell * groups }..][..groups];
                    for (group, (h, speeds)) in values.iter_mut().zip(speeds).enumerate() {
                        CellKernel::<N, TURNED>::set_gain(h, speeds, &along);
                        for (side, &flux) in flux.iter().enumerate() {
                            if flux < 0.0 {
                                let trace = &traces[step.slots[side] as usize * groups + group];
                                CellKernel::<N, TURNED>::add_inflow(
                                    h,
                                    &element.trace[side],
                                    -flux,
                                    trace,
                                );
                            }
                        }
                        CellKernel::<N, TURNED>::solve(h, &matrix, speeds);
                        for (side, &flux) in flux.iter().enumerate() {
                            if flux > 0.0 {
                                traces[step.slots[side] as usize * groups + group] =
                                    CellKernel::<N, TURNED>::trace(h, &element.trace[side]);
                            }
                        }
                    }
                    if let Some(moments) = &mut moments {
                        CellKernel::<N, TURNED>::add_moments(
                            &mut moments[cell],
                            values,
                            speeds,
                            n,
                            share,
                        );
                    }
                }
            },
        );
    }
}
