//! The synthetic equations on one cell: Navier–Stokes–Fourier in hybridised DG form.
//!
//! The unknowns are the *traced* moments U of each basis function, then their traces Û. The flux
//! through an interior side is Aₙ(U + Û)/2 + Aₙσ + τ(U − Û). The other moments σ, such as stress and
//! heat flux, follow from the weak gradient and are eliminated by hand. Boundaries take the
//! half-range flux of U. Rows are multiplied by their parity, which makes the matrix complex symmetric.

use std::array::from_fn;

use nalgebra::DMatrix;

use super::traces::{Traces, beyond};
use crate::base::{Complex, Result, invalid};
use crate::kinetic::{DENSITY, HalfRange, Moment, MomentKind, MomentMatrix, flight_lengths};
use crate::linalg::simd::{Real, accelerated};
use crate::linalg::{Square, Symmetry};
use crate::mesh::Across;
use crate::solver::dg::element::Terms;
use crate::solver::dg::transport::Transport;

/// An imbalance of energies that outlives this many collisions spreads like a conserved moment, so
/// it gets a trace of its own.
const TRACED_FROM: f64 = 10.0;

/// Walls relax the stress at this over the length of a flight. Rings and films take about a quarter
/// fewer iterations than with 1.
const WALL_RATE: f64 = 3.0;

/// ∫ φₐ ∂ᵢ(·), with the traces on interior sides: a row for each basis function, and a column for
/// each axis and scalar unknown.
pub type WeakGradient = DMatrix<f64>;

/// Aᵢ[m][n]: how the slope of the traced moment n drives the moment m.
#[derive(Clone, Copy)]
pub struct TraceCoupling {
    pub moment: usize,
    pub axis: usize,
    pub traced: usize,
    pub factor: f64,
}

/// What takes a cell's matrix, a block at a time. See [`Square::set_block`].
pub trait Target {
    fn set_block<const N: usize>(&mut self, corner: (usize, usize), parts: [&[[f64; N]; N]; 2]);
}

impl<T: Real> Target for Square<T> {
    #[inline(always)]
    fn set_block<const N: usize>(&mut self, corner: (usize, usize), parts: [&[[f64; N]; N]; 2]) {
        Square::set_block(self, corner, parts);
    }
}

/// The leading part of a [`MomentMatrix`], by columns, with each row times its parity.
#[derive(Clone, Copy)]
struct LeadingColumns<const N: usize>([[f64; N]; N]);

impl<const N: usize> LeadingColumns<N> {
    const ZERO: Self = Self([[0.0; N]; N]);

    #[inline(always)]
    fn of(block: &MomentMatrix, moments: &[Moment]) -> Self {
        Self(from_fn(|column| from_fn(|row| block[(row, column)] * moments[row].parity)))
    }

    #[inline(always)]
    fn add_scaled(&mut self, factor: f64, other: &Self) {
        for (sum, term) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            *sum += factor * term;
        }
    }
}

/// The coefficients that all cells share.
pub struct SyntheticEquations {
    /// The first this many moments have traces.
    pub traced: usize,
    pub fluxes: HalfRange,
    pub couplings: Vec<TraceCoupling>,
    penalty: MomentMatrix,
    inertia: Complex,
    /// For each cell, the rate at which walls end flights.
    wall_rates: Vec<f64>,
}

impl SyntheticEquations {
    pub fn new(transport: &Transport) -> Result<Self> {
        let model = &transport.model;
        let slow = model.moments[model.conserved].kind == MomentKind::Imbalance
            && model.molecule.collision_number() > TRACED_FROM;
        let traced = model.conserved + usize::from(slow);
        let (fluxes, mut couplings) = (HalfRange::new(model, traced), vec![]);
        for moment in traced..model.moments.len() {
            for (axis, flux) in fluxes.flux.iter().enumerate() {
                let coupling =
                    |traced| TraceCoupling { moment, axis, traced, factor: flux[(moment, traced)] };
                couplings
                    .extend((0..traced).map(coupling).filter(|coupling| coupling.factor != 0.0));
            }
        }
        let penalty =
            fluxes.penalty().ok_or_else(|| invalid!("the gas has no synthetic equations"))?;
        let inertia = transport.conditions.inertia(transport.medium.extent);
        let medium = &transport.medium;
        let extent = medium.grid.domain.extent();
        let lengths = flight_lengths(&medium.grid, &medium.laws).into_iter();
        let wall_rates = lengths.map(|length| WALL_RATE / length.min(extent)).collect();
        Ok(Self { traced, fluxes, couplings, penalty, inertia, wall_rates })
    }

