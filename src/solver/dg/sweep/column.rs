//! One direction through the cells that stand on one triangle. In the plane that is one cell.

use std::hint::black_box;
use std::ops::Range;

use crate::base::ZERO;
use crate::kinetic::EDGE_MODES;
use crate::kinetic::modes::REVERSAL;
use crate::linalg::simd::{ComplexLanes, Precision, Real, Summable, prefetch, unroll};
use crate::mesh::layered::{CEILING, FLOOR};
use crate::mesh::{Across, Vector};
use crate::solver::dg::element::{BASIS, LEVELS, Slices, TriangleModes};
use crate::solver::dg::kernel::channels::Channels;
use crate::solver::dg::kernel::frame::Frame;
use crate::solver::dg::kernel::passage::Passage;
use crate::solver::dg::kernel::six::{Coefficients, RoundedSix, SolvedModes};
use crate::solver::dg::kernel::speeds::Speeds;
use crate::solver::dg::kernel::system::{System, Trace};
use crate::solver::dg::schedule::Step;
use crate::solver::dg::transport::Transport;

/// A source that keeps what decays from cell to cell above the subnormal numbers, which some processors
/// take a hundred times as long over.
const FLOOR_OF_SINGLE: f64 = 1e-22;

/// What a sweep yields, besides the outflow.
pub enum Product<'a, V> {
    Nothing,
    /// Adds the direction's moments.
    Moments(&'a mut [TriangleModes]),
    /// By cell, batch and level.
    Distribution(&'a mut [Coefficients<V>]),
}

/// What a sweep writes as it goes.
pub struct SweepBuffers<V: Summable> {
    /// By slot, layer, slice and batch.
    pub traces: Vec<Trace<V>>,
    /// By the modes of all boundary faces, then by batch: the inflow, or after the sweep the outflow.
    pub boundary: Vec<ComplexLanes<V>>,
    /// The present cell, by slice.
    pub cell: Vec<SolvedModes<V>>,
    /// What enters it from the cell before, by batch.
    pub entering: Vec<Coefficients<V>>,
    /// Its moments along the direction, by slice and channel.
    pub along: Vec<RoundedSix<V::Real>>,
}

/// What stays the same throughout a sweep, through cells of so many slices.
pub struct Course<'a, V, const SLICES: usize> {
    pub transport: &'a Transport,
    pub frames: &'a [Frame; 2],
    pub zero: V,
    pub speeds: &'a [Speeds<V>],
    /// Those of `from`, and those of the moments that the sweep yields.
    pub gaining: &'a Channels<V>,
    pub channels: &'a Channels<V>,
    pub slices: &'a Slices,
    pub direction: Vector,
    pub share: f64,
    pub from: &'a [TriangleModes],
    pub layers: usize,
    /// Where each batch is among the [`SolvedModes`] ones of a slice.
    pub places: &'a [usize],
}

