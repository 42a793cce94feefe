//! From a sweep's change to the synthetic equations, and from their solution back to the iterate.

use std::array::from_fn;
use std::sync::Arc;

use rayon::prelude::*;

use super::Synthetic;
use super::local::TraceCoupling;
use crate::base::{Complex, ZERO};
use crate::linalg::Prefetch;
use crate::linalg::simd::accelerated;
use crate::mesh::Across;
use crate::solver::dg::element::{BASIS, TriangleModes};
use crate::solver::dg::equilibria::{Equilibria, TracedMoments};
use crate::solver::dg::layout::Iterate;
use crate::solver::dg::transport::Transport;

/// Cells in one task.
const BATCH: usize = 32;

/// A function in a cell, in threes: a cell's basis always has a multiple of three.
type Threes = [[Complex; 3]; BASIS / 3];

/// The synthetic equations, as one velocity rule meets them.
pub struct SyntheticCorrector<'a> {
    transport: &'a Transport,
    synthetic: Arc<Synthetic>,
    equilibria: Equilibria,
    /// The couplings of the moments that are carried but not traced, such as the heat flux. Those
    /// that share a slope stand together.
    carried: Vec<Vec<TraceCoupling>>,
    /// The most unknowns of any cell.
    stride: usize,
}

impl<'a> SyntheticCorrector<'a> {
    pub fn new(transport: &'a Transport, synthetic: Arc<Synthetic>) -> Self {
        let Synthetic { equations, traces, .. } = &*synthetic;
        let slope = |coupling: &TraceCoupling| (coupling.axis, coupling.traced);
        let mut carried = equations.couplings.clone();
        carried.retain(|coupling| coupling.moment < transport.model.carried);
        carried.sort_by_key(slope);
        let scalars = traces.cells.iter().map(|unknowns| unknowns.count()).max().unwrap_or(1);
        Self {
            transport,
            equilibria: Equilibria::new(transport, equations.traced),
            carried: carried.chunk_by(|a, b| slope(a) == slope(b)).map(<[_]>::to_vec).collect(),
            stride: scalars * equations.traced,
            synthetic,
        }
    }

    /// Turns the change that a sweep made into the whole update.
    pub fn correct(&self, change: &mut [Complex]) {
        let Synthetic { equations, traces, cells, factors, .. } = &*self.synthetic;
        let (traced, layout) = (equations.traced, &self.transport.layout);
        let mut locals = vec![ZERO; cells.len() * self.stride];
        let each = locals.par_chunks_mut(self.stride).enumerate().with_min_len(BATCH);
        each.for_each(|(cell, local)| {
            let local = &mut local[..traced * traces.cells[cell].count()];
            cells[cell].wait().panel.expect_forward();
            accelerated(
                #[inline(always)]
                || self.set_right_side(cell, layout.parts(change), local),
            );
            cells.get(cell + 1).inspect(|next| next.wait().expect_gradient());
            cells[cell].wait().panel.forward(local);
        });

        let mut solution = vec![ZERO; traces.count * traced];
        for (unknowns, local) in traces.cells.iter().zip(locals.chunks(self.stride)) {
            let parts = local[traced * unknowns.basis.len()..].chunks(traced);
            for (&(_, trace), part) in unknowns.traces.iter().zip(parts) {
                solution[trace * traced..].iter_mut().zip(part).for_each(|(sum, x)| *sum += x);
            }
        }
        factors.solve(&mut solution);

        let update = layout.parts_mut(change);
        let each =
            locals.par_chunks_mut(self.stride).zip(update.moments.par_chunks_mut(layout.rows));
        each.enumerate().with_min_len(BATCH).for_each(|(cell, (local, rows))| {
            let unknowns = &traces.cells[cell];
            let local = &mut local[..traced * unknowns.count()];
            let parts = local[traced * unknowns.basis.len()..].chunks_mut(traced);
            for (&(_, trace), part) in unknowns.traces.iter().zip(parts) {
                part.copy_from_slice(&solution[trace * traced..][..traced]);
            }
            cells[cell].wait().expect_gradient();
            cells[cell].wait().panel.backward(local);
            cells.get(cell + 1).inspect(|next| next.wait().panel.expect_backward());
            accelerated(
                #[inline(always)]
                || self.add_correction(cell, local, rows),
            );
        });
        if !update.lagged.is_empty() {
            self.equilibria.add_lagged(
                self.transport,
                &self.on_lagged_faces(&locals),
                update.lagged,
            );
        }
    }

    /// Adds to the walls' densities what arrives of the error that [`Self::correct`] has found,
    /// which is the `update` less the sweep's own `change` of the moments.
    pub fn correct_walls(&self, change: impl Fn(usize, usize) -> Complex, update: &mut [Complex]) {
        let (transport, equations) = (self.transport, &self.synthetic.equations);
        let (layout, update) = (&transport.layout, transport.layout.parts_mut(update));
        for (index, (face, outlet)) in
            transport.grid().faces.iter().zip(&transport.outlets).enumerate()
        {
            if outlet.law.diffuse() == 0.0 {
                continue;
            }
            let arriving = equations.fluxes.emitted(-outlet.normal, outlet.flux);
            let error = |moment: usize, a: usize| {
                let (row, place) = layout.entry(moment, a);
                let row = layout.cell(face.cell).start + row;
                update.moments[row][place] - change(row, place)
            };
            for (mode, at) in transport.resolved_modes(index) {
                for &(a, factor) in &transport.element.sides[face.side].trace[mode] {
                    let mass: Complex =
                        (0..equations.traced).map(|n| error(n, a) * arriving[n]).sum();
                    update.densities[at] += mass * (factor / outlet.flux);
                }
            }
        }
    }

