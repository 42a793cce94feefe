//! The numeric half of the sparse solver, for matrices of equal square blocks of any size.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::ordering::Front;
use super::simd::Real;
use super::{Ordering, Panel, Square, Symmetry};
use crate::base::{Complex, Monitor, Progress, Result, ZERO};

/// Smaller subtrees are substituted on one thread.
const PARALLEL_UNKNOWNS: usize = 2000;

/// Build once, solve often. See [`Panel`] for its accuracy.
pub struct Factorisation {
    ordering: Arc<Ordering>,
    block: usize,
    symmetry: Symmetry,
    panels: Vec<OnceLock<Panel>>,
    /// The work that is done, and the whole.
    progress: (AtomicUsize, usize),
}

/// The dense matrix in which some vertices are about to be eliminated.
pub struct FrontMatrix<'a, T> {
    owner: &'a Factorisation,
    front: &'a Front,
    matrix: Square<T>,
}

impl<T: Real> FrontMatrix<'_, T> {
    /// The first of a vertex's rows.
    fn row(&self, vertex: usize) -> usize {
        self.front.row(self.owner.ordering.position[vertex]) * self.owner.block
    }

    /// Adds to the block that couples two vertices of a general matrix.
    pub fn add(&mut self, row: usize, column: usize, entry: impl Fn(usize, usize) -> Complex) {
        let block = self.owner.block;
        let [row, column] = [row, column].map(|vertex| self.row(vertex));
        for i in 0..block {
            (0..block).for_each(|j| self.matrix.add(row + i, column + j, entry(i, j)));
        }
    }

    /// Adds the last rows and columns of a symmetric `element`. They stand for `vertices`, which
    /// may repeat. It is quickest if they come in the order of elimination.
    pub fn add_element(&mut self, element: &Square<T>, vertices: impl Iterator<Item = usize>) {
        let starts = vertices.map(|vertex| self.row(vertex));
        let rows: Vec<usize> = starts.flat_map(|row| row..row + self.owner.block).collect();
        if rows.is_sorted_by(|a, b| a < b) {
            return self.matrix.add_trailing(element, &rows);
        }
        let first = element.size() - rows.len();
        for (i, &row) in rows.iter().enumerate() {
            for (j, &column) in rows[..=i].iter().enumerate() {
                let copies = if row == column && i != j { 2.0 } else { 1.0 };
                self.matrix.add(row, column, element.get(first + i, first + j) * copies);
            }
        }
    }

    fn add_schur_complement(&mut self, child: &Front, matrix: &Square<T>) {
        let block = self.owner.block;
        let rows = child.rows_in_parent.iter().flat_map(|row| row * block..(row + 1) * block);
        self.matrix.add_trailing(matrix, &rows.collect::<Vec<_>>());
    }
}

impl Factorisation {
    /// `assemble(v, front)` must add every block whose earliest vertex is `v`. It may add blocks
    /// between neighbours of `v` too, so an element goes in whole at its earliest vertex.
    pub fn new<T: Real>(
        ordering: Arc<Ordering>,
        block: usize,
        symmetry: Symmetry,
        assemble: &(dyn Fn(usize, &mut FrontMatrix<T>) -> Result<()> + Sync),
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let panels = ordering.fronts.iter().map(|_| OnceLock::new()).collect();
        let progress = (AtomicUsize::new(0), ordering.work());
        let factorisation = Self { ordering, block, symmetry, panels, progress };
        factorisation.factorise(factorisation.panels.len() - 1, assemble, monitor)?;
        Ok(factorisation)
    }

    /// The bytes of a symmetric matrix's factors, with those of the fronts that live at one time.
    pub fn bytes<T: Real>(ordering: &Ordering, block: usize) -> f64 {
        let fronts = &ordering.fronts;
        let square = |front: &Front| Square::<T>::bytes(front.size() * block);
        let family = |front: &Front| {
            square(front) + front.children.iter().map(|&child| square(&fronts[child])).sum::<f64>()
        };
        let factors =
            |front: &Front| Panel::bytes(front.size() * block, front.pivots.len() * block);
        fronts.iter().map(factors).sum::<f64>()
            + 1.5 * fronts.iter().map(family).fold(0.0, f64::max)
    }

    fn factorise<T: Real>(
        &self,
        index: usize,
        assemble: &(dyn Fn(usize, &mut FrontMatrix<T>) -> Result<()> + Sync),
        monitor: &dyn Monitor,
    ) -> Result<Square<T>> {
        let fronts = &self.ordering.fronts;
        let front = &fronts[index];
        let children = front.children.par_iter();
        let updates: Vec<Square<T>> = children
            .map(|&child| self.factorise(child, assemble, monitor))
            .collect::<Result<_>>()?;
        let matrix = Square::zeros(front.size() * self.block, self.symmetry);
        let mut sum = FrontMatrix { owner: self, front, matrix };
        for (&child, update) in front.children.iter().zip(updates) {
            sum.add_schur_complement(&fronts[child], &update);
        }
        for position in front.pivots.clone() {
            assemble(self.ordering.vertex[position], &mut sum)?;
        }
        let panel = sum.matrix.eliminate(front.pivots.len() * self.block, monitor)?;
        self.panels[index].get_or_init(|| panel);
        let done = self.progress.0.fetch_add(front.work(), Relaxed);
        let [before, percent] =
            [done, done + front.work()].map(|done| 100 * done / self.progress.1);
        if percent > before {
            monitor.report(Progress::Factorisation { percent });
        }
        Ok(sum.matrix)
    }

