//! From moments to the gain term, and from the distribution back to moments.
//!
//! Each moment is a function of the node times one of the direction. So along one direction, the x
//! and y components of a vector act as one *channel*. A *batch* is one part of the distribution for
//! one vector of nodes.

use std::ops::Range;

use super::passage::Passage;
use super::six::{Coefficients, RoundedSix, Six, SolvedModes};
use super::speeds::per_node;
use crate::base::{Complex, ZERO};
use crate::kinetic::{Harmonic, Model, Node, PolarRule};
use crate::linalg::simd::{ComplexLanes, Interleaved, Summable, unroll};
use crate::mesh::Vector;
use crate::solver::dg::element::{BASIS, LEVELS, Slices, TriangleModes};

struct Channel<V> {
    /// Its moment, or the first of its two.
    moment: usize,
    harmonic: Harmonic,
    /// The first of the [`SolvedModes`] batches in which its function is not zero.
    first: usize,
    /// w eₘ for the batches from there: the real parts, and the imaginary ones if there are any.
    test: [Vec<Interleaved<V>>; 2],
}

/// ν κ eₘ / s in one batch, for the channels from `first` on.
pub struct Gain<V> {
    first: usize,
    factors: Vec<ComplexLanes<V>>,
    is_real: bool,
}

impl<V: Summable> Gain<V> {
    /// Adds the gain term, given the channels of one slice.
    #[inline(always)]
    pub fn add(&self, kind: V, along: &[RoundedSix<V::Real>], sum: &mut Coefficients<V>) {
        let terms = self.factors.iter().zip(&along[self.first..]);
        if self.is_real {
            for (factor, row) in terms {
                unroll!(for a in 0..BASIS => sum[a] = sum[a].plus_scaled(factor.re, row.spread(kind, a)));
            }
            return;
        }
        // One part of each value at a time, or the sums would not stay in the registers.
        for (&factor, row) in terms.clone() {
            unroll!(for a in 0..BASIS => sum[a] = sum[a].plus_scaled(row.spread(kind, a).re, factor));
        }
        for (factor, row) in terms {
            unroll!(for a in 0..BASIS => {
                let value = row.spread(kind, a).im;
                sum[a].re = sum[a].re.minus_product(value, factor.im);
                sum[a].im = sum[a].im.plus_product(value, factor.re);
            });
        }
    }
}

pub struct Channels<V> {
    /// Ordered so that those of each part stand together.
    channels: Vec<Channel<V>>,
    /// By vector of nodes, and then by part.
    pub gains: Vec<Gain<V>>,
    /// Of the moments in each level of a cell.
    pub width: usize,
}

/// From the first to the last of `0..count` that `holds` for.
fn span(count: usize, holds: impl Fn(usize) -> bool) -> Range<usize> {
    let mut found = (0..count).filter(|&k| holds(k));
    found.next().map_or(0..0, |first| first..found.next_back().unwrap_or(first) + 1)
}

