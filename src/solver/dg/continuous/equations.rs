//! The unknowns of the scheme in space, and their residual.

use rayon::prelude::*;

use crate::base::{Complex, ZERO};
use crate::kinetic::{DENSITY, Drive};
use crate::linalg::simd::accelerated;
use crate::linalg::vector;
use crate::solver::dg::element::{BASIS, TriangleModes};
use crate::solver::dg::layout::Iterate;
use crate::solver::dg::source::ContinuousSource;
use crate::solver::dg::transport::Transport;
use crate::solver::elements::{InCell, NODES, zeros};

/// Moments in a block. The first block holds the conserved ones.
pub const BLOCK: usize = 5;

/// The place of the energy in the first block. The velocity comes before it, after the density.
pub const ENERGY: usize = BLOCK - 1;

/// One block of moments at a point.
pub type Moments = [Complex; BLOCK];

/// The unknowns are the carried moments by block and node, then the densities and the lagged
/// inflow as the sweep has them.
#[derive(Clone, Copy)]
pub struct Equations<'a> {
    pub transport: &'a Transport,
    pub source: &'a ContinuousSource,
}

impl Equations<'_> {
    pub fn blocks(self) -> usize {
        self.transport.model.carried.div_ceil(BLOCK)
    }

    /// The number of unknowns at nodes.
    pub fn nodal(self) -> usize {
        self.blocks() * BLOCK * self.source.space.count()
    }

    /// The number of all unknowns.
    pub fn count(self) -> usize {
        self.nodal() + self.transport.layout.all_modes() + self.transport.layout.all_lagged()
    }

    pub fn block(self, x: &[Complex], block: usize) -> &[Moments] {
        let count = self.source.space.count();
        &x[..self.nodal()].as_chunks().0[block * count..][..count]
    }

    /// The unknowns on the boundary, with no moments.
    pub fn boundary(self, x: &[Complex]) -> Iterate<'_> {
        let (densities, lagged) = x[self.nodal()..].split_at(self.transport.layout.all_modes());
        Iterate { moments: &[], densities, lagged }
    }

    /// One block of a cell's moments. The last block is padded with zeros.
    #[inline(always)]
    fn read(self, moments: &[TriangleModes], cell: usize, block: usize) -> InCell<BLOCK> {
        let (layout, mut modes) = (&self.transport.layout, zeros());
        for (level, rows) in moments[layout.cell(cell)].chunks(layout.carried).enumerate() {
            for (k, row) in rows[block * BLOCK..].iter().take(BLOCK).enumerate() {
                for (mode, &value) in modes[level * BASIS..].iter_mut().zip(row) {
                    mode[k] = value;
                }
            }
        }
        modes
    }

    /// The iterate that a sweep takes.
    pub fn expand(self, x: &[Complex]) -> Vec<Complex> {
        let layout = &self.transport.layout;
        let mut iterate = Vec::new();
        rayon::iter::repeat_n(ZERO, layout.length()).collect_into_vec(&mut iterate);
        let (moments, boundary) = iterate.split_at_mut(layout.all_rows() * BASIS);
        boundary.copy_from_slice(&x[self.nodal()..]);
        let cells = moments.as_chunks_mut::<BASIS>().0.par_chunks_mut(layout.rows);
        cells.enumerate().for_each(|(cell, rows)| {
            for block in 0..self.blocks() {
                let modes = accelerated(
                    #[inline(always)]
                    || self.source.space.modes(self.block(x, block), cell),
                );
                for (level, rows) in rows.chunks_mut(layout.carried).enumerate() {
                    for (k, row) in rows[block * BLOCK..].iter_mut().take(BLOCK).enumerate() {
                        *row = std::array::from_fn(|a| modes[level * BASIS + a][k]);
                    }
                }
            }
        });
        iterate
    }

    /// The inverse of [`Self::expand`].
    pub fn restrict(self, iterate: Iterate) -> Vec<Complex> {
        let mut x = Vec::with_capacity(self.count());
        for block in 0..self.blocks() {
            let values = self.source.space.interpolate(
                #[inline(always)]
                |cell| self.read(iterate.moments, cell, block),
            );
            x.extend_from_slice(values.as_flattened());
        }
        x.extend_from_slice(iterate.densities);
        x.extend_from_slice(iterate.lagged);
        x
    }

    /// See [`Transport::fix_mass`].
    pub fn fix_mass(self, x: &mut [Complex], drive: Option<&Drive>) {
        if self.transport.medium.knows_mass(self.transport.conditions) {
            let mut iterate = self.expand(x);
            self.transport.fix_mass(&mut iterate, drive);
            x.copy_from_slice(&self.restrict(self.transport.layout.parts(&iterate)));
        }
    }

    /// Of the sweep from `old` to `new`. At the nodes it is over νκ, so a vacuum has one too; on the
    /// boundary it is the change.
    pub fn residual(self, old: Iterate, new: Iterate) -> Vec<Complex> {
        let (grid, energy) = (self.transport.grid(), self.transport.model.pressure_of_energy());
        let mut residual = Vec::with_capacity(self.count());
        for block in 0..self.blocks() {
            let loads = self.source.space.loads(
                #[inline(always)]
                |cell| {
                    let before = self.read(old.moments, cell, block);
                    let mut change = self.read(new.moments, cell, block);
                    let (volume, steadying) =
                        (grid.cells[cell].volume, self.source.steadying(cell));
                    for mode in 0..NODES {
                        let (change, before) = (&mut change[mode], &before[mode]);
                        for k in 0..BLOCK {
                            change[k] = (change[k] - before[k]) * volume;
                        }
                        if block == 0 {
                            let pressure = before[DENSITY] + before[ENERGY] * energy;
                            change[DENSITY] -= pressure * steadying.of_mode(mode);
                            change[ENERGY] -= pressure * (steadying.of_mode(mode) * energy);
                        }
                    }
                    change
                },
            );
            residual.extend_from_slice(loads.as_flattened());
        }
        residual.extend(vector::difference(new.densities, old.densities));
        residual.extend(vector::difference(new.lagged, old.lagged));
        residual
    }
}