    /// False if a pivot vanished, or left the range of its precision.
    pub fn is_finite(&self) -> bool {
        self.panels.iter().all(|panel| panel.wait().is_finite())
    }

    /// Replaces the right side `x` by the solution.
    pub fn solve(&self, x: &mut [Complex]) {
        let block = self.block;
        let vertices = self.ordering.vertex.iter();
        let mut ordered: Vec<Complex> =
            vertices.flat_map(|vertex| &x[vertex * block..][..block]).copied().collect();
        let root = self.panels.len() - 1;
        self.forward(root, &mut ordered);
        self.backward(root, &mut ordered, &[]);
        for (target, &position) in x.chunks_mut(block).zip(&self.ordering.position) {
            target.copy_from_slice(&ordered[position * block..][..block]);
        }
    }

    /// `x` holds the unknowns of the front's subtree. Returns the front's whole vector.
    fn forward(&self, index: usize, x: &mut [Complex]) -> Vec<Complex> {
        let (front, block) = (&self.ordering.fronts[index], self.block);
        let (below, own) = x.split_at_mut(x.len() - front.pivots.len() * block);
        let updates = self.map_children(front, below, |child, x| self.forward(child, x));
        let panel = self.panels[index].wait();
        panel.expect_forward();
        let mut vector = vec![ZERO; front.size() * block];
        vector[..own.len()].copy_from_slice(own);
        for (&child, update) in front.children.iter().zip(&updates) {
            let child = &self.ordering.fronts[child];
            for (&row, part) in
                child.rows_in_parent.iter().zip(update.chunks(block).skip(child.pivots.len()))
            {
                vector[row * block..].iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
            }
        }
        panel.forward(&mut vector);
        own.copy_from_slice(&vector[..own.len()]);
        vector
    }

    fn backward(&self, index: usize, x: &mut [Complex], parent: &[Complex]) {
        let (front, block) = (&self.ordering.fronts[index], self.block);
        let (below, own) = x.split_at_mut(x.len() - front.pivots.len() * block);
        let panel = self.panels[index].wait();
        panel.expect_backward();
        let mut vector = Vec::with_capacity(front.size() * block);
        vector.extend_from_slice(own);
        front
            .rows_in_parent
            .iter()
            .for_each(|row| vector.extend_from_slice(&parent[row * block..][..block]));
        panel.backward(&mut vector);
        own.copy_from_slice(&vector[..own.len()]);
        self.map_children(front, below, |child, x| self.backward(child, x, &vector));
    }

    fn map_children<T: Send>(
        &self,
        front: &Front,
        mut x: &mut [Complex],
        task: impl Fn(usize, &mut [Complex]) -> T + Sync,
    ) -> Vec<T> {
        let parallel = x.len() > PARALLEL_UNKNOWNS;
        let subtrees = front.children.iter().map(|&index| {
            let child = &self.ordering.fronts[index];
            let length = (child.pivots.end - child.subtree_start) * self.block;
            let (own, rest) = std::mem::take(&mut x).split_at_mut(length);
            x = rest;
            (index, own)
        });
        if parallel {
            subtrees.collect::<Vec<_>>().into_par_iter().map(|(child, x)| task(child, x)).collect()
        } else {
            subtrees.map(|(child, x)| task(child, x)).collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::WarningsOnly;

    /// Solves A x = A·expected on two disconnected grids.
    fn check(symmetry: Symmetry) {
        let (side, block) = (24, 5);
        let count = 2 * side * side;
        let near = |a: usize, b: usize| {
            let steps = (a % side).abs_diff(b % side) + (a / side).abs_diff(b / side);
            steps <= 1 && a / (side * side) == b / (side * side)
        };
        let graph: Vec<Vec<_>> =
            (0..count).map(|a| (0..count).filter(|&b| near(a, b)).collect()).collect();
        let entry = |i: usize, j: usize| {
            let skew = if symmetry == Symmetry::General { i as f64 } else { 0.0 };
            Complex::cis((i * j % 97) as f64 + skew) + if i == j { 70.0 } else { 0.0 }
        };
        let ordering = Ordering::of(graph.clone()).unwrap();
        let assemble = |a: usize, front: &mut FrontMatrix<f64>| {
            for &b in graph[a].iter().filter(|&&b| ordering.position(b) >= ordering.position(a)) {
                let whole = a == b || symmetry == Symmetry::General;
                for (row, column) in
                    [(a, b), (b, a)].into_iter().take(1 + usize::from(whole && a != b))
                {
                    let mirrored = |i, j| symmetry == Symmetry::Symmetric && a == b && i < j;
                    front.add(row, column, |i, j| match mirrored(i, j) {
                        true => ZERO,
                        false => entry(row * block + i, column * block + j),
                    });
                }
            }
            Ok(())
        };
        let factors =
            Factorisation::new(ordering.clone(), block, symmetry, &assemble, &WarningsOnly)
                .unwrap();
        let expected = |j: usize| Complex::cis(j as f64);
        let right: Vec<Complex> = (0..count * block)
            .map(|i| {
                let columns = graph[i / block].iter().flat_map(|b| b * block..(b + 1) * block);
                columns.map(|j| entry(i, j) * expected(j)).sum()
            })
            .collect();
        let mut x = right.clone();
        factors.solve(&mut x);
        assert!((0..right.len()).all(|j| (x[j] - expected(j)).norm() < 1e-6));
    }

    #[test]
    fn solves_a_symmetric_system() {
        check(Symmetry::Symmetric);
    }

    #[test]
    fn solves_a_general_system() {
        check(Symmetry::General);
    }
}
