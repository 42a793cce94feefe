//! Cholesky's factors of a sum of real element matrices, in double precision.
//!
//! The complex solver's factors only precondition. These are exact, and tell whether the matrix is
//! positive definite. Any number of rows may stand at a vertex of the ordering.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut, Dyn, Vector4};
use rayon::prelude::*;

use super::Ordering;
use super::ordering::Front;
use super::simd::{accelerated, prefetch};
use crate::base::{Monitor, Progress, Result, memory};

/// So few columns are eliminated one by one, and so many are updated in one product.
const NARROW: usize = 8;
const WIDE: usize = 96;

/// A substitution asks for the column that lies this many ahead, since it skips and runs backward.
const AHEAD: isize = 2;

/// The place of a row that is held at zero.
const HELD: usize = usize::MAX;

pub struct ElementSum<'a> {
    pub size: usize,
    /// The rows at a vertex. Those that no vertex names are held at zero.
    pub free_rows: &'a (dyn Fn(usize) -> Vec<usize> + Sync),
    pub elements: usize,
    pub rows: &'a (dyn Fn(usize) -> Vec<usize> + Sync),
    pub matrix: &'a (dyn Fn(usize) -> DMatrix<f64> + Sync),
}

pub struct Cholesky {
    /// The row of the matrix at each place in the elimination.
    rows: Vec<usize>,
    fronts: Vec<DenseFront>,
}

/// In places of the elimination.
struct DenseFront {
    pivots: Range<usize>,
    border: Vec<usize>,
    /// The pivots' columns of the factor.
    columns: OnceLock<Vec<f64>>,
}

impl DenseFront {
    fn size(&self) -> usize {
        self.pivots.len() + self.border.len()
    }

    fn row(&self, place: usize) -> usize {
        match self.pivots.contains(&place) {
            true => place - self.pivots.start,
            false => self.pivots.len() + self.border.partition_point(|&other| other < place),
        }
    }
}

struct Elimination<'a> {
    ordering: &'a Ordering,
    fronts: &'a [DenseFront],
    sum: &'a ElementSum<'a>,
    places: Vec<usize>,
    /// The elements that each front takes in.
    members: Vec<Vec<usize>>,
    work: (AtomicUsize, usize),
    monitor: &'a dyn Monitor,
}

impl Cholesky {
    /// None if the matrix is not positive definite. `way_out` is the advice if the memory is too little.
    pub fn new(
        ordering: &Ordering,
        sum: &ElementSum,
        way_out: &str,
        monitor: &dyn Monitor,
    ) -> Result<Option<Self>> {
        let (mut rows, mut starts) = (vec![], vec![0]);
        for &vertex in &ordering.vertex {
            rows.extend((sum.free_rows)(vertex));
            starts.push(rows.len());
        }
        let dense = |front: &Front| DenseFront {
            pivots: starts[front.pivots.start]..starts[front.pivots.end],
            border: front.border().flat_map(|at| starts[at]..starts[at + 1]).collect(),
            columns: OnceLock::new(),
        };
        let fronts: Vec<DenseFront> = ordering.fronts.iter().map(dense).collect();
        let stored: usize = fronts.iter().map(|front| front.size() * front.pivots.len()).sum();
        // A front lives beside its children, on each of two branches.
        let living = 6 * fronts.iter().map(|front| front.size().pow(2)).max().unwrap_or(0);
        memory::require(
            8.0 * (stored + living) as f64,
            &format!("a factorisation of {} unknowns", rows.len()),
            way_out,
        )?;

        let (mut places, mut members) = (vec![HELD; sum.size], vec![vec![]; fronts.len()]);
        rows.iter().enumerate().for_each(|(place, &row)| places[row] = place);
        for element in 0..sum.elements {
            let first = (sum.rows)(element).into_iter().map(|row| places[row]).min();
            if let Some(first) = first.filter(|&first| first != HELD) {
                members[fronts.partition_point(|front| front.pivots.end <= first)].push(element);
            }
        }
        let work = (AtomicUsize::new(0), ordering.work());
        let elimination =
            Elimination { ordering, fronts: &fronts, sum, places, members, work, monitor };
        let is_definite = elimination.subtree(fronts.len() - 1)?.is_some();
        Ok(is_definite.then_some(Self { rows, fronts }))
    }

