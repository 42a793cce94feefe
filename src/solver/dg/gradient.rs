//! The exact shape gradient: the derivative of the Lagrangian in |K| and Nₑ, at fixed h and φ.
//!
//! Reversing c transposes the operator, so φ(c) = ψ(−c), where ψ is the flow that the test motion
//! drives. With b = 2u·c for the drive and m = 2e·c for the test motion, and ⟨⟩ summing w c·N over
//! the velocities that leave, a wall adds ⟨m h + ψ b − m b⟩ − ⟨(ψ − m) 𝓡 (h − b)⟩, where 𝓡 is its law.

use super::Solved;
use super::element::{BASIS, DEGREE, ELEMENT};
use super::kernel::{Speeds, Trace};
use super::opposed::{Integrand, Opposed, integrate, jump, product, trace};
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::moments::{CARRIED, PARITY};
use crate::kinetic::quadrature::maxwellian_moment;
use crate::kinetic::{EDGE_MODES, Velocity, dot, reflection};
use crate::linalg::simd::{ComplexLanes, Lanes};
use crate::mesh::{Across, Point, left_of};

/// Derivatives in one cell's geometry.
#[derive(Clone, Copy, Default)]
pub struct CellSums {
    area: Complex,
    normals: [Velocity; 3],
}

struct Lagrangian<'a> {
    flows: [&'a Solved; 2],
}

impl Integrand for Lagrangian<'_> {
    type Sums = CellSums;

    #[inline(always)]
    fn add<V: Lanes>(&self, flows: &Opposed<V>, cell: usize, sums: &mut CellSums) {
        let (transport, zero, n) = (flows.primal.transport, flows.primal.zero, flows.direction);
        let [mut mass, mut sides @ ..] = [ComplexLanes::zero(zero); 4];
        for (group, Speeds { speed, weight, .. }) in flows.primal.speeds.iter().enumerate() {
            let (h, phi) = (&flows.primal.cell(cell)[group], &flows.adjoint.cell(cell)[group]);
            mass = mass.plus_product(*weight, product(phi, h));
            let mut terms = [ComplexLanes::zero(zero); 3];
            for a in 0..3 {
                for b in 2 * DEGREE[a] + 1..BASIS {
                    let pair = product(&phi[a..=a], &h[b..=b]);
                    for (term, mass) in terms.iter_mut().zip(&ELEMENT.edge_mass) {
                        *term = term.plus_scaled(zero.splat(mass[a][b]), pair);
                    }
                }
            }
            for (side, mut term) in terms.into_iter().enumerate() {
                // Along a side that the direction grazes, take the mean of the one-sided derivatives.
                let normal = transport.cells[cell].normals[side];
                let grazes = normal.dot(&n).powi(2) < 1e-20 * normal.norm_squared();
                let entering = if grazes { 0.5 } else { f64::from(normal.dot(&n) < 0.0) };
                match transport.mesh.across(cell)[side] {
                    Across::Boundary(edge) if transport.edges[edge].law.is_wall() => {
                        let traces = [
                            trace(&flows.primal, cell, side, group),
                            trace(&flows.adjoint, cell, side, group),
                        ];
                        term = term
                            .minus_scaled(zero.splat(entering), product(&traces[0], &traces[1]));
                        term = term.plus_scaled(
                            zero.splat(1.0 - entering),
                            self.emitted(1, edge, n, *speed, &traces[0]),
                        );
                        term = term.minus_scaled(
                            zero.splat(entering),
                            self.emitted(0, edge, -n, *speed, &traces[1]),
                        );
                    }
                    Across::Boundary(_) if grazes => {}
                    _ if entering > 0.0 => {
                        let jump = jump(&flows.primal, cell, side, group);
                        term = term.minus_scaled(
                            zero.splat(entering),
                            product(&trace(&flows.adjoint, cell, side, group), &jump),
                        );
                    }
                    _ => {}
                }
                sides[side] = sides[side].plus_product(*weight * *speed, term);
            }
        }
        let ([mass, first], [second, third]) =
            (ComplexLanes::sums(mass, sides[0]), ComplexLanes::sums(sides[1], sides[2]));
        sums.area += mass * transport.conditions.rate() * flows.share;
        for (sum, side) in sums.normals.iter_mut().zip([first, second, third]) {
            *sum += n.map(|n| side * (n * flows.share));
        }
    }

    fn merge(sums: &mut CellSums, part: &CellSums) {
        sums.area += part.area;
        (0..3).for_each(|side| sums.normals[side] += part.normals[side]);
    }
}

