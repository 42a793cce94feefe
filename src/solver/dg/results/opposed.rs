//! Sums over directions that pair a flow along c with its adjoint along −c.

use std::ops::Range;

use super::state::State;
use crate::base::{Complex, Monitor, Result};
use crate::kinetic::{FACE_MODES, modes};
use crate::linalg::simd::{ComplexLanes, Kernel, Lanes, Precision, Summable};
use crate::mesh::{Across, Vector};
use crate::solver::dg::sweep::{Sweeper, sum_over_pairs};

/// A flow along one direction, and the adjoint flow against it.
pub struct Opposed<'a, V: Summable> {
    pub primal: Sweeper<'a, V>,
    pub adjoint: Sweeper<'a, V>,
    pub direction: Vector,
    pub share: f64,
}

impl<V: Summable> Opposed<'_, V> {
    /// This direction's share of the mean of ⟨φ h⟩ over a cell.
    #[inline(always)]
    pub fn overlap(&self, cell: usize) -> Complex {
        let mut sum = ComplexLanes::zero(self.primal.zero);
        for batch in 0..self.primal.batches() {
            let mut product = ComplexLanes::zero(self.primal.zero);
            for (&phi, &h) in
                self.adjoint.cell(cell, batch).iter().zip(self.primal.cell(cell, batch))
            {
                product = product.plus_product(phi, h);
            }
            sum = sum.plus_product(
                self.primal.speeds[batch / self.primal.transport.model.parts].weight,
                product,
            );
        }
        ComplexLanes::sums(sum, sum)[0] * self.share
    }
}

/// Something summed over directions, cell by cell, from a flow and its adjoint.
pub trait Integrand: Sync {
    type Sums: Clone + Default + Send;
    /// Whether it needs no more precision than the flows were swept in. A gradient does, whose terms cancel.
    const MAY_BE_ROUGH: bool = false;

    fn add<V: Summable>(&self, flows: &Opposed<V>, cell: usize, sums: &mut Self::Sums);
    fn merge(sums: &mut Self::Sums, part: &Self::Sums);
}

struct ShareIntegral<'a, I> {
    integrand: &'a I,
    flows: [State<'a>; 2],
    pairs: Range<usize>,
    monitor: &'a dyn Monitor,
}

impl<I: Integrand> Kernel for ShareIntegral<'_, I> {
    type Output = Result<Vec<I::Sums>>;

    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        if I::MAY_BE_ROUGH
            && self.flows.iter().all(|flow| flow.swept.precision == Precision::Single)
        {
            self.sum(zero.rough_zero())
        } else {
            self.sum(zero)
        }
    }
}

impl<I: Integrand> ShareIntegral<'_, I> {
    fn sum<V: Summable>(self, zero: V) -> Result<Vec<I::Sums>> {
        let [primal, adjoint] = self.flows;
        let (transport, rule) = (primal.transport, &primal.transport.rule);
        let mut sums = vec![I::Sums::default(); transport.grid().cells.len()];
        let sweeper = || Sweeper::new(transport, zero);
        let mut flows = Opposed {
            primal: sweeper(),
            adjoint: sweeper(),
            direction: Vector::zeros(),
            share: 0.0,
        };
        // A flow that is its own adjoint gives the same sums for both directions of a pair.
        let (ways, copies) = if std::ptr::eq(primal.x, adjoint.x) { (1, 2.0) } else { (2, 1.0) };
        for direction in
            self.pairs.flat_map(|pair| [pair, rule.opposite(pair)].into_iter().take(ways))
        {
            self.monitor.check()?;
            primal.recover(&mut flows.primal, direction);
            adjoint.recover(&mut flows.adjoint, rule.opposite(direction));
            (flows.direction, flows.share) = rule.directions[direction];
            flows.share *= copies;
            zero.accelerate(
                #[inline(always)]
                || {
                    for (cell, sums) in sums.iter_mut().enumerate() {
                        self.integrand.add(&flows, cell, sums);
                    }
                },
            );
        }
        Ok(sums)
    }
}

pub fn integrate<I: Integrand>(
    integrand: &I,
    flows: [State; 2],
    monitor: &dyn Monitor,
) -> Result<Vec<I::Sums>> {
    let transport = flows[0].transport;
    transport.require_kept(2)?;
    let share = |pairs| transport.simd.run(ShareIntegral { integrand, flows, pairs, monitor });
    sum_over_pairs(transport, share, I::merge)
}

/// One batch of a kept sweep, seen from one side of a cell.
#[derive(Clone, Copy)]
pub struct OnSide<'a, V: Summable> {
    pub sweeper: &'a Sweeper<'a, V>,
    pub cell: usize,
    pub side: usize,
    pub batch: usize,
}

impl<V: Summable> OnSide<'_, V> {
    /// At most [`FACE_MODES`].
    #[inline(always)]
    pub fn modes(self) -> Range<usize> {
        0..self.sweeper.transport.element.sides[self.side].trace.len().min(FACE_MODES)
    }

    #[inline(always)]
    pub fn trace(self, mode: usize) -> ComplexLanes<V> {
        let (h, zero) = (self.sweeper.cell(self.cell, self.batch), self.sweeper.zero);
        let mut sum = ComplexLanes::zero(zero);
        for &(a, factor) in &self.sweeper.transport.element.sides[self.side].trace[mode] {
            sum = sum.plus_scaled(zero.splat(factor), h[a]);
        }
        sum
    }

    /// The cell's own trace, less what comes from beyond that side.
    #[inline(always)]
    pub fn jump(self, mode: usize) -> ComplexLanes<V> {
        let (sweeper, own) = (self.sweeper, self.trace(mode));
        match sweeper.transport.grid().across(self.cell)[self.side] {
            Across::Cell { cell, side } => {
                let sign = sweeper.zero.splat(modes::reversal(side, mode));
                own.minus_scaled(sign, Self { cell, side, ..self }.trace(mode))
            }
            Across::Boundary(face) => {
                own - sweeper.boundary(face)[mode * sweeper.batches() + self.batch]
            }
        }
    }
}