    /// The rate at which a moment that is not traced decays in a cell. In a thin gas the walls set
    /// it, and so limit the viscosity; a dense gas keeps its own.
    pub fn relaxation(&self, transport: &Transport, cell: usize, moment: usize) -> Complex {
        let own = transport.conditions.relaxation(transport.model.moments[moment].gain);
        Complex::new(own.re.hypot(self.wall_rates[cell]) + transport.medium.loss[cell], own.im)
    }

    /// Sets the blocks in the lower triangle of the cell's matrix, with the whole of each diagonal one.
    #[inline(always)]
    pub fn entries(
        &self,
        transport: &Transport,
        traces: &Traces,
        cell: usize,
        matrix: &mut impl Target,
    ) -> WeakGradient {
        match self.traced {
            4 => self.blocks::<4>(transport, traces, cell, matrix),
            5 => self.blocks::<5>(transport, traces, cell, matrix),
            _ => self.blocks::<6>(transport, traces, cell, matrix),
        }
    }

    /// `N` is the number of traced moments.
    #[inline(always)]
    fn blocks<const N: usize>(
        &self,
        transport: &Transport,
        traces: &Traces,
        cell: usize,
        matrix: &mut impl Target,
    ) -> WeakGradient {
        let (blocks, gradient) = self.convection::<N>(transport, traces, cell);
        let (unknowns, volume) = (&traces.cells[cell], transport.grid().cells[cell].volume);
        let (scalars, moments) = (unknowns.count(), &transport.model.moments[..N]);
        let (diffusion, products) =
            (self.diffusion::<N>(transport, cell), gradient.transpose() * &gradient);
        let axes = transport.grid().dimension.axes();
        for a in 0..scalars {
            for (b, mut re) in blocks[a * (a + 1) / 2..][..=a].iter().copied().enumerate() {
                let mut im = LeadingColumns::ZERO;
                for (i, by_axis) in diffusion.iter().enumerate().take(axes) {
                    for (j, [real, imaginary]) in by_axis.iter().enumerate().take(axes) {
                        let product = products[(j * scalars + b, i * scalars + a)];
                        re.add_scaled(product, real);
                        im.add_scaled(product, imaginary);
                    }
                }
                if a == b && a < unknowns.basis.len() {
                    for (n, moment) in moments.iter().enumerate() {
                        let decay = transport.conditions.collision_rate() * (1.0 - moment.gain)
                            + transport.medium.loss[cell];
                        let own = (self.inertia + decay) * (volume * moment.parity);
                        (re.0[n][n], im.0[n][n]) = (re.0[n][n] + own.re, im.0[n][n] + own.im);
                    }
                }
                matrix.set_block((a * N, b * N), [&re.0, &im.0]);
            }
        }
        gradient
    }

    pub fn assemble<T: Real>(
        &self,
        transport: &Transport,
        traces: &Traces,
        cell: usize,
    ) -> (Square<T>, WeakGradient) {
        let mut matrix =
            Square::zeros(self.traced * traces.cells[cell].count(), Symmetry::Symmetric);
        let gradient = accelerated(
            #[inline(always)]
            || self.entries(transport, traces, cell, &mut matrix),
        );
        (matrix, gradient)
    }