impl<V: Summable, const SLICES: usize> Course<'_, V, SLICES> {
    /// The cells that stand on a triangle.
    #[inline(always)]
    pub fn cells(&self, triangle: usize) -> Range<usize> {
        match SLICES {
            1 => triangle..triangle + 1,
            _ => self.transport.grid().footprints[triangle].cells.clone(),
        }
    }

    /// The cell of a column that the direction reaches after `step` others.
    #[inline(always)]
    pub fn cell_at(&self, triangle: usize, step: usize) -> usize {
        let (cells, falls) = (self.cells(triangle), SLICES > 1 && self.direction.z < 0.0);
        if falls { cells.end.saturating_sub(1 + step) } else { cells.start + step }
    }

    /// `following` is only a hint: the triangle of the next column, which may have no cell.
    #[inline(always)]
    pub fn column(
        &self,
        step: &Step,
        following: usize,
        work: &mut SweepBuffers<V>,
        product: &mut Product<V>,
    ) {
        let (grid, layout, triangle) =
            (self.transport.grid(), &self.transport.layout, step.triangle as usize);
        let passage = Passage::new(&grid.footprints[triangle], self.direction.xy(), self.frames);
        let (count, may_border) = (self.cells(triangle).len(), SLICES > 1 || step.has_scratch());
        let [entry, exit] =
            if self.direction.z < 0.0 { [CEILING, FLOOR] } else { [FLOOR, CEILING] };
        for passed in 0..if SLICES > 1 { count } else { 1 } {
            let cell = self.cell_at(triangle, passed);
            let (layers, layer) =
                if SLICES > 1 { (self.layers, grid.cells[cell].layer) } else { (1, 0) };
            let place = |slot: usize| (slot * layers + layer) * work.cell.len();
            let mut places = [0; 3];
            unroll!(for k in ..3 => places[k] = place(step.slots[passage.sides[k]] as usize));
            if may_border {
                let scratch = [place(0), place(1), place(2)];
                for (k, side) in passage.sides.into_iter().enumerate() {
                    let Across::Boundary(face) = grid.across(cell)[side] else { continue };
                    places[k] = scratch[side];
                    if passage.enters(k) {
                        self.enter_upright(face, places[k], work);
                    }
                }
            }
            if SLICES > 1 {
                self.enter_level(grid.across(cell)[entry], &passage, work);
            }
            let (rows, along) = (layout.cell(cell), (self.direction, self.slices));
            let width = SLICES * self.gaining.width;
            self.gaining.project::<SLICES>(
                self.zero,
                &self.from[cell * width..][..width],
                along,
                &passage,
                &mut work.along,
            );
            let mut soon: [&[TriangleModes]; 2] = [&[], &[]];
            if SLICES > 1 {
                let is_last = passed + 1 == count;
                let next = if is_last {
                    self.cell_at(following, 0)
                } else {
                    self.cell_at(triangle, passed + 1)
                };
                soon[0] = self.from.get(layout.cell(next)).unwrap_or_default();
                if let Product::Moments(moments) = product {
                    soon[1] = &moments[rows.clone()];
                }
            }
            match passage.exits {
                true => self.solve::<true>(cell, &passage, places, soon, work),
                false => self.solve::<false>(cell, &passage, places, soon, work),
            }
            if may_border {
                for (k, side) in passage.sides.into_iter().enumerate() {
                    if let (Across::Boundary(face), false) =
                        (grid.across(cell)[side], passage.enters(k))
                    {
                        self.leave_upright(face, places[k], work);
                    }
                }
            }
            if SLICES > 1
                && let Across::Boundary(face) = grid.across(cell)[exit]
            {
                self.leave_level(face, &passage, work);
            }
            match product {
                Product::Nothing => {}
                Product::Moments(moments) => {
                    let along = (self.direction, self.share, self.slices);
                    self.channels.tally::<SLICES>(
                        self.zero,
                        &work.cell,
                        along,
                        &passage,
                        &mut moments[rows],
                    );
                }
                Product::Distribution(kept) => {
                    self.keep(
                        &passage,
                        work,
                        &mut kept[cell * work.cell.len()..][..work.cell.len()],
                    );
                }
            }
        }
    }

    /// A prism's moments fill some forty cache lines, so those needed `soon` are fetched meanwhile,
    /// a part with each slice.
    #[inline(always)]
    fn solve<const EXITS: bool>(
        &self,
        cell: usize,
        passage: &Passage,
        mut places: [usize; 3],
        soon: [&[TriangleModes]; 2],
        work: &mut SweepBuffers<V>,
    ) {
        let (transport, zero, channels) = (self.transport, self.zero, self.gaining);
        let SweepBuffers { traces, cell: solved, entering, along, .. } = work;
        let (traces, solved, entering) = (&mut traces[..], &mut solved[..], &entering[..]);
        let (transit, loss) = (
            zero.splat(passage.transit),
            zero.splat(passage.transit * transport.medium.loss[cell]),
        );
        let thickness = if SLICES > 1 { transport.grid().cells[cell].thickness } else { 1.0 };
        let (steepness, system) =
            (zero.splat(passage.transit / thickness), System::<V, EXITS>::new(zero, passage));
        let floor = ComplexLanes::splat(
            zero,
            if V::Real::PRECISION == Precision::Single { FLOOR_OF_SINGLE.into() } else { ZERO },
        );
        for slice in 0..SLICES {
            for rows in soon.iter().filter(|_| SLICES > 1) {
                let part = rows.len() / LEVELS;
                rows[slice * part..][..part]
                    .chunks(2)
                    .for_each(|two| prefetch(two.as_ptr().cast::<[TriangleModes; 2]>()));
            }
            let (along, solved) =
                (&along[slice * channels.count()..], &mut solved[slice * self.places.len()..]);
            let mut batches = channels.gains.iter().zip(self.places).zip(entering);
            for speeds in self.speeds {
                let mut z = speeds.rate.scale(transit).plus_scaled(loss, speeds.slowness);
                if SLICES > 1 {
                    z = z.plus_scaled(steepness, speeds.climb[slice]);
                }
                // Hoisted out of these short loops, the coefficients would only be spilled.
                let inverses = black_box(&system).inverses(z);
                for _ in 0..transport.model.parts {
                    let Some(((gain, &place), entering)) = batches.next() else { break };
                    let mut h = [ComplexLanes::zero(zero); BASIS];
                    if SLICES > 1 {
                        let entry = speeds.entry[slice].scale(steepness);
                        unroll!(for a in 0..BASIS => h[a] = floor.plus_product(entry, entering[a]));
                    }
                    gain.add(zero, along, &mut h);
                    black_box(&system).solve(black_box(&inverses), &mut h, traces, places);
                    let solved = &mut solved[place];
                    unroll!(for a in 0..BASIS => solved[a] = h[a].interleaved());
                    unroll!(for k in ..3 => places[k] += 1);
                }
            }
        }
    }

    /// From an upright boundary face into the slot at `place`.
    #[inline(always)]
    fn enter_upright(&self, face: usize, place: usize, work: &mut SweepBuffers<V>) {
        let (batches, levels) = (work.entering.len(), SLICES);
        let modes = &work.boundary[self.transport.layout.modes(face).start * batches..];
        for (slice, factors) in self.slices.to_slices[..levels].iter().enumerate() {
            for (batch, trace) in
                work.traces[place + slice * batches..][..batches].iter_mut().enumerate()
            {
                let mut sum = [ComplexLanes::zero(self.zero); EDGE_MODES];
                for (level, &factor) in factors[..levels].iter().enumerate() {
                    unroll!(for j in ..3 => {
                        let mode = modes[(level * EDGE_MODES + j) * batches + batch];
                        sum[j] = sum[j].plus_product(ComplexLanes::splat(self.zero, factor * REVERSAL[j]), mode);
                    });
                }
                *trace = sum;
            }
        }
    }

    #[inline(always)]
    fn leave_upright(&self, face: usize, place: usize, work: &mut SweepBuffers<V>) {
        let (batches, levels) = (work.entering.len(), SLICES);
        let modes = &mut work.boundary[self.transport.layout.modes(face).start * batches..];
        for (level, factors) in self.slices.to_levels[..levels].iter().enumerate() {
            for batch in 0..batches {
                let mut sum = [ComplexLanes::zero(self.zero); EDGE_MODES];
                for (slice, &factor) in factors[..levels].iter().enumerate() {
                    let (trace, factor) = (
                        &work.traces[place + slice * batches + batch],
                        ComplexLanes::splat(self.zero, factor),
                    );
                    unroll!(for j in ..3 => sum[j] = sum[j].plus_product(factor, trace[j]));
                }
                unroll!(for j in ..3 => modes[(level * EDGE_MODES + j) * batches + batch] = sum[j]);
            }
        }
    }

    /// What leaves the cell just solved through its floor or ceiling.
    #[inline(always)]
    fn passing_on(&self, cell: &[SolvedModes<V>], batch: usize) -> Coefficients<V> {
        let (batches, place) = (self.places.len(), self.places[batch]);
        let (first, second, third) =
            (&cell[place], &cell[batches + place], &cell[2 * batches + place]);
        let mut sum = [ComplexLanes::zero(self.zero); BASIS];
        unroll!(for a in 0..BASIS => sum[a] = (first[a] + second[a] + third[a]).parted());
        sum
    }

    #[inline(always)]
    fn enter_level(&self, across: Across, passage: &Passage, work: &mut SweepBuffers<V>) {
        let batches = work.entering.len();
        for (batch, entering) in work.entering.iter_mut().enumerate() {
            if let Across::Boundary(face) = across {
                let modes =
                    &work.boundary[self.transport.layout.modes(face).start * batches + batch..];
                let mut h = [modes[0]; BASIS];
                unroll!(for a in 1..BASIS => h[a] = modes[a * batches]);
                *entering = passage.inward().of_lanes(&h);
            } else {
                *entering = self.passing_on(&work.cell, batch);
            }
        }
    }

    #[inline(always)]
    fn leave_level(&self, face: usize, passage: &Passage, work: &mut SweepBuffers<V>) {
        let batches = work.entering.len();
        let modes = &mut work.boundary[self.transport.layout.modes(face).start * batches..];
        for batch in 0..batches {
            let h = passage.back().of_lanes(&self.passing_on(&work.cell, batch));
            unroll!(for a in 0..BASIS => modes[a * batches + batch] = h[a]);
        }
    }

    /// The present cell in its own basis, by batch and level.
    #[inline(always)]
    fn keep(&self, passage: &Passage, work: &SweepBuffers<V>, kept: &mut [Coefficients<V>]) {
        let (batches, levels) = (work.entering.len(), SLICES);
        for (batch, kept) in kept.chunks_mut(levels).enumerate() {
            for (kept, factors) in kept.iter_mut().zip(&self.slices.to_levels) {
                let mut sum = [ComplexLanes::zero(self.zero); BASIS];
                for (slice, &factor) in factors[..levels].iter().enumerate() {
                    let (h, factor) = (
                        &work.cell[slice * batches + self.places[batch]],
                        ComplexLanes::splat(self.zero, factor),
                    );
                    unroll!(for a in 0..BASIS => sum[a] = sum[a].plus_product(factor, h[a].parted()));
                }
                *kept = passage.back().of_lanes(&sum);
            }
        }
    }
}
