//! Substitution for four right sides at once, in single precision.
//!
//! Reading the factors takes most of a substitution's time, so four cost little more than one.

#![expect(clippy::needless_range_loop, reason = "loops of constant length unroll into registers")]

use std::ops::AddAssign;

use super::panel::{AHEAD, Panel, TILE, Tile, tiles_before};
use super::simd::{accelerated, prefetch};
use crate::base::Complex;

pub const SIDES: usize = 4;

/// One unknown of each right side: the real parts, and then the imaginary ones.
#[derive(Clone, Copy, Default)]
pub struct Four([f32; 2 * SIDES]);

impl Four {
    pub fn new(values: [Complex; SIDES]) -> Self {
        Self(std::array::from_fn(
            |k| if k < SIDES { values[k].re } else { values[k - SIDES].im } as f32,
        ))
    }

    pub fn values(self) -> [Complex; SIDES] {
        std::array::from_fn(|k| Complex::new(self.0[k].into(), self.0[SIDES + k].into()))
    }

    /// i · self
    #[inline(always)]
    fn turned(self) -> Self {
        let [a, b, c, d, e, f, g, h] = self.0;
        Self([-e, -f, -g, -h, a, b, c, d])
    }

    /// self − factor · other
    #[inline(always)]
    fn minus(mut self, factor: f32, other: Self) -> Self {
        for k in 0..2 * SIDES {
            self.0[k] -= factor * other.0[k];
        }
        self
    }

    /// self − the entry (i, j) of a tile, times `other` and its turn.
    #[inline(always)]
    fn minus_entry(self, tile: &Tile, (i, j): (usize, usize), [other, turned]: [Self; 2]) -> Self {
        self.minus(tile[j][0][i], other).minus(tile[j][1][i], turned)
    }

    /// Takes one right side from `other`.
    pub(super) fn take(&mut self, side: usize, other: &Self) {
        (self.0[side], self.0[SIDES + side]) = (other.0[side], other.0[SIDES + side]);
    }
}

impl AddAssign for Four {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = self.minus(-1.0, other);
    }
}

/// For symmetric matrices. `x` is padded to whole tiles.
impl Panel {
    /// See [`Self::forward`].
    pub(super) fn forward_four(&self, x: &mut [Four]) {
        let x = x.as_chunks_mut::<TILE>().0;
        accelerated(
            #[inline(always)]
            || {
                for (strip, inverses) in self.inverse_pivots.chunks_exact(TILE).enumerate() {
                    let tiles = &self.lower[tiles_before(x.len(), strip)..][..x.len() - strip];
                    let mut solved = [[Four::default(); 2]; TILE];
                    for i in 0..TILE {
                        let mut entry = x[strip][i];
                        for j in 0..i {
                            entry = entry.minus_entry(&tiles[0], (i, j), solved[j]);
                        }
                        solved[i] = [entry, entry.turned()];
                        let [re, im] = [-inverses[i].re as f32, -inverses[i].im as f32];
                        x[strip][i] = Four::default().minus(re, entry).minus(im, solved[i][1]);
                    }
                    for (x, tile) in x[strip + 1..].iter_mut().zip(&tiles[1..]) {
                        prefetch(std::ptr::from_ref(tile).wrapping_add(AHEAD));
                        for i in 0..TILE {
                            let mut sum = x[i];
                            for j in 0..TILE {
                                sum = sum.minus_entry(tile, (i, j), solved[j]);
                            }
                            x[i] = sum;
                        }
                    }
                }
            },
        );
    }

    /// See [`Self::backward`].
    pub(super) fn backward_four(&self, x: &mut [Four]) {
        let x = x.as_chunks_mut::<TILE>().0;
        accelerated(
            #[inline(always)]
            || {
                for strip in (0..self.inverse_pivots.len() / TILE).rev() {
                    let tiles = &self.lower[tiles_before(x.len(), strip)..][..x.len() - strip];
                    let [mut by_re, mut by_im] = [x[strip], Default::default()];
                    for (x, tile) in x[strip + 1..].iter().zip(&tiles[1..]).rev() {
                        prefetch(std::ptr::from_ref(tile).wrapping_sub(AHEAD));
                        for i in 0..TILE {
                            for j in 0..TILE {
                                by_re[j] = by_re[j].minus(tile[j][0][i], x[i]);
                                by_im[j] = by_im[j].minus(tile[j][1][i], x[i]);
                            }
                        }
                    }
                    let solved = &mut x[strip];
                    for j in (0..TILE).rev() {
                        let mut sum = by_re[j];
                        sum += by_im[j].turned();
                        for i in j + 1..TILE {
                            sum =
                                sum.minus_entry(&tiles[0], (i, j), [solved[i], solved[i].turned()]);
                        }
                        solved[j] = sum;
                    }
                }
            },
        );
    }
}
