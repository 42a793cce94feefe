//! From moments to the gain term, and from the distribution back to moments.
//!
//! Each carried moment is a function of the node times 1, nₓ, n_y or the sign of c_z. So along one
//! direction, the x and y components of a vector act as one *channel*. A *strand* is one part of
//! the distribution for one vector of nodes.

use super::passage::{Coefficients, Passage};
use super::six::Six;
use super::speeds::per_node;
use crate::base::ZERO;
use crate::kinetic::{Model, Node, PolarRule};
use crate::linalg::simd::{ComplexLanes, Lanes, unroll};
use crate::mesh::Vector;
use crate::solver::dg::element::{BASIS, LEVELS, Row, Slices};

/// (index, factor), for the factors that are not zero.
type Factors<V> = Vec<(usize, ComplexLanes<V>)>;

struct Channel<V> {
    /// Its moment, or the first of its two.
    moment: usize,
    axis: Option<usize>,
    /// w eₘ, by strand.
    test: Factors<V>,
}

impl<V> Channel<V> {
    /// The factor of its first moment, and of its second if it has one.
    #[inline(always)]
    fn weights(&self, direction: Vector, scale: f64) -> (f64, Option<f64>) {
        match self.axis {
            None => (scale, None),
            Some(0) => (scale * direction.x, Some(scale * direction.y)),
            Some(_) => (scale * direction.z, None),
        }
    }
}

pub struct Channels<V> {
    channels: Vec<Channel<V>>,
    /// For each strand: δ κ eₘ / s, by channel.
    gains: Vec<Factors<V>>,
    carried: usize,
    /// Whether the factors are complex.
    is_turned: bool,
}

impl<V: Lanes> Channels<V> {
    pub fn new(zero: V, model: &Model, rule: &PolarRule, delta: f64) -> Self {
        let groups = || rule.nodes.chunks(V::COUNT);
        let (mut channels, mut gains) = (vec![], vec![vec![]; groups().len() * model.parts]);
        let carried = model.moments[..model.carried].iter().enumerate();
        for (index, moment) in carried.filter(|(_, moment)| moment.kind.axis() != Some(1)) {
            let mut test = vec![];
            for (strand, gains) in gains.iter_mut().enumerate() {
                let nodes = groups().nth(strand / model.parts).unwrap_or_default();
                let function = |node: &Node| {
                    model.function(index, node.velocity(Vector::new(1.0, 0.0, 1.0)))
                        [strand % model.parts]
                };
                if nodes.iter().any(|node| function(node) != ZERO) {
                    test.push((strand, per_node(zero, nodes, |node| function(node) * node.weight)));
                    let gain = |node: &Node| function(node) * (delta * moment.gain) / node.speed;
                    gains.push((channels.len(), per_node(zero, nodes, gain)));
                }
            }
            channels.push(Channel { moment: index, axis: moment.kind.axis(), test });
        }
        Self { channels, gains, carried: model.carried, is_turned: rule.turn() != 0.0 }
    }

    pub fn count(&self) -> usize {
        self.channels.len()
    }

    /// A cell's moments along `direction`, by channel and slice, in the passage's frame and times
    /// its transit.
    #[inline(always)]
    pub fn project(
        &self,
        kind: V,
        moments: &[Row],
        (direction, slices): (Vector, &Slices),
        passage: &Passage,
        along: &mut [[Six<V>; LEVELS]],
    ) {
        let turn = passage.inward();
        for (channel, along) in self.channels.iter().zip(along) {
            let (first, second) = channel.weights(direction, passage.transit);
            macro_rules! level {
                ($level:expr) => {{
                    let rows = &moments[$level * self.carried + channel.moment..];
                    match second {
                        None => turn.of_rows(kind, [(first, &rows[0])]),
                        Some(second) => turn.of_rows(kind, [(first, &rows[0]), (second, &rows[1])]),
                    }
                }};
            }
            if moments.len() == self.carried {
                along[0] = level!(0);
            } else {
                let mut levels = [Six::zero(kind); LEVELS];
                unroll!(for m in ..3 => levels[m] = level!(m));
                *along = Six::into_slices(kind, &slices.to_slices, levels);
            }
        }
    }

    /// The gain term of one strand in one slice.
    #[inline(always)]
    pub fn gain(
        &self,
        kind: V,
        along: &[[Six<V>; LEVELS]],
        slice: usize,
        strand: usize,
    ) -> Coefficients<V> {
        let mut sum = [ComplexLanes::zero(kind); BASIS];
        for &(channel, factor) in &self.gains[strand] {
            let row = &along[channel][slice];
            if self.is_turned {
                unroll!(for a in 0..BASIS => sum[a] = sum[a].plus_product(factor, ComplexLanes::splat(kind, row.get(a))));
            } else {
                unroll!(for a in 0..BASIS => sum[a] = sum[a].plus_scaled(factor.re, ComplexLanes::splat(kind, row.get(a))));
            }
        }
        sum
    }

    #[inline(always)]
    fn test(&self, kind: V, channel: &Channel<V>, strands: &[Coefficients<V>]) -> Coefficients<V> {
        let mut sum = [ComplexLanes::zero(kind); BASIS];
        for &(strand, factor) in &channel.test {
            let h = &strands[strand];
            if self.is_turned {
                unroll!(for a in 0..BASIS => sum[a] = sum[a].plus_product(factor, h[a]));
            } else {
                unroll!(for a in 0..BASIS => sum[a] = sum[a].plus_scaled(factor.re, h[a]));
            }
        }
        sum
    }

    /// Adds the moments of a cell's distribution, which is given by slice and strand.
    #[inline(always)]
    pub fn tally(
        &self,
        kind: V,
        h: &[Coefficients<V>],
        (direction, share, slices): (Vector, f64, &Slices),
        passage: &Passage,
        moments: &mut [Row],
    ) {
        let (turn, strands) = (passage.back(), self.gains.len());
        for channel in &self.channels {
            let (first, second) = channel.weights(direction, share);
            macro_rules! add {
                ($level:expr, $sum:expr) => {{
                    let (rows, sum) =
                        (&mut moments[$level * self.carried + channel.moment..], $sum);
                    Six::load(kind, &rows[0]).plus_scaled(first, sum).store(&mut rows[0]);
                    if let Some(second) = second {
                        Six::load(kind, &rows[1]).plus_scaled(second, sum).store(&mut rows[1]);
                    }
                }};
            }
            if h.len() == strands {
                add!(0, turn.of_sums(&self.test(kind, channel, h)));
            } else {
                let mut sliced = [Six::zero(kind); LEVELS];
                unroll!(for k in ..3 => sliced[k] = turn.of_sums(&self.test(kind, channel, &h[k * strands..])));
                let levels = Six::into_levels(kind, &slices.to_levels, sliced);
                unroll!(for m in ..3 => add!(m, levels[m]));
            }
        }
    }
}
