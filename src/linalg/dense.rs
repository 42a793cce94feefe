//! Partial LU and LDLᵀ of a dense complex matrix, without pivoting.
//!
//! The operators solved here are dissipative, so no pivot vanishes. faer has no
//! complex-symmetric LDLᵀ, so this one is built on its matrix product.

use faer::linalg::matmul::{matmul, triangular};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::Panel;
use crate::base::{Complex, Monitor, Result, ZERO};

/// Pivots in a block, at the outer and the inner level.
const OUTER_BLOCK: usize = 96;
const INNER_BLOCK: usize = 12;
/// Rows or columns in one parallel task.
const STRIP: usize = 192;

#[derive(Clone, Copy, PartialEq)]
pub enum Symmetry {
    /// A = Aᵀ, without conjugation. Only the lower triangle is read.
    Symmetric,
    General,
}

/// A square matrix, stored by columns.
pub struct Square {
    size: usize,
    entries: Vec<Complex>,
}

impl Square {
    pub fn zeros(size: usize) -> Self {
        Self { size, entries: vec![ZERO; size * size] }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn column(&self, column: usize) -> &[Complex] {
        &self.entries[column * self.size..][..self.size]
    }

    pub fn column_mut(&mut self, column: usize) -> &mut [Complex] {
        &mut self.entries[column * self.size..][..self.size]
    }

    /// Copies the lower triangle into the upper, from row and column `first` on.
    pub fn mirror_from(&mut self, first: usize) {
        for column in first..self.size {
            for row in column + 1..self.size {
                self.entries[row * self.size + column] = self.entries[column * self.size + row];
            }
        }
    }

    /// Eliminates the first `pivots` unknowns, and leaves the Schur complement on the others.
    pub fn eliminate(
        &mut self,
        pivots: usize,
        symmetry: Symmetry,
        monitor: &dyn Monitor,
    ) -> Result<Panel> {
        let mut matrix =
            MatMut::from_column_major_slice_mut(&mut self.entries, self.size, self.size);
        for start in (0..pivots).step_by(OUTER_BLOCK) {
            monitor.check()?;
            let count = OUTER_BLOCK.min(pivots - start);
            eliminate_block(matrix.rb_mut().get_mut(start.., start..), count, symmetry);
        }
        Ok(Panel::new(self, pivots, symmetry))
    }
}

/// Leaves the unit L below the diagonal, D on it and, unless symmetric, D·Ũ above it.
fn eliminate_block(matrix: MatMut<Complex>, count: usize, symmetry: Symmetry) {
    let (mut diagonal, mut right, mut below, rest) = matrix.split_at_mut(count, count);
    factorise_diagonal(diagonal.rb_mut(), symmetry);
    if rest.nrows() == 0 {
        return;
    }
    let diagonal = diagonal.rb();
    match symmetry {
        Symmetry::Symmetric => {
            in_strips(below.rb_mut().transpose_mut(), |_, strip| {
                solve_unit_lower_triangular_in_place(diagonal, strip, Par::Seq);
            });
            let unscaled: Mat<Complex> = below.to_owned();
            for (j, column) in below.rb_mut().col_iter_mut().enumerate() {
                let inverse = diagonal[(j, j)].inv();
                column.iter_mut().for_each(|entry| *entry *= inverse);
            }
            subtract_lower_product(rest, below.rb(), unscaled.transpose());
        }
        Symmetry::General => {
            in_strips(right.rb_mut(), |_, strip| {
                solve_unit_lower_triangular_in_place(diagonal, strip, Par::Seq);
            });
            in_strips(below.rb_mut().transpose_mut(), |_, strip| {
                solve_lower_triangular_in_place(diagonal.transpose(), strip, Par::Seq);
            });
            let (below, right) = (below.rb(), right.rb());
            in_strips(rest, |start, strip| {
                let right = right.subcols(start, strip.ncols());
                matmul(strip, Accum::Add, below, right, -Complex::ONE, Par::Seq);
            });
        }
    }
}

fn factorise_diagonal(mut block: MatMut<Complex>, symmetry: Symmetry) {
    let size = block.nrows();
    if size > INNER_BLOCK {
        for start in (0..size).step_by(INNER_BLOCK) {
            let count = INNER_BLOCK.min(size - start);
            eliminate_block(block.rb_mut().get_mut(start.., start..), count, symmetry);
        }
        return;
    }
    for pivot in 0..size {
        let inverse = block[(pivot, pivot)].inv();
        for column in pivot + 1..size {
            let (factor, first_row) = match symmetry {
                Symmetry::Symmetric => (block[(column, pivot)] * inverse, column),
                Symmetry::General => (block[(pivot, column)] * inverse, pivot + 1),
            };
            for row in first_row..size {
                let change = block[(row, pivot)] * factor;
                block[(row, column)] -= change;
            }
        }
        (pivot + 1..size).for_each(|row| block[(row, pivot)] *= inverse);
    }
}

/// The lower triangle of `target` −= `left` · `right`.
fn subtract_lower_product(target: MatMut<Complex>, left: MatRef<Complex>, right: MatRef<Complex>) {
    use triangular::BlockStructure::{Rectangular, TriangularLower};
    in_strips(target, |start, strip| {
        let (width, minus) = (strip.ncols(), -Complex::ONE);
        let right = right.subcols(start, width);
        let (square, below) = strip.get_mut(start.., ..).split_at_row_mut(width);
        let (beside, lower) = left.get(start.., ..).split_at_row(width);
        let (add, serial) = (Accum::Add, Par::Seq);
        triangular::matmul(
            square,
            TriangularLower,
            add,
            beside,
            Rectangular,
            right,
            Rectangular,
            minus,
            serial,
        );
        matmul(below, add, lower, right, minus, serial);
    });
}

/// Runs `task(first column, strip)` on strips of columns, in parallel.
fn in_strips(mut matrix: MatMut<Complex>, task: impl Fn(usize, MatMut<Complex>) + Sync) {
    if matrix.ncols() <= STRIP {
        return task(0, matrix);
    }
    let mut strips = vec![];
    while matrix.ncols() > 0 {
        let width = STRIP.min(matrix.ncols());
        let (strip, rest) = matrix.split_at_col_mut(width);
        strips.push(strip);
        matrix = rest;
    }
    strips.into_par_iter().enumerate().for_each(|(index, strip)| task(index * STRIP, strip));
}
