//! The terms of the shape gradient on a wall that need no sweep; see [`super::gradient`].

use nalgebra::Matrix3;

use super::state::State;
use crate::base::{Complex, ZERO};
use crate::kinetic::{Scattering, Velocity};
use crate::mesh::Vector;
use crate::solver::dg::transport::Transport;

pub struct WallTerms<'a> {
    flows: [State<'a>; 2],
    /// The rule's moments of first, second and third order in the sizes of the velocity.
    first: Vector,
    second: Matrix3<f64>,
    third: [Matrix3<f64>; 3],
}

impl<'a> WallTerms<'a> {
    pub fn new(flows: [State<'a>; 2]) -> Self {
        let rule = &flows[0].transport.rule;
        Self {
            flows,
            first: Vector::from_fn(|k, _| rule.node_moment(&[k])),
            second: Matrix3::from_fn(|k, i| rule.node_moment(&[k, i])),
            third: [0, 1, 2].map(|k| Matrix3::from_fn(|i, j| rule.node_moment(&[k, i, j]))),
        }
    }

    /// The derivative in a boundary face's normal; zero off the walls.
    pub fn by_normal(&self, face: usize) -> Velocity {
        let law = self.flows[0].transport.outlets[face].law;
        let normal = self.flows[0].transport.outlets[face].normal;
        match law.scattering() {
            _ if !law.is_wall() => Velocity::zeros(),
            Some(both) => self.constants(face) + slope(normal, self.scattered(face, both)),
            None if law.specular() == 0.0 => self.constants(face),
            None => self.constants(face) + slope(normal, self.specular(face)),
        }
    }

    /// Of ⟨α (ρ ψ + ψ b + ρ m) − b m⟩, where ρ and ψ are the two flows' wall densities.
    fn constants(&self, face: usize) -> Velocity {
        let transport = self.flows[0].transport;
        let (mut densities, mut mixed, mut motions) = (ZERO, Velocity::zeros(), Matrix3::zeros());
        for (mode, index) in transport.layout.modes(face).enumerate() {
            let [u, e] = self.flows.map(|flow| flow.drive.faces[face].velocity[mode].scale(2.0));
            let [rho, psi] = self.flows.map(|flow| flow.next().densities[index]);
            (densities, mixed, motions) =
                (densities + rho * psi, mixed + u * psi + e * rho, motions + u * e.transpose());
        }
        let outlet = &transport.outlets[face];
        let along = |&(n, share): &(Vector, f64)| {
            let cosine = n.dot(&outlet.normal.normalize());
            let leaving = if cosine.abs() < 1e-10 { 0.5 } else { f64::from(cosine > 0.0) };
            Velocity::from_fn(|k, _| {
                let linear: Complex = (0..3).map(|i| mixed[i] * (n[i] * self.second[(k, i)])).sum();
                let weights = (n * n.transpose()).component_mul(&self.third[k]);
                let quadratic: Complex =
                    motions.iter().zip(&weights).map(|(motion, weight)| motion * weight).sum();
                (outlet.law.diffuse() * (densities * self.first[k] + linear) - quadratic)
                    * (n[k] * share * leaving)
            })
        };
        transport.rule.directions.iter().map(along).sum()
    }

    /// −⟨(ψ − m) 𝓡 (h − b)⟩ without the density, as a function of the normal.
    fn scattered(&self, face: usize, accommodation: [f64; 2]) -> impl FnMut(Vector) -> Complex {
        let Transport { model, rule, layout, outlets, .. } = self.flows[0].transport;
        move |normal: Vector| {
            let wall =
                Scattering::new((model, rule), accommodation, [outlets[face].normal, normal]);
            let of_mode = |mode: usize| {
                let [own, adjoint] = self.flows.map(|flow| {
                    move |pair| {
                        &flow.swept.arriving[layout.lagged(pair, face)][mode * layout.per_mode..]
                    }
                });
                wall.exchange(adjoint, own)
            };
            -(0..layout.modes(face).len()).map(of_mode).sum::<Complex>()
        }
    }

    /// −(1 − α) ⟨(ψ − m) R (h − b)⟩, as a function of the normal.
    fn specular(&self, face: usize) -> impl FnMut(Vector) -> Complex {
        let transport = self.flows[0].transport;
        let (rule, outlet) = (&transport.rule, &transport.outlets[face]);
        let leaving: Vec<_> = rule.leaving(outlet.normal).collect();
        let values = move |flow: usize, pair: usize| {
            &self.flows[flow].swept.arriving[transport.layout.lagged(pair, face)]
        };
        let weighted = |pair: usize| -> Vec<Complex> {
            values(1, pair)
                .iter()
                .zip(rule.nodes.iter().cycle())
                .map(|(psi, node)| psi * outlet.crossing(node))
                .collect()
        };
        let adjoint: Vec<_> = (0..leaving.len()).map(weighted).collect();
        let mut overlaps = vec![None; leaving.len().pow(2)];
        move |normal: Vector| {
            let mut sum = ZERO;
            for (i, row) in rule.reflection(outlet.normal, normal).into_iter().enumerate() {
                for (j, factor) in row {
                    let overlap = || {
                        adjoint[i].iter().zip(values(0, j)).map(|(psi, h)| psi * h).sum::<Complex>()
                    };
                    let flux = leaving[i].1 * leaving[i].0.dot(&normal).max(0.0);
                    sum += *overlaps[i * leaving.len() + j].get_or_insert_with(overlap)
                        * (factor * flux);
                }
            }
            sum * -outlet.law.specular()
        }
    }
}

/// The gradient of a `term` that is proportional to the normal's length. It has kinks where the wall
/// mirrors the directions exactly; a symmetric difference takes the mean slope there.
fn slope(normal: Vector, mut term: impl FnMut(Vector) -> Complex) -> Velocity {
    const STEP: f64 = 1e-6;
    // A level face has no tangent to turn toward.
    let tangent = Vector::z().cross(&normal);
    let turn = (term(normal + tangent * STEP) - term(normal - tangent * STEP)) / (2.0 * STEP);
    let stretch = term(normal);
    normal.zip_map(&tangent, |n, t| (stretch * n + turn * t) / normal.norm_squared())
}
