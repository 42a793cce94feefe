//! One direction through the cells that stand on one triangle. In the plane that is one cell.

use std::hint::black_box;

use crate::kinetic::EDGE_MODES;
use crate::kinetic::modes::REVERSAL;
use crate::linalg::simd::{ComplexLanes, Lanes, prefetch, unroll};
use crate::mesh::layered::{CEILING, FLOOR};
use crate::mesh::{Across, Vector};
use crate::solver::dg::element::{BASIS, LEVELS, Row, Slices};
use crate::solver::dg::kernel::channels::Channels;
use crate::solver::dg::kernel::frame::Frame;
use crate::solver::dg::kernel::passage::{Coefficients, Passage};
use crate::solver::dg::kernel::six::Six;
use crate::solver::dg::kernel::speeds::Speeds;
use crate::solver::dg::kernel::system::{System, Trace};
use crate::solver::dg::transport::Transport;

/// What a sweep yields, besides the outflow.
pub enum Product<'a, V> {
    Nothing,
    /// Adds the direction's moments.
    Moments(&'a mut [Row]),
    /// By cell, strand and level.
    Distribution(&'a mut [Coefficients<V>]),
}

/// What a sweep writes as it goes.
pub struct Workspace<V: Lanes> {
    /// By slot, layer, slice and strand.
    pub traces: Vec<Trace<V>>,
    /// By the modes of all boundary faces, then by strand: the inflow, or after the sweep the outflow.
    pub boundary: Vec<ComplexLanes<V>>,
    /// The present cell, by slice and strand.
    pub cell: Vec<Coefficients<V>>,
    /// What enters it from the cell before, by strand.
    pub entering: Vec<Coefficients<V>>,
    /// Its moments along the direction.
    pub along: Vec<[Six<V>; LEVELS]>,
}

/// What stays the same throughout a sweep.
pub struct Course<'a, V> {
    pub transport: &'a Transport,
    pub frames: &'a [Frame; 2],
    pub zero: V,
    pub speeds: &'a [Speeds<V>],
    pub channels: &'a Channels<V>,
    pub slices: &'a Slices,
    pub direction: Vector,
    pub share: f64,
    pub from: &'a [Row],
    pub layers: usize,
}