    /// ν κ / rate: how much of a carried moment its own residual drives.
    fn response(&self, cell: usize, moment: usize) -> Complex {
        self.transport.conditions.collision_rate() * self.transport.model.moments[moment].gain
            / self.synthetic.equations.relaxation(self.transport, cell, moment)
    }

    /// The weak gradient along an axis, for each scalar unknown.
    fn slopes(&self, cell: usize, axis: usize) -> impl Iterator<Item = &[[f64; 3]]> {
        let unknowns = &self.synthetic.traces.cells[cell];
        let all = self.synthetic.cells[cell].wait().gradient.as_slice().as_chunks().0;
        let threes = unknowns.basis.len() / 3;
        all[axis * threes * unknowns.count()..].chunks_exact(threes)
    }

    /// By scalar unknown and traced moment. Rows carry their parity.
    #[inline(always)]
    fn set_right_side(&self, cell: usize, residual: Iterate, local: &mut [Complex]) {
        let (transport, Synthetic { equations, traces, .. }) = (self.transport, &*self.synthetic);
        let (grid, layout, moments) =
            (transport.grid(), &transport.layout, &transport.model.moments);
        let (traced, unknowns) = (equations.traced, &traces.cells[cell]);
        let rows = &residual.moments[layout.cell(cell)];
        let change = |moment: usize, a: usize| {
            let (row, place) = layout.entry(moment, a);
            rows[row][place]
        };
        let collisions = transport.conditions.collision_rate() * grid.cells[cell].volume;
        for (local, &a) in local.chunks_exact_mut(traced).zip(&unknowns.basis) {
            (0..traced).for_each(|n| local[n] = change(n, a) * (collisions * moments[n].gain));
        }
        for couplings in &self.carried {
            let (TraceCoupling { axis, traced: n, .. }, mut driven) =
                (couplings[0], Threes::default());
            for &TraceCoupling { moment, factor, .. } in couplings {
                let factor = self.response(cell, moment) * factor;
                for (sum, &a) in driven.as_flattened_mut().iter_mut().zip(&unknowns.basis) {
                    *sum += change(moment, a) * factor;
                }
            }
            for (local, slopes) in local.chunks_exact_mut(traced).zip(self.slopes(cell, axis)) {
                let add = |sums: [Complex; 3], (driven, slopes): (&[Complex; 3], &[f64; 3])| {
                    from_fn(|k| sums[k] + driven[k] * slopes[k])
                };
                let [a, b, c] = driven.iter().zip(slopes).fold([ZERO; 3], add);
                local[n] += a + b + c;
            }
        }
        for (side, across) in grid.across(cell).iter().enumerate() {
            let Across::Boundary(face) = *across else { continue };
            let inflow = self.equilibria.inflow(transport, &equations.fluxes, face, residual);
            for (inflow, terms) in inflow.iter().zip(&transport.element.sides[side].trace) {
                for (place, factor) in unknowns.restrict(terms) {
                    (0..traced).for_each(|n| local[place * traced + n] += inflow[n] * factor);
                }
            }
        }
        for local in local.chunks_exact_mut(traced) {
            local.iter_mut().zip(moments).for_each(|(entry, moment)| *entry *= moment.parity);
        }
    }

    #[inline(always)]
    fn add_correction(&self, cell: usize, local: &[Complex], rows: &mut [TriangleModes]) {
        let (transport, basis) = (self.transport, &self.synthetic.traces.cells[cell].basis);
        let (traced, layout) = (self.synthetic.equations.traced, &transport.layout);
        for (local, &a) in local.chunks_exact(traced).zip(basis) {
            let (row, place) = layout.entry(0, a);
            rows[row..].iter_mut().zip(local).for_each(|(row, value)| row[place] += value);
        }
        for moment in traced..transport.model.carried {
            let factor = 1.0 + self.response(cell, moment);
            for (row, place) in basis.iter().map(|&a| layout.entry(moment, a)) {
                rows[row][place] *= factor;
            }
        }
        let volume = transport.grid().cells[cell].volume;
        for couplings in &self.carried {
            let (TraceCoupling { axis, traced: n, .. }, mut slope) =
                (couplings[0], Threes::default());
            for (local, slopes) in local.chunks_exact(traced).zip(self.slopes(cell, axis)) {
                let value = local[n];
                for (sums, slopes) in slope.iter_mut().zip(slopes) {
                    *sums = from_fn(|k| sums[k] + value * slopes[k]);
                }
            }
            for &TraceCoupling { moment, factor, .. } in couplings {
                let factor = -factor
                    / (self.synthetic.equations.relaxation(transport, cell, moment) * volume);
                for (slope, &a) in slope.as_flattened().iter().zip(basis) {
                    let (row, place) = layout.entry(moment, a);
                    rows[row][place] += factor * slope;
                }
            }
        }
    }

    /// The correction on the lagged faces, by the modes of all faces.
    fn on_lagged_faces(&self, locals: &[Complex]) -> Vec<TracedMoments> {
        let (transport, traced) = (self.transport, self.synthetic.equations.traced);
        let mut states = vec![TracedMoments::default(); transport.layout.all_modes()];
        for index in transport.lags() {
            let face = &transport.grid().faces[index];
            let local = &locals[face.cell * self.stride..];
            let modes = states[transport.layout.modes(index)].iter_mut();
            for (state, terms) in modes.zip(&transport.element.sides[face.side].trace) {
                for (place, factor) in self.synthetic.traces.cells[face.cell].restrict(terms) {
                    (0..traced).for_each(|n| state[n] += local[place * traced + n] * factor);
                }
            }
        }
        states
    }
}