impl<V: Summable> Channels<V> {
    /// For the model's first moments, of which a cell emits each times its rate.
    pub fn new(zero: V, model: &Model, rule: &PolarRule, rates: &[f64]) -> Self {
        let (groups, is_real) = (rule.nodes.chunks(V::COUNT), rule.turn() == 0.0);
        let function = |moment: usize, part: usize, node: &Node| {
            model.function(moment, node.velocity(Vector::new(1.0, 0.0, 1.0)))[part]
        };
        let parts = |moment: usize| {
            span(model.parts, |part| {
                rule.nodes.iter().any(|node| function(moment, part, node) != ZERO)
            })
        };
        let harmonic = |moment: usize| Harmonic::of(model.moments[moment].kind);
        let leading = (0..rates.len()).filter(|&moment| harmonic(moment).is_some());
        let mut moments: Vec<_> = leading.map(|moment| (moment, parts(moment))).collect();
        moments.sort_by_key(|(_, parts)| (parts.start, parts.end));

        let channel = |&(moment, ref parts): &(usize, Range<usize>)| {
            let test = |component: fn(Complex) -> f64| {
                let batches =
                    parts.clone().flat_map(|part| groups.clone().map(move |nodes| (part, nodes)));
                let twice = |part, node: &Node| {
                    Complex::new(1.0, 1.0) * component(function(moment, part, node) * node.weight)
                };
                batches
                    .map(|(part, nodes)| {
                        per_node(zero, nodes, |node| twice(part, node)).interleaved()
                    })
                    .collect()
            };
            let test =
                [test(|factor| factor.re), if is_real { vec![] } else { test(|factor| factor.im) }];
            Some(Channel {
                moment,
                harmonic: harmonic(moment)?,
                first: parts.start * groups.len(),
                test,
            })
        };
        let gain = |nodes: &[Node], part: usize| {
            let channels = span(moments.len(), |channel| moments[channel].1.contains(&part));
            let factor = |&(moment, _): &(usize, _)| {
                per_node(zero, nodes, |node| {
                    function(moment, part, node) * rates[moment] / node.speed
                })
            };
            Gain {
                first: channels.start,
                factors: moments[channels].iter().map(factor).collect(),
                is_real,
            }
        };
        let gains =
            groups.clone().flat_map(|nodes| (0..model.parts).map(move |part| gain(nodes, part)));
        Self {
            channels: moments.iter().filter_map(channel).collect(),
            gains: gains.collect(),
            width: rates.len(),
        }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.channels.len()
    }

    /// A cell's moments along `direction`, by slice and channel, in the passage's frame and times
    /// its transit.
    #[inline(always)]
    pub fn project<const SLICES: usize>(
        &self,
        kind: V,
        moments: &[TriangleModes],
        (direction, slices): (Vector, &Slices),
        passage: &Passage,
        along: &mut [RoundedSix<V::Real>],
    ) {
        let turn = passage.inward();
        for (index, channel) in self.channels.iter().enumerate() {
            let (first, second) = channel.harmonic.factors(direction, passage.transit);
            let mut levels = [Six::zero(kind); LEVELS];
            unroll!(for m in ..3 => if m < SLICES {
                let row = m * self.width + channel.moment;
                let mut sum = Six::load(kind, &moments[row]).scale(first);
                if let Some(second) = second {
                    sum = sum.plus_scaled(second, Six::load(kind, &moments[row + 1]));
                }
                levels[m] = turn.of(kind, sum);
            });
            if SLICES > 1 {
                levels = Six::into_slices(kind, &slices.to_slices, levels);
            }
            unroll!(for k in ..3 => if k < SLICES { along[k * self.count() + index] = levels[k].rounded() });
        }
    }

    /// Adds the moments of a cell's distribution, which is given by slice.
    #[inline(always)]
    pub fn tally<const SLICES: usize>(
        &self,
        kind: V,
        h: &[SolvedModes<V>],
        (direction, share, slices): (Vector, f64, &Slices),
        passage: &Passage,
        moments: &mut [TriangleModes],
    ) {
        for channel in &self.channels {
            let (turn, mut sums) = (passage.back(), [Six::zero(kind); LEVELS]);
            unroll!(for k in ..3 => if k < SLICES {
                sums[k] = turn.of(kind, Six::tested(kind, &channel.test, &h[k * self.gains.len() + channel.first..]));
            });
            if SLICES > 1 {
                sums = Six::into_levels(kind, &slices.to_levels, sums);
            }
            let (first, second) = channel.harmonic.factors(direction, share);
            unroll!(for m in ..3 => if m < SLICES {
                let row = m * self.width + channel.moment;
                Six::load(kind, &moments[row]).plus_scaled(first, sums[m]).store(&mut moments[row]);
                if let Some(second) = second {
                    Six::load(kind, &moments[row + 1]).plus_scaled(second, sums[m]).store(&mut moments[row + 1]);
                }
            });
        }
    }
}