impl<V: Lanes> Course<'_, V> {
    /// The cell of a column that the direction reaches after `step` others.
    #[inline(always)]
    pub fn cell_at(&self, triangle: usize, step: usize) -> usize {
        let cells = &self.transport.grid().footprints[triangle].cells;
        if self.direction.z < 0.0 { cells.end.saturating_sub(1 + step) } else { cells.start + step }
    }

    /// `following` is only a hint: the first cell of the next column, which may have none.
    #[inline(always)]
    pub fn column(
        &self,
        (triangle, slots): (usize, [u32; 3]),
        following: usize,
        work: &mut Workspace<V>,
        product: &mut Product<V>,
    ) {
        let (grid, layout) = (self.transport.grid(), &self.transport.layout);
        let (footprint, falls) = (&grid.footprints[triangle], self.direction.z < 0.0);
        let passage = Passage::new(footprint, self.direction.xy(), self.frames);
        let [entry, exit] = if falls { [CEILING, FLOOR] } else { [FLOOR, CEILING] };
        for step in 0..footprint.cells.len() {
            let cell = self.cell_at(triangle, step);
            let is_last = step + 1 == footprint.cells.len();
            let next = if is_last { following } else { self.cell_at(triangle, step + 1) };
            let (across, layer) = (grid.across(cell), grid.cells[cell].layer);
            let mut places = [0; 3];
            for (k, side) in passage.sides.into_iter().enumerate() {
                let slot = if across[side].cell().is_some() { slots[side] as usize } else { side };
                places[k] = (slot * self.layers + layer) * work.cell.len();
                if let (Across::Boundary(face), true) = (across[side], passage.enters(k)) {
                    self.enter_upright(face, places[k], work);
                }
            }
            if let Some(&across) = across.get(entry) {
                self.enter_level(across, &passage, work);
            }
            let along = (self.direction, self.slices);
            self.channels.project(
                self.zero,
                &self.from[layout.cell(cell)],
                along,
                &passage,
                &mut work.along,
            );
            let tally = match product {
                Product::Moments(moments) => &moments[layout.cell(cell)],
                _ => &[],
            };
            let soon = [tally, self.from.get(layout.cell(next)).unwrap_or_default()];
            match passage.exits {
                true => self.solve::<true>(cell, &passage, places, soon, work),
                false => self.solve::<false>(cell, &passage, places, soon, work),
            }
            for (k, side) in passage.sides.into_iter().enumerate() {
                if let (Across::Boundary(face), false) = (across[side], passage.enters(k)) {
                    self.leave_upright(face, places[k], work);
                }
            }
            if let Some(&Across::Boundary(face)) = across.get(exit) {
                self.leave_level(face, &passage, work);
            }
            match product {
                Product::Nothing => {}
                Product::Moments(moments) => {
                    let along = (self.direction, self.share, self.slices);
                    self.channels.tally(
                        self.zero,
                        &work.cell,
                        along,
                        &passage,
                        &mut moments[layout.cell(cell)],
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
        places: [usize; 3],
        soon: [&[Row]; 2],
        work: &mut Workspace<V>,
    ) {
        let (transport, zero) = (self.transport, self.zero);
        let (levels, parts) = (transport.element.levels, transport.model.parts);
        let loss = zero.splat(passage.transit * transport.medium.loss[cell]);
        let steepness = zero.splat(passage.transit / transport.grid().cells[cell].thickness);
        let (system, mut index) = (System::<EXITS>::new(passage), 0);
        for slice in 0..levels {
            for rows in soon.iter().filter(|_| levels > 1) {
                let part = rows.len() / LEVELS;
                rows[slice * part..][..part]
                    .chunks(2)
                    .for_each(|two| prefetch(two.as_ptr().cast::<[Row; 2]>()));
            }
            for (group, speeds) in self.speeds.iter().enumerate() {
                let z = speeds
                    .rate
                    .scale(zero.splat(passage.transit))
                    .plus_scaled(loss, speeds.slowness);
                let z = z.plus_scaled(steepness, speeds.climb[slice]);
                // Hoisted out of these short loops, the coefficients would only be spilled.
                let inverses = black_box(&system).inverses(z);
                for strand in group * parts..(group + 1) * parts {
                    let mut h = self.channels.gain(zero, &work.along, slice, strand);
                    if levels > 1 {
                        let (entry, entering) =
                            (speeds.entry[slice].scale(steepness), &work.entering[strand]);
                        unroll!(for a in 0..BASIS => h[a] = h[a].plus_product(entry, entering[a]));
                    }
                    let places = [places[0] + index, places[1] + index, places[2] + index];
                    black_box(&system).solve(
                        black_box(&inverses),
                        &mut h,
                        &mut work.traces,
                        places,
                    );
                    work.cell[index] = h;
                    index += 1;
                }
            }
        }
    }

    /// From an upright boundary face into the slot at `place`.
    #[inline(always)]
    fn enter_upright(&self, face: usize, place: usize, work: &mut Workspace<V>) {
        let (strands, levels) = (work.entering.len(), self.transport.element.levels);
        let modes = &work.boundary[self.transport.layout.modes(face).start * strands..];
        for (slice, factors) in self.slices.to_slices[..levels].iter().enumerate() {
            for (strand, trace) in
                work.traces[place + slice * strands..][..strands].iter_mut().enumerate()
            {
                let mut sum = [ComplexLanes::zero(self.zero); EDGE_MODES];
                for (level, &factor) in factors[..levels].iter().enumerate() {
                    unroll!(for j in ..3 => {
                        let mode = modes[(level * EDGE_MODES + j) * strands + strand];
                        sum[j] = sum[j].plus_product(ComplexLanes::splat(self.zero, factor * REVERSAL[j]), mode);
                    });
                }
                *trace = sum;
            }
        }
    }

    #[inline(always)]
    fn leave_upright(&self, face: usize, place: usize, work: &mut Workspace<V>) {
        let (strands, levels) = (work.entering.len(), self.transport.element.levels);
        let modes = &mut work.boundary[self.transport.layout.modes(face).start * strands..];
        for (level, factors) in self.slices.to_levels[..levels].iter().enumerate() {
            for strand in 0..strands {
                let mut sum = [ComplexLanes::zero(self.zero); EDGE_MODES];
                for (slice, &factor) in factors[..levels].iter().enumerate() {
                    let (trace, factor) = (
                        &work.traces[place + slice * strands + strand],
                        ComplexLanes::splat(self.zero, factor),
                    );
                    unroll!(for j in ..3 => sum[j] = sum[j].plus_product(factor, trace[j]));
                }
                unroll!(for j in ..3 => modes[(level * EDGE_MODES + j) * strands + strand] = sum[j]);
            }
        }
    }

    /// What leaves the cell just solved through its floor or ceiling.
    #[inline(always)]
    fn passing_on(cell: &[Coefficients<V>], strand: usize) -> Coefficients<V> {
        let strands = cell.len() / LEVELS;
        let (mut sum, second, third) =
            (cell[strand], &cell[strands + strand], &cell[2 * strands + strand]);
        unroll!(for a in 0..BASIS => sum[a] = sum[a] + second[a] + third[a]);
        sum
    }

    #[inline(always)]
    fn enter_level(&self, across: Across, passage: &Passage, work: &mut Workspace<V>) {
        let strands = work.entering.len();
        for (strand, entering) in work.entering.iter_mut().enumerate() {
            if let Across::Boundary(face) = across {
                let modes =
                    &work.boundary[self.transport.layout.modes(face).start * strands + strand..];
                let mut h = [modes[0]; BASIS];
                unroll!(for a in 1..BASIS => h[a] = modes[a * strands]);
                *entering = passage.inward().of_lanes(&h);
            } else {
                *entering = Self::passing_on(&work.cell, strand);
            }
        }
    }

    #[inline(always)]
    fn leave_level(&self, face: usize, passage: &Passage, work: &mut Workspace<V>) {
        let strands = work.entering.len();
        let modes = &mut work.boundary[self.transport.layout.modes(face).start * strands..];
        for strand in 0..strands {
            let h = passage.back().of_lanes(&Self::passing_on(&work.cell, strand));
            unroll!(for a in 0..BASIS => modes[a * strands + strand] = h[a]);
        }
    }

    /// The present cell in its own basis, by strand and level.
    #[inline(always)]
    fn keep(&self, passage: &Passage, work: &Workspace<V>, kept: &mut [Coefficients<V>]) {
        let (strands, levels) = (work.entering.len(), self.transport.element.levels);
        for (strand, kept) in kept.chunks_mut(levels).enumerate() {
            for (kept, factors) in kept.iter_mut().zip(&self.slices.to_levels) {
                let mut sum = [ComplexLanes::zero(self.zero); BASIS];
                for (slice, &factor) in factors[..levels].iter().enumerate() {
                    let (h, factor) = (
                        &work.cell[slice * strands + strand],
                        ComplexLanes::splat(self.zero, factor),
                    );
                    unroll!(for a in 0..BASIS => sum[a] = sum[a].plus_product(factor, h[a]));
                }
                *kept = passage.back().of_lanes(&sum);
            }
        }
    }
}