impl Lagrangian<'_> {
    /// (2u·c − α ρᵣ) of one flow, times the other's trace, for a direction that leaves.
    #[inline(always)]
    fn emitted<V: Lanes>(
        &self,
        flow: usize,
        edge: usize,
        n: Point,
        speed: ComplexLanes<V>,
        other: &Trace<V>,
    ) -> ComplexLanes<V> {
        let flow = self.flows[flow];
        let (densities, diffuse) =
            (flow.next().densities[edge], flow.transport().edges[edge].law.diffuse());
        let mut sum = ComplexLanes::zero(speed.re);
        for mode in 0..EDGE_MODES {
            let motion =
                ComplexLanes::splat(speed.re, 2.0 * dot(&flow.drive.edges[edge].velocity[mode], n));
            let emitted = ComplexLanes::splat(speed.re, -diffuse * densities[mode])
                .plus_product(speed, motion);
            sum = sum.plus_product(emitted, other[mode][0]);
        }
        sum
    }

    /// The derivative in N of the wall terms that hold neither h nor ψ.
    fn wall_constants(&self, edge: usize) -> Velocity {
        let transport = self.flows[0].transport();
        let (normal, diffuse) = (transport.edges[edge].normal, transport.edges[edge].law.diffuse());
        let mut sum = Velocity::zeros();
        for &(n, share) in &transport.rule.directions {
            let cosine = n.dot(&normal.normalize());
            let leaving = if cosine.abs() < 1e-10 { 0.5 } else { f64::from(cosine > 0.0) };
            for mode in 0..EDGE_MODES {
                let [b, m] =
                    self.flows.map(|flow| 2.0 * dot(&flow.drive.edges[edge].velocity[mode], n));
                let [rho, psi] = self.flows.map(|flow| flow.next().densities[edge][mode]);
                let term = diffuse * (rho * psi * maxwellian_moment(1) + psi * b + rho * m)
                    - b * m * maxwellian_moment(3);
                sum += n.map(|n| term * (n * share * leaving));
            }
        }
        sum
    }

    /// The derivative in N of −(1 − α) ⟨(ψ − m) R (h − b)⟩. R has kinks where the wall mirrors the
    /// directions exactly; a symmetric difference takes the mean slope there.
    fn specular_part(&self, relay: usize) -> Velocity {
        const STEP: f64 = 1e-6;
        let transport = self.flows[0].transport();
        let (leaving, edge) =
            (&transport.relays[relay].leaving, &transport.edges[transport.relays[relay].edge]);
        let weights: Vec<Complex> =
            transport.rule.speeds.iter().map(|(speed, weight)| speed * weight).collect();
        let values = |flow: usize, pair: usize| {
            &self.flows[flow].swept.arriving[transport.relay_index(pair, relay, 0, 0)..]
                [..transport.relay_block()]
        };
        let overlaps = nalgebra::DMatrix::from_fn(leaving.len(), leaving.len(), |i, j| {
            let products = values(1, i).iter().zip(values(0, j)).zip(weights.iter().cycle());
            products.map(|((psi, h), weight)| psi * h * weight).sum::<Complex>()
        });
        let term = |normal: Point| {
            let matrix = reflection(leaving, normal);
            let row = |i: usize| -> Complex {
                let flux = leaving[i].1 * leaving[i].0.dot(&normal).max(0.0);
                (0..leaving.len()).map(|j| overlaps[(i, j)] * (matrix[(i, j)] * flux)).sum()
            };
            (0..leaving.len()).map(row).sum::<Complex>() * -edge.law.relayed()
        };
        let (normal, tangent) = (edge.normal, left_of(edge.normal));
        let (stretch, turn) = (
            term(normal),
            (term(normal + tangent * STEP) - term(normal - tangent * STEP)) / (2.0 * STEP),
        );
        normal.zip_map(&tangent, |n, t| (stretch * n + turn * t) / normal.norm_squared())
    }
}

/// The derivative, in every node, of the primal's force along the adjoint's motion.
pub fn node_gradient(flows: [&Solved; 2], monitor: &dyn Monitor) -> Result<Vec<Velocity>> {
    let (lagrangian, transport) = (Lagrangian { flows }, flows[0].transport());
    let mut sums = integrate(&lagrangian, flows, monitor)?;
    for (index, (edge, place)) in
        transport.edges.iter().zip(transport.mesh.boundary_edges()).enumerate()
    {
        if edge.law.is_wall() {
            let specular =
                edge.relay.map(|relay| lagrangian.specular_part(relay)).unwrap_or_default();
            sums[place.cell].normals[place.side] += lagrangian.wall_constants(index) + specular;
        }
    }
    let (gains, [own, other]) =
        (transport.conditions.gains(), flows.map(|flow| flow.next().moments));
    let mut gradient = vec![Velocity::zeros(); transport.mesh.nodes().len()];
    for (cell, sums) in sums.iter().enumerate() {
        let gain = |(w, psi): (&[Complex; CARRIED], &[Complex; CARRIED])| {
            (0..CARRIED).fold(ZERO, |sum, m| sum + w[m] * psi[m] * (gains[m] * PARITY[m]))
        };
        let by_area = sums.area - own[cell].iter().zip(&other[cell]).map(gain).sum::<Complex>();
        let corners = transport.mesh.cells()[cell].corners();
        for (side, by_normal) in sums.normals.iter().enumerate() {
            let by_end = Velocity::new(-by_normal.y, by_normal.x);
            gradient[corners[(side + 1) % 3]] += by_end;
            gradient[corners[side]] -= by_end;
            gradient[corners[(side + 2) % 3]] -=
                transport.cells[cell].normals[side].map(|n| by_area * (n / 2.0));
        }
    }
    Ok(gradient)
}