    /// How many rows are free.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// The solution for each column of `right`.
    pub fn solve(&self, right: &DMatrix<f64>) -> DMatrix<f64> {
        let (height, mut solution) = (right.nrows(), DMatrix::zeros(right.nrows(), right.ncols()));
        let groups = solution
            .as_mut_slice()
            .par_chunks_mut(4 * height)
            .zip(right.as_slice().par_chunks(4 * height));
        groups.for_each(|(solution, right)| {
            let gather = |&row: &usize| {
                Vector4::from_fn(|lane, _| *right.get(lane * height + row).unwrap_or(&0.0))
            };
            let mut x: Vec<_> = self.rows.iter().map(gather).collect();
            accelerated(
                #[inline(always)]
                || self.substitute(&mut x),
            );
            for (lane, column) in solution.chunks_mut(height).enumerate() {
                self.rows.iter().zip(&x).for_each(|(&row, x)| column[row] = x[lane]);
            }
        });
        solution
    }

    /// Four right sides at once cost little more than one, since the factors stream from memory.
    #[inline(always)]
    fn substitute(&self, x: &mut [Vector4<f64>]) {
        let mut local = vec![];
        let gather = |local: &mut Vec<_>, front: &DenseFront, x: &[_]| {
            local.clear();
            local.extend_from_slice(&x[front.pivots.clone()]);
            local.extend(front.border.iter().map(|&place| x[place]));
        };
        let fronts = || self.fronts.iter().filter(|front| !front.pivots.is_empty());
        for front in fronts() {
            gather(&mut local, front, x);
            for (j, column) in front.columns.wait().chunks(front.size()).enumerate() {
                expect(column, j, AHEAD);
                let pivot: Vector4<f64> = local[j] / column[j];
                local[j] = pivot;
                for (x, &entry) in local[j + 1..].iter_mut().zip(&column[j + 1..]) {
                    *x -= pivot * entry;
                }
            }
            front
                .pivots
                .clone()
                .chain(front.border.iter().copied())
                .zip(&local)
                .for_each(|(place, &value)| x[place] = value);
        }
        for front in fronts().rev() {
            gather(&mut local, front, x);
            for (j, column) in front.columns.wait().chunks(front.size()).enumerate().rev() {
                expect(column, j, -AHEAD);
                // Four sums, so that no addition waits for the one before.
                let ((values, last), (entries, rest)) =
                    (local[j + 1..].as_chunks::<4>(), column[j + 1..].as_chunks::<4>());
                let mut sums = [Vector4::zeros(); 4];
                for (values, entries) in values.iter().zip(entries) {
                    for k in 0..4 {
                        sums[k] += values[k] * entries[k];
                    }
                }
                for (value, &entry) in last.iter().zip(rest) {
                    sums[0] += value * entry;
                }
                local[j] = (local[j] - (sums[0] + sums[1]) - (sums[2] + sums[3])) / column[j];
            }
            x[front.pivots.clone()].copy_from_slice(&local[..front.pivots.len()]);
        }
    }
}

/// Starts loading the column that lies `apart` from this one, from the row `first` on.
#[inline(always)]
fn expect(column: &[f64], first: usize, apart: isize) {
    for line in column[first..].chunks(8) {
        prefetch(line.as_ptr().wrapping_offset(apart * column.len() as isize));
    }
}

