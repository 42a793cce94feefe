//! What moments carry through a surface: the coefficients of the synthetic equations.

use nalgebra::{DMatrix, Matrix6};

use super::{DENSITY, Law, Model, PolarRule, Spacing};
use crate::mesh::Vector;
use crate::mesh::grid::Dimension;

/// A matrix among the first few moments of a model, padded with zeros.
pub type MomentMatrix = Matrix6<f64>;

pub struct HalfRange {
    /// The moments in a [`MomentMatrix`].
    pub count: usize,
    /// Aᵢ = ⟨cᵢ eₘ eₙ⟩ among all moments, for each axis.
    pub flux: Vec<DMatrix<f64>>,
    /// ⟨max(cₓ, 0) eₘ eₙ⟩
    outflow: MomentMatrix,
}

impl HalfRange {
    pub fn new(model: &Model, count: usize) -> Self {
        // Exact in the speeds, and to rounding in the angle.
        let rule = PolarRule::new(4, 64, Spacing::Gauss, 0.0, 0.0);
        let rule = if model.dimension == Dimension::Space { rule.in_space(4) } else { rule };
        let (size, axes) = (model.moments.len(), model.dimension.axes());
        let mut sums = vec![DMatrix::<f64>::zeros(size, size); axes + 1];
        for (c, weight) in rule.velocities() {
            let e: Vec<_> = (0..size).map(|m| model.function(m, c).map(|z| z.re)).collect();
            let products = DMatrix::from_fn(size, size, |m, n| e[m].dot(&e[n]) * weight.re);
            let speeds = c.iter().take(axes).map(|c| c.re).chain([c.x.re.max(0.0)]);
            for (sum, speed) in sums.iter_mut().zip(speeds) {
                sum.zip_apply(&products, |sum, product| *sum += speed * product);
            }
        }
        sums.iter_mut()
            .flatten()
            .filter(|entry| entry.abs() < 1e-12)
            .for_each(|entry| *entry = 0.0);
        let outflow = leading(&sums[axes], count);
        sums.truncate(axes);
        Self { count, flux: sums, outflow }
    }

    /// Aₙ
    pub fn euler(&self, normal: Vector) -> MomentMatrix {
        self.flux.iter().zip(&normal).map(|(flux, &n)| leading(flux, self.count) * n).sum()
    }

    /// The flux through a boundary with normal x, when the gas that arrives is in equilibrium.
    pub fn boundary(&self, law: Law) -> MomentMatrix {
        let (outflow, mut specular) = (self.outflow, self.outflow);
        specular.row_mut(DENSITY + 1).neg_mut();
        let diffuse = specular.column(DENSITY) * outflow.row(DENSITY) / outflow[(DENSITY, DENSITY)];
        let Some([tangential, normal]) = law.scattering() else {
            return outflow - diffuse * law.diffuse() - specular * law.specular();
        };
        // Near enough for a preconditioner: Maxwell's wall, with each accommodation where it acts.
        let velocity = DENSITY + 2..=DENSITY + self.flux.len();
        MomentMatrix::from_fn(|m, n| {
            let share = if velocity.contains(&m) { tangential } else { normal };
            outflow[(m, n)] - diffuse[(m, n)] * share - specular[(m, n)] * (1.0 - share)
        })
    }

    /// What a unit density carries from a wall into the gas, given the rule's mass `flux` there.
    pub fn emitted(&self, normal: Vector, flux: f64) -> [f64; 6] {
        std::array::from_fn(|m| {
            match m.checked_sub(DENSITY + 1).filter(|&axis| axis < self.flux.len()) {
                Some(axis) => -normal[axis] / 8_f64.sqrt(),
                None => flux * self.outflow[(m, DENSITY)] / self.outflow[(DENSITY, DENSITY)],
            }
        })
    }

    /// τ for the normal x, such that τ + Aₙτ⁻¹Aₙ/4 = |Aₙ|: a hybridised flux then damps jumps exactly
    /// as the upwind kinetic flux does. None if τ is singular, which a sound model rules out.
    pub fn penalty(&self) -> Option<MomentMatrix> {
        let padding = MomentMatrix::identity() - leading(&DMatrix::identity(6, 6), self.count);
        let flux = self.euler(Vector::x());
        let upwind = self.outflow * 2.0 - flux;
        let step = |tau: MomentMatrix, _| {
            Some(upwind - flux * (tau + padding).try_inverse()? * flux / 4.0)
        };
        (0..40).try_fold(upwind, step)
    }

    /// Turns a flux for the normal x into the one for `normal`, times its length.
    pub fn along(&self, normal: Vector, flux: &MomentMatrix) -> MomentMatrix {
        let (length, velocity) = (normal.norm(), DENSITY + 1..=DENSITY + self.flux.len());
        let (normal_row, across) = (DENSITY + 1, flux[(DENSITY + 2, DENSITY + 2)]);
        let source = |m: usize| match velocity.contains(&m) {
            true => (normal_row, normal[m - normal_row] / length),
            false => (m, 1.0),
        };
        MomentMatrix::from_fn(|m, n| {
            let ((i, a), (j, b)) = (source(m), source(n));
            let both = velocity.contains(&m) && velocity.contains(&n);
            let tangential = if both { across * (f64::from(m == n) - a * b) } else { 0.0 };
            (flux[(i, j)] * a * b + tangential) * length
        })
    }
}

fn leading(matrix: &DMatrix<f64>, count: usize) -> MomentMatrix {
    MomentMatrix::from_fn(|m, n| if m.max(n) < count { matrix[(m, n)] } else { 0.0 })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kinetic::{Accommodation, Molecule};

    #[test]
    fn a_diffuse_wall_has_the_half_range_fluxes() {
        for dimension in [Dimension::Plane, Dimension::Space] {
            let model = Model::new(dimension, Molecule::MONATOMIC);
            let fluxes = HalfRange::new(&model, model.conserved);
            let flux = fluxes.along(Vector::y(), &fluxes.boundary(Law::Wall(Accommodation::FULL)));
            let root_pi = std::f64::consts::PI.sqrt();
            assert!(flux.row(DENSITY).norm() < 1e-14);
            // In these moments, the free-molecular drag of a face is twice the entry.
            assert!((2.0 * flux[(2, 2)] - (2.0 / root_pi + root_pi / 2.0)).abs() < 1e-12);
            assert!((2.0 * flux[(1, 1)] - 1.0 / root_pi).abs() < 1e-12);
        }
    }
}
