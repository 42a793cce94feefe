//! One direction through all cells, in upwind order.

use std::cell::OnceCell;

use super::column::{Course, Product, SweepBuffers};
use super::source::SweepSource;
use crate::kinetic::EDGE_MODES;
use crate::linalg::simd::{ComplexLanes, Precision, Real, Summable, prefetch};
use crate::solver::dg::element::{BASIS, LEVELS, Slices, TriangleModes};
use crate::solver::dg::kernel::channels::Channels;
use crate::solver::dg::kernel::frame::Frame;
use crate::solver::dg::kernel::six::Coefficients;
use crate::solver::dg::kernel::speeds::Speeds;
use crate::solver::dg::transport::Transport;

/// One thread's workspace. A *batch* is one part of the distribution for one vector of nodes.
pub struct Sweeper<'a, V: Summable> {
    pub transport: &'a Transport,
    pub zero: V,
    pub speeds: Vec<Speeds<V>>,
    channels: Channels<V>,
    /// For [`SweepSource::emitted`].
    emitting: OnceCell<Channels<V>>,
    /// See [`Course::places`].
    places: Vec<usize>,
    /// For the first direction of a pair, and for its opposite.
    slices: [Slices; 2],
    pub(super) work: SweepBuffers<V>,
    /// By cell, batch and level.
    kept: Vec<Coefficients<V>>,
}

impl<'a, V: Summable> Sweeper<'a, V> {
    pub fn new(transport: &'a Transport, zero: V) -> Self {
        let Transport { rule, model, conditions, .. } = transport;
        let slices = [0, rule.pairs()].map(|direction| Slices::new(rule.directions[direction].0.z));
        let groups = rule.nodes.chunks(V::COUNT);
        let speeds: Vec<_> =
            groups.map(|nodes| Speeds::new(zero, nodes, *conditions, &slices[0])).collect();
        let carried = model.moments[..model.carried].iter();
        let rates: Vec<f64> =
            carried.map(|moment| conditions.collision_rate() * moment.gain).collect();
        let (channels, emitting) = (Channels::new(zero, model, rule, &rates), OnceCell::new());
        let slots = transport.schedules.iter().map(|schedule| schedule.slots).max().unwrap_or(0);
        let (nothing, batches) = (ComplexLanes::zero(zero), speeds.len() * model.parts);
        let (per_cell, layers) =
            (batches * transport.element.levels, transport.grid().heights().len() - 1);
        let work = SweepBuffers {
            traces: vec![[nothing; EDGE_MODES]; slots * layers * per_cell],
            boundary: vec![nothing; transport.layout.all_modes() * batches],
            cell: vec![[nothing.interleaved(); BASIS]; per_cell],
            entering: vec![[nothing; BASIS]; batches],
            along: vec![Default::default(); LEVELS * model.moments.len()],
        };
        let place = |batch: usize| batch % model.parts * speeds.len() + batch / model.parts;
        let places = (0..batches).map(place).collect();
        Self { transport, zero, speeds, channels, emitting, places, slices, work, kept: vec![] }
    }

    #[inline(always)]
    pub fn batches(&self) -> usize {
        self.work.entering.len()
    }

    /// Sweeps from the inflow that has been set, and adds the direction's moments to `tally`.
    pub fn accumulate(&mut self, direction: usize, from: SweepSource, tally: &mut [TriangleModes]) {
        self.sweep(direction, from, Product::Moments(tally));
    }

    /// Sweeps from the inflow that has been set, only for what leaves the gas.
    pub fn find_outflow(&mut self, direction: usize, from: SweepSource) {
        self.sweep(direction, from, Product::Nothing);
    }

    /// Sweeps from the inflow that has been set, and keeps the distribution for [`Self::cell`].
    pub fn keep(&mut self, direction: usize, from: SweepSource) {
        let mut kept = std::mem::take(&mut self.kept);
        kept.resize(
            self.transport.grid().cells.len() * self.work.cell.len(),
            self.work.entering[0],
        );
        self.sweep(direction, from, Product::Distribution(&mut kept));
        self.kept = kept;
    }

    /// One batch of the kept distribution in a cell, by basis function.
    #[inline(always)]
    pub fn cell(&self, cell: usize, batch: usize) -> &[ComplexLanes<V>] {
        let levels = self.transport.element.levels;
        self.kept[(cell * self.batches() + batch) * levels..][..levels].as_flattened()
    }

    /// What left through a boundary face in the last sweep, or what entered: by mode and batch.
    #[inline(always)]
    pub fn boundary(&self, face: usize) -> &[ComplexLanes<V>] {
        let (modes, batches) = (self.transport.layout.modes(face), self.batches());
        &self.work.boundary[modes.start * batches..modes.end * batches]
    }

    pub fn boundary_mut(&mut self, face: usize) -> &mut [ComplexLanes<V>] {
        let (modes, batches) = (self.transport.layout.modes(face), self.batches());
        &mut self.work.boundary[modes.start * batches..modes.end * batches]
    }

    fn sweep(&mut self, direction: usize, from: SweepSource, product: Product<V>) {
        if const { matches!(V::Real::PRECISION, Precision::Double) }
            && self.transport.element.levels == 1
        {
            self.sweep_in::<1>(direction, from, product);
        } else {
            self.sweep_in::<LEVELS>(direction, from, product);
        }
    }

    fn sweep_in<const SLICES: usize>(
        &mut self,
        index: usize,
        from: SweepSource,
        mut product: Product<V>,
    ) {
        let Self { transport, zero, speeds, channels, emitting, places, slices, work, .. } = self;
        let (rule, grid, layout) = (&transport.rule, transport.grid(), &transport.layout);
        let ((direction, share), line) = (rule.directions[index], index % rule.lines());
        let backward = direction.xy().dot(&rule.directions[line].0.xy()) < 0.0;
        let steps = &transport.schedules[line].steps;
        let all = || {
            Channels::new(*zero, &transport.model, rule, &vec![1.0; transport.model.moments.len()])
        };
        let (from, gaining) = match from.emitted {
            Some(emitted) => (emitted, emitting.get_or_init(all)),
            None => (from.x.moments, &*channels),
        };
        let course = Course::<V, SLICES> {
            transport,
            frames: Frame::both(transport.order),
            zero: *zero,
            speeds,
            gaining,
            channels,
            places,
            slices: &slices[index / rule.pairs()],
            direction,
            share,
            from,
            layers: grid.heights().len() - 1,
        };
        zero.accelerate(
            #[inline(always)]
            move || {
                let last = steps.len().saturating_sub(1);
                let step_at = |position: usize| {
                    &steps
                        [if backward { last.saturating_sub(position) } else { position.min(last) }]
                };
                for position in 0..steps.len() {
                    let (soon, following) = (
                        step_at(position + 2).triangle as usize,
                        step_at(position + 1).triangle as usize,
                    );
                    let ahead =
                        if SLICES > 1 { step_at(position + 4).triangle as usize } else { soon };
                    prefetch(grid.footprints.as_ptr().wrapping_add(ahead));
                    let next = course.cells(soon).start;
                    if SLICES > 1 {
                        prefetch(grid.cells.as_ptr().wrapping_add(next));
                    }
                    let rows = layout.cell(next).start;
                    prefetch(from.as_ptr().wrapping_add(rows).cast::<[TriangleModes; 6]>());
                    if let Product::Moments(moments) = &product {
                        prefetch(moments.as_ptr().wrapping_add(rows).cast::<[TriangleModes; 6]>());
                    }
                    course.column(step_at(position), following, work, &mut product);
                }
            },
        );
    }
}