impl Elimination<'_> {
    /// The front's matrix, with what is left for its parent in the last columns.
    fn subtree(&self, index: usize) -> Result<Option<Vec<f64>>> {
        let (front, children) = (&self.fronts[index], &self.ordering.fronts[index].children);
        let updates: Result<Option<Vec<_>>> =
            children.par_iter().map(|&child| self.subtree(child)).collect();
        let Some(updates) = updates? else { return Ok(None) };
        self.monitor.check()?;
        let (size, pivots) = (front.size(), front.pivots.len());
        let mut matrix = vec![0.0; size * size];
        for (child, update) in children.iter().map(|&child| &self.fronts[child]).zip(updates) {
            let rows: Vec<usize> = child.border.iter().map(|&place| front.row(place)).collect();
            for (j, &column) in rows.iter().enumerate() {
                let from = &update[(child.pivots.len() + j) * (child.size() + 1)..];
                let to = &mut matrix[column * size..][..size];
                rows[j..].iter().zip(from).for_each(|(&row, entry)| to[row] += entry);
            }
        }
        for &element in &self.members[index] {
            let places =
                (self.sum.rows)(element).into_iter().map(|row| self.places[row]).enumerate();
            let mut rows: Vec<_> =
                places.filter(|at| at.1 != HELD).map(|(i, place)| (front.row(place), i)).collect();
            rows.sort_unstable();
            let entries = (self.sum.matrix)(element);
            for &(column, j) in &rows {
                for &(row, i) in &rows[rows.partition_point(|at| at.0 < column)..] {
                    matrix[column * size + row] += entries[(i, j)];
                }
            }
        }
        let (columns, rest) = matrix.split_at_mut(pivots * size);
        if pivots > 0 {
            if !factorise(columns, size, 0) {
                return Ok(None);
            }
            update(columns, rest, size, pivots);
        }
        front.columns.get_or_init(|| columns.to_vec());
        let work = self.ordering.fronts[index].work();
        let done = self.work.0.fetch_add(work, Relaxed);
        let [before, percent] = [done, done + work].map(|done| 100 * done / self.work.1);
        if percent > before {
            self.monitor.report(Progress::Factorisation { percent });
        }
        Ok(Some(matrix))
    }
}

/// Of some columns of this height, whose diagonal starts in the row `first`.
fn factorise(columns: &mut [f64], height: usize, first: usize) -> bool {
    let count = columns.len() / height;
    if count > NARROW {
        let (left, right) = columns.split_at_mut(count / 2 * height);
        return factorise(left, height, first) && {
            update(left, right, height, first + count / 2);
            factorise(right, height, first + count / 2)
        };
    }
    (0..count).all(|j| {
        let (earlier, rest) = columns.split_at_mut(j * height);
        let own = &mut rest[first + j..height];
        for column in earlier.chunks(height).map(|column| &column[first + j..]) {
            own.iter_mut().zip(column).for_each(|(own, entry)| *own -= column[0] * entry);
        }
        let scale = own[0].sqrt().recip();
        own.iter_mut().for_each(|entry| *entry *= scale);
        scale.is_finite()
    })
}

/// Subtracts L Lᵀ from the lower part of `later`, whose diagonal starts in the row `first`.
fn update(factor: &[f64], later: &mut [f64], height: usize, first: usize) {
    let depth = factor.len() / height;
    later.par_chunks_mut(WIDE * height).enumerate().for_each(|(index, block)| {
        let (top, width) = (first + index * WIDE, block.len() / height);
        let view = |shape: [usize; 2], strides: [usize; 2]| {
            DMatrixView::<f64, Dyn, Dyn>::from_slice_with_strides(
                &factor[top..],
                shape[0],
                shape[1],
                strides[0],
                strides[1],
            )
        };
        let (tall, flat) =
            (view([height - top, depth], [1, height]), view([depth, width], [height, 1]));
        DMatrixViewMut::<f64, Dyn, Dyn>::from_slice_with_strides_mut(
            &mut block[top..],
            height - top,
            width,
            1,
            height,
        )
        .gemm(-1.0, &tall, &flat, 1.0);
    });
}
