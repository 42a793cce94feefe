//! Where everything stands in the iterate.
//!
//! A face *lags* if what it mirrors, or takes from its periodic twin, enters only in the next sweep.

use std::ops::Range;

use super::element::{BASIS, Element, TriangleModes};
use super::lone_mirrors::LoneMirror;
use crate::base::{Complex, ZERO};
use crate::kinetic::{Model, PolarRule};
use crate::solver::medium::Medium;

/// The iterate x, by parts.
#[derive(Clone, Copy)]
pub struct Iterate<'a> {
    /// By cell, level and carried moment.
    pub moments: &'a [TriangleModes],
    /// ρᵣ, by the modes of all boundary faces.
    pub densities: &'a [Complex],
    /// Inflow that is passed on velocity by velocity, in the wall's frame: by pair of directions,
    /// mode of a lagged face, part and node.
    pub lagged: &'a [Complex],
}

pub struct IterateMut<'a> {
    pub moments: &'a mut [TriangleModes],
    pub densities: &'a mut [Complex],
    pub lagged: &'a mut [Complex],
}

pub struct Layout {
    cells: usize,
    pub carried: usize,
    /// Rows of moments in a cell.
    pub rows: usize,
    /// Where the modes of each face start, and their number.
    mode_starts: Vec<usize>,
    /// The same among the lagged faces; the others have none.
    lag_starts: Vec<usize>,
    pairs: usize,
    /// Lagged values for one pair and mode: parts times nodes.
    pub per_mode: usize,
}

impl Layout {
    pub fn new(medium: &Medium, model: &Model, rule: &PolarRule, lone: &[LoneMirror]) -> Self {
        let element = Element::of(model.dimension);
        let (mut mode_starts, mut lag_starts) = (vec![0], vec![0]);
        for (index, (face, law)) in medium.grid.faces.iter().zip(&medium.laws.faces).enumerate() {
            let modes = element.sides[face.side].trace.len();
            mode_starts.push(mode_starts[index] + modes);
            let is_lone = lone.iter().any(|plane| plane.faces.binary_search(&index).is_ok());
            let lags = law.passed_on() != 0.0 && !is_lone;
            lag_starts.push(lag_starts[index] + if lags { modes } else { 0 });
        }
        Self {
            cells: medium.grid.cells.len(),
            carried: model.carried,
            rows: element.levels * model.carried,
            mode_starts,
            lag_starts,
            pairs: rule.pairs(),
            per_mode: model.parts * rule.nodes.len(),
        }
    }

    /// A cell's rows among the moments.
    #[inline(always)]
    pub fn cell(&self, cell: usize) -> Range<usize> {
        cell * self.rows..(cell + 1) * self.rows
    }

    /// Within a cell's rows: the row and the place in it of one moment of one basis function.
    #[inline(always)]
    pub fn entry(&self, moment: usize, basis: usize) -> (usize, usize) {
        (basis / BASIS * self.carried + moment, basis % BASIS)
    }

    /// A face's modes among those of all faces.
    #[inline(always)]
    pub fn modes(&self, face: usize) -> Range<usize> {
        self.mode_starts[face]..self.mode_starts[face + 1]
    }

    pub fn all_modes(&self) -> usize {
        self.mode_starts[self.mode_starts.len() - 1]
    }

    /// Whether the iterate holds a face's inflow, velocity by velocity.
    pub fn lags(&self, face: usize) -> bool {
        self.lag_starts[face + 1] > self.lag_starts[face]
    }

    /// Lagged values for one pair of directions.
    #[inline(always)]
    pub fn lagged_per_pair(&self) -> usize {
        self.lag_starts[self.lag_starts.len() - 1] * self.per_mode
    }

    /// The lagged values of one pair on a face, by mode, part and node. Empty unless it lags.
    #[inline(always)]
    pub fn lagged(&self, pair: usize, face: usize) -> Range<usize> {
        let at =
            |face: usize| pair * self.lagged_per_pair() + self.lag_starts[face] * self.per_mode;
        at(face)..at(face + 1)
    }

    pub fn all_rows(&self) -> usize {
        self.cells * self.rows
    }

    pub fn all_lagged(&self) -> usize {
        self.pairs * self.lagged_per_pair()
    }

    /// The bytes of one iterate.
    pub fn bytes(&self) -> f64 {
        (self.length() * size_of::<Complex>()) as f64
    }

    pub fn length(&self) -> usize {
        self.all_rows() * BASIS + self.all_modes() + self.all_lagged()
    }

    pub fn zeros(&self) -> Vec<Complex> {
        vec![ZERO; self.length()]
    }

    pub fn parts<'a>(&self, x: &'a [Complex]) -> Iterate<'a> {
        let (moments, rest) = x.split_at(self.all_rows() * BASIS);
        let (densities, lagged) = rest.split_at(self.all_modes());
        Iterate { moments: moments.as_chunks().0, densities, lagged }
    }

    pub fn parts_mut<'a>(&self, x: &'a mut [Complex]) -> IterateMut<'a> {
        let (moments, rest) = x.split_at_mut(self.all_rows() * BASIS);
        let (densities, lagged) = rest.split_at_mut(self.all_modes());
        IterateMut { moments: moments.as_chunks_mut().0, densities, lagged }
    }
}
