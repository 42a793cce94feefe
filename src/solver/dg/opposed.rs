//! Sums over directions that pair a flow along c with its adjoint along −c.

use std::ops::Range;

use super::Solved;
use super::element::{BASIS, ELEMENT, REVERSAL};
use super::kernel::{CellKernel, Trace};
use super::sweep::{Sweeper, over_pairs};
use crate::base::{Monitor, Result};
use crate::linalg::simd::{ComplexLanes, Kernel, Lanes};
use crate::mesh::{Across, Point};

/// A flow along one direction, and the adjoint flow against it.
pub struct Opposed<'a, V> {
    pub primal: Sweeper<'a, V>,
    pub adjoint: Sweeper<'a, V>,
    pub direction: Point,
    pub share: f64,
}

/// Something summed over directions, cell by cell, from a flow and its adjoint.
pub trait Integrand: Sync {
    type Sums: Clone + Default + Send;

    fn add<V: Lanes>(&self, flows: &Opposed<V>, cell: usize, sums: &mut Self::Sums);
    fn merge(sums: &mut Self::Sums, part: &Self::Sums);
}

struct ShareIntegral<'a, I> {
    integrand: &'a I,
    flows: [&'a Solved; 2],
    pairs: Range<usize>,
    monitor: &'a dyn Monitor,
}

impl<I: Integrand> Kernel for ShareIntegral<'_, I> {
    type Output = Result<Vec<I::Sums>>;

    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        let [primal, adjoint] = self.flows;
        let transport = primal.transport();
        let mut sums = vec![I::Sums::default(); transport.cells.len()];
        let sweeper = || Sweeper::new(transport, zero);
        let mut flows = Opposed {
            primal: sweeper(),
            adjoint: sweeper(),
            direction: Point::zeros(),
            share: 0.0,
        };
        // A flow that is its own adjoint gives the same sums for both directions of a pair.
        let (ways, copies) = if std::ptr::eq(primal, adjoint) { (1, 2.0) } else { (2, 1.0) };
        for direction in
            self.pairs.flat_map(|pair| [pair, transport.rule.opposite(pair)].into_iter().take(ways))
        {
            self.monitor.check()?;
            flows.primal.keep(direction, primal.source());
            flows.adjoint.keep(transport.rule.opposite(direction), adjoint.source());
            (flows.direction, flows.share) = transport.rule.directions[direction];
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
    flows: [&Solved; 2],
    monitor: &dyn Monitor,
) -> Result<Vec<I::Sums>> {
    let transport = flows[0].transport();
    let shares = over_pairs(transport, |pairs| {
        transport.simd.run(ShareIntegral { integrand, flows, pairs, monitor })
    })?;
    let mut sums = vec![I::Sums::default(); transport.cells.len()];
    for share in shares {
        sums.iter_mut().zip(&share).for_each(|(sums, part)| I::merge(sums, part));
    }
    Ok(sums)
}

/// The trace of the last sweep on a side of a cell.
#[inline(always)]
pub fn trace<V: Lanes>(sweeper: &Sweeper<V>, cell: usize, side: usize, group: usize) -> Trace<V> {
    let mut trace = [[ComplexLanes::zero(sweeper.zero); 2]; _];
    CellKernel::<BASIS, false>::trace(&sweeper.cell(cell)[group], &ELEMENT.trace[side], &mut trace);
    trace
}

/// A cell's own trace, less what comes from beyond that side.
#[inline(always)]
pub fn jump<V: Lanes>(sweeper: &Sweeper<V>, cell: usize, side: usize, group: usize) -> Trace<V> {
    let beyond = match sweeper.transport.mesh.across(cell)[side] {
        Across::Cell { cell, side } => trace(sweeper, cell, side, group),
        Across::Boundary(edge) => sweeper.boundary(edge)[group],
    };
    let mut jump = trace(sweeper, cell, side, group);
    for (mode, reversal) in REVERSAL.into_iter().enumerate() {
        for part in 0..2 {
            jump[mode][part] =
                jump[mode][part].minus_scaled(sweeper.zero.splat(reversal), beyond[mode][part]);
        }
    }
    jump
}

/// Σ first · second, lane by lane.
#[inline(always)]
pub fn product<V: Lanes>(
    first: &[[ComplexLanes<V>; 2]],
    second: &[[ComplexLanes<V>; 2]],
) -> ComplexLanes<V> {
    let mut sum = ComplexLanes::zero(first[0][0].re);
    for (first, second) in first.iter().zip(second) {
        sum = sum.plus_product(first[0], second[0]).plus_product(first[1], second[1]);
    }
    sum
}