    /// Σₘ Aᵢ[m][n] Aⱼ[m][n′] / (rateₘ |K|), by i and j, in its real and imaginary parts.
    fn diffusion<const N: usize>(
        &self,
        transport: &Transport,
        cell: usize,
    ) -> [[[LeadingColumns<N>; 2]; 3]; 3] {
        let mut terms = [[[LeadingColumns::ZERO; 2]; 3]; 3];
        for couplings in self.couplings.chunk_by(|a, b| a.moment == b.moment) {
            let rate = self.relaxation(transport, cell, couplings[0].moment);
            let time = (rate * transport.grid().cells[cell].volume).inv();
            for (a, b) in couplings.iter().flat_map(|a| couplings.iter().map(move |b| (a, b))) {
                let factor = a.factor * b.factor * transport.model.moments[a.traced].parity;
                for (block, part) in terms[a.axis][b.axis].iter_mut().zip([time.re, time.im]) {
                    block.0[b.traced][a.traced] += factor * part;
                }
            }
        }
        // Between collisions, mass spreads by flight. A fluid without that would answer a source of
        // mass far too strongly.
        let thin = (1.0 + (transport.conditions.delta / self.wall_rates[cell]).powi(2)).recip();
        let rate = self.relaxation(transport, cell, transport.model.carried);
        let spread = thin * 0.5 / (rate * transport.grid().cells[cell].volume);
        for (axis, terms) in terms.iter_mut().enumerate() {
            for (block, part) in terms[axis].iter_mut().zip([spread.re, spread.im]) {
                block.0[DENSITY][DENSITY] += part;
            }
        }
        terms
    }

    /// The terms without diffusion, as a block for each pair of scalars a ≥ b.
    #[inline(always)]
    fn convection<const N: usize>(
        &self,
        transport: &Transport,
        traces: &Traces,
        cell: usize,
    ) -> (Vec<LeadingColumns<N>>, WeakGradient) {
        let (grid, unknowns) = (transport.grid(), &traces.cells[cell]);
        let (own, scalars, axes) = (unknowns.basis.len(), unknowns.count(), grid.dimension.axes());
        let place = |a: usize| unknowns.basis.binary_search(&a).ok();
        let mut blocks = vec![LeadingColumns::ZERO; scalars * (scalars + 1) / 2];
        let mut gradient = WeakGradient::zeros(own, axes * scalars);
        let mut jump = Terms::new();
        for (side, tables) in transport.element.sides.iter().enumerate() {
            let (normal, is_interior) =
                (grid.normal(cell, side), beyond(transport, cell, side).is_some());
            let mut add_slope = |a: usize, b: usize, factor: f64| {
                (0..axes)
                    .for_each(|axis| gradient[(a, axis * scalars + b)] += normal[axis] * factor);
            };
            for &(a, b, factor) in &tables.slope {
                place(a).zip(place(b)).inspect(|&(a, b)| add_slope(a, b, factor));
            }
            let (flux, penalty) =
                (self.fluxes.euler(normal), self.fluxes.along(normal, &self.penalty));
            let among_own = match grid.across(cell)[side] {
                Across::Boundary(face) if !is_interior => {
                    self.fluxes.along(normal, &self.fluxes.boundary(transport.outlets[face].law))
                        - flux
                }
                _ => penalty - flux / 2.0,
            };
            // By how many of the two scalars are traces.
            let coefficients = [among_own, penalty + flux / 2.0, penalty]
                .map(|block| LeadingColumns::of(&block, &transport.model.moments));
            for (mode, terms) in tables.trace.iter().enumerate() {
                jump.clear();
                jump.extend(unknowns.restrict(terms));
                let outer = unknowns
                    .traces
                    .iter()
                    .map(|&(function, _)| -traces.functions[function][side][mode]);
                jump.extend((own..).zip(outer).filter(|&(_, factor)| is_interior && factor != 0.0));
                for &(a, left) in &jump {
                    for &(b, right) in &jump {
                        if a >= b {
                            let kind = usize::from(a >= own) + usize::from(b >= own);
                            blocks[a * (a + 1) / 2 + b]
                                .add_scaled(left * right, &coefficients[kind]);
                        }
                        if is_interior && a < own {
                            add_slope(a, b, -left * right);
                        }
                    }
                }
            }
        }
        (blocks, gradient)
    }
}
