//! The nine orthonormal moments of the reduced distribution (a, b) = (h₁, (h₂ − h₁)/√2).

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::LazyLock;

use nalgebra::{Matrix4, SMatrix, Vector4};

use super::{Law, PolarRule, Spacing};
use crate::base::{Complex, ZERO};
use crate::mesh::Point;

/// ρ, uₓ, u_y, τ: what collisions conserve.
pub const CONSERVED: usize = 4;
/// Those and qₓ, q_y: what the gain term needs.
pub const CARRIED: usize = 6;
/// Those and three of stress.
pub const ALL: usize = 9;

pub const DENSITY: usize = 0;
pub const TEMPERATURE: usize = 3;
pub const HEAT_FLUX: [usize; 2] = [4, 5];

/// The sign of each moment under c → −c.
pub const PARITY: [f64; ALL] = [1.0, -1.0, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0];

/// The factors of the moment functions that depend on the speed alone, as (a, b).
pub struct Radial {
    pub velocity: Complex,
    pub temperature: [Complex; 2],
    pub heat_flux: [Complex; 2],
    pub shear: Complex,
    pub normal_stress: [Complex; 2],
}

impl Radial {
    #[inline(always)]
    pub fn new(speed: Complex) -> Self {
        let square = speed * speed;
        Self {
            velocity: speed * SQRT_2,
            temperature: [square - 1.0, FRAC_1_SQRT_2.into()].map(|e| e / 1.5_f64.sqrt()),
            heat_flux: [square - 2.0, FRAC_1_SQRT_2.into()].map(|e| speed * e / 1.25_f64.sqrt()),
            shear: square,
            normal_stress: [square - 1.0, (-SQRT_2).into()].map(|e| e / 3_f64.sqrt()),
        }
    }
}

/// eₘ at c = speed · direction.
#[inline(always)]
pub fn functions(speed: Complex, direction: Point) -> [[Complex; 2]; ALL] {
    let (radial, x, y) = (Radial::new(speed), direction.x, direction.y);
    [
        [Complex::ONE, ZERO],
        [radial.velocity * x, ZERO],
        [radial.velocity * y, ZERO],
        radial.temperature,
        radial.heat_flux.map(|e| e * x),
        radial.heat_flux.map(|e| e * y),
        [radial.shear * (x * x - y * y), ZERO],
        [radial.shear * (2.0 * x * y), ZERO],
        radial.normal_stress,
    ]
}

/// The first four of [`functions`].
#[inline]
pub fn conserved(speed: Complex, direction: Point) -> [[Complex; 2]; CONSERVED] {
    let [density, ux, uy, temperature, ..] = functions(speed, direction);
    [density, ux, uy, temperature]
}

/// The paper's ρ, uₓ, u_y, τ, qₓ, q_y, Πₓₓ, Πₓᵧ, Πᵧᵧ from the orthonormal moments.
pub fn physical(w: [Complex; ALL]) -> [Complex; ALL] {
    let (heat, trace) = (1.25_f64.sqrt(), w[8] / 3_f64.sqrt());
    let (ux, uy, tau) = (w[1] / SQRT_2, w[2] / SQRT_2, w[3] / 1.5_f64.sqrt());
    [w[0], ux, uy, tau, w[4] * heat, w[5] * heat, trace + w[6], w[7], trace - w[6]]
}

type Flux = SMatrix<f64, ALL, ALL>;

/// ⟨weight(c) eₘ eₙ⟩, for a weight of the form speed × `angular`.
fn integral(angular: impl Fn(Point) -> f64) -> Flux {
    let rule = PolarRule::new(4, 64, Spacing::Gauss, 0.0, 0.0);
    let mut sum = Flux::zeros();
    for (direction, share) in &rule.directions {
        for (speed, weight) in &rule.speeds {
            let e = functions(*speed, *direction);
            let scale = share * weight.re * speed.re * angular(*direction);
            sum += Flux::from_fn(|m, n| scale * (e[m][0] * e[n][0] + e[m][1] * e[n][1]).re);
        }
    }
    sum.map(|entry| if entry.abs() < 1e-12 { 0.0 } else { entry })
}

/// Aᵢ = ⟨cᵢ eₘ eₙ⟩
pub static FLUX: LazyLock<[Flux; 2]> = LazyLock::new(|| [integral(|n| n.x), integral(|n| n.y)]);

/// Aₙ among the conserved moments.
pub fn euler_flux(normal: Point) -> Matrix4<f64> {
    FLUX[0].fixed_view::<4, 4>(0, 0) * normal.x + FLUX[1].fixed_view::<4, 4>(0, 0) * normal.y
}

/// ⟨max(cₓ, 0) eₘ eₙ⟩ among the conserved moments.
pub static OUTFLOW: LazyLock<Matrix4<f64>> =
    LazyLock::new(|| integral(|n| n.x.max(0.0)).fixed_view::<4, 4>(0, 0).into());

/// The flux of conserved moments through a boundary with normal x, when the gas that arrives is in
/// the equilibrium with those moments.
pub fn boundary_flux(law: Law) -> Matrix4<f64> {
    let mirror = Matrix4::from_diagonal(&Vector4::new(1.0, -1.0, 1.0, 1.0));
    let specular = mirror * *OUTFLOW;
    let diffuse = specular.column(DENSITY) * OUTFLOW.row(DENSITY) / OUTFLOW[(DENSITY, DENSITY)];
    *OUTFLOW - diffuse * law.diffuse() - specular * law.relayed()
}

/// Turns a flux matrix for the normal x into the one for `normal`, scaled by its length.
pub fn along(normal: Point, flux: &Matrix4<f64>) -> Matrix4<f64> {
    let length = normal.norm();
    let mut turn = Matrix4::identity();
    turn.fixed_view_mut::<2, 2>(1, 1)
        .copy_from_slice(&[normal.x, normal.y, -normal.y, normal.x].map(|n| n / length));
    turn * flux * turn.transpose() * length
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moments_are_orthonormal_for_real_and_turned_speeds() {
        for (speeds, turn) in [(4, 0.0), (8, 0.0), (8, 0.3), (32, 0.4)] {
            let rule = PolarRule::new(speeds, 16, Spacing::Gauss, 0.2, turn);
            for (m, n) in (0..ALL).flat_map(|m| (0..ALL).map(move |n| (m, n))) {
                let mut product = ZERO;
                for (direction, share) in &rule.directions {
                    for (speed, weight) in &rule.speeds {
                        let e = functions(*speed, *direction);
                        product += weight * share * (e[m][0] * e[n][0] + e[m][1] * e[n][1]);
                    }
                }
                assert!((product - f64::from(m == n)).norm() < 1e-11, "{m} {n}: {product}");
            }
        }
    }

    #[test]
    fn a_diffuse_wall_has_the_half_range_fluxes() {
        let (flux, root_pi) =
            (boundary_flux(Law::Wall { accommodation: 1.0 }), std::f64::consts::PI.sqrt());
        assert!(flux.row(DENSITY).norm() < 1e-14);
        // In these moments, the free-molecular drag of a face is twice the entry.
        assert!((2.0 * flux[(1, 1)] - (2.0 / root_pi + root_pi / 2.0)).abs() < 1e-12);
        assert!((2.0 * flux[(2, 2)] - 1.0 / root_pi).abs() < 1e-12);
    }
}
