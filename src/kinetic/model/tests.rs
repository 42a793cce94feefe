use super::*;
use crate::base::ZERO;
use crate::kinetic::{HalfRange, PolarRule, Spacing};

const NITROGEN: Molecule = Molecule::new(2.0, 0.8, 0.715);

fn each_model(check: impl Fn(&Model, &PolarRule)) {
    for (speeds, turn) in [(4, 0.0), (8, 0.3), (16, 0.4)] {
        for molecule in [Molecule::MONATOMIC, NITROGEN] {
            let rule = PolarRule::new(speeds, 16, Spacing::Gauss, 0.2, turn);
            check(&Model::new(Dimension::Plane, molecule), &rule);
            check(&Model::new(Dimension::Space, molecule), &rule.in_space(speeds));
        }
    }
}

fn moments(model: &Model, rule: &PolarRule, h: impl Fn(Velocity) -> Parts) -> Vec<Complex> {
    let moment =
        |m| rule.velocities().fold(ZERO, |sum, (c, w)| sum + w * model.function(m, c).dot(&h(c)));
    (0..model.moments.len()).map(moment).collect()
}

#[test]
fn moments_are_orthonormal_for_real_and_turned_speeds() {
    each_model(|model, rule| {
        for n in 0..model.moments.len() {
            for (m, product) in moments(model, rule, |c| model.function(n, c)).iter().enumerate() {
                assert!((product - f64::from(m == n)).norm() < 1e-10, "{m} {n}: {product}");
            }
        }
    });
}

#[test]
fn warming_the_translation_alone_leaves_the_interior_cold() {
    each_model(|model, rule| {
        let both = model.values(&moments(model, rule, |c| model.warmed(c)));
        let translation = |c| model.energies(c)[..2].iter().sum();
        let one = model.values(&moments(model, rule, translation));
        let interior = f64::from(model.molecule.is_monatomic());
        for (found, expected) in [
            (both[Quantity::Temperature], 1.0),
            (both[Quantity::InternalTemperature], 1.0),
            (one[Quantity::Temperature], 1.0),
            (one[Quantity::InternalTemperature], interior),
        ] {
            assert!((found - expected).norm() < 1e-10, "{found} {expected}");
        }
    });
}

fn each_fitted(check: impl Fn(&Model)) {
    for molecule in [Molecule::MONATOMIC, NITROGEN] {
        for dimension in [Dimension::Plane, Dimension::Space] {
            check(&Model::new(dimension, Molecule { collisions: Collisions::Fitted, ..molecule }));
        }
    }
}

#[test]
fn fitted_moments_are_orthonormal() {
    each_fitted(|model| {
        let rule = PolarRule::new(5, 16, Spacing::Gauss, 0.2, 0.0);
        let rule = if model.dimension == Dimension::Space { rule.in_space(5) } else { rule };
        for n in 0..model.moments.len() {
            for (m, product) in moments(model, &rule, |c| model.function(n, c)).iter().enumerate() {
                assert!((product - f64::from(m == n)).norm() < 1e-10, "{m} {n}: {product}");
            }
        }
    });
}

/// By Chapman and Enskog, a conserved moment n diffuses along x at Σₘ Aₓ[m][n]² over m's rate.
#[test]
fn fitted_collisions_keep_the_transport_coefficients() {
    each_fitted(|model| {
        let (flux, molecule) = (&HalfRange::new(model, model.conserved).flux[0], model.molecule);
        let diffusion = |n: usize| -> f64 {
            let rate = |m: usize| molecule.collisions.frequency() * (1.0 - model.moments[m].gain);
            (model.conserved..model.moments.len()).map(|m| flux[(m, n)].powi(2) / rate(m)).sum()
        };
        let ratio = (5.0 + molecule.internal_dof) / (3.0 + molecule.internal_dof);
        for (found, expected) in [
            (diffusion(2), 0.5),
            (diffusion(1), 0.5 * (4.0 / 3.0 + molecule.bulk_ratio)),
            (diffusion(model.conserved - 1), 0.5 * ratio / molecule.prandtl),
        ] {
            assert!((found - expected).abs() < 1e-10, "{found} {expected}");
        }
    });
}
