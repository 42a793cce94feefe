//! The exact shape gradient: the derivative of the Lagrangian in |K| and N, at fixed h and φ.
//!
//! Reversing c transposes the operator, so φ(c) = ψ(−c), where ψ is the flow that the test motion
//! drives. With b = 2u·c for the drive and m = 2e·c for the test motion, and ⟨⟩ summing w c·N over
//! the velocities that leave, a wall adds ⟨m h + ψ b − m b⟩ − ⟨(ψ − m) 𝓡 (h − b)⟩, where 𝓡 is its law.

use rayon::prelude::*;

use super::emission::on_swept_volume;
use super::opposed::{Integrand, OnSide, Opposed, integrate};
use super::state::State;
use super::wall_terms::WallTerms;
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::{DENSITY, PlanVector, Velocity};
use crate::linalg::simd::{ComplexLanes, Summable};
use crate::mesh::following::MeshGradient;
use crate::mesh::layered::{CEILING, FLOOR, PRISM_SIDES};
use crate::mesh::{Across, Vector};
use crate::solver::dg::element::BASIS;
use crate::solver::dg::kernel::speeds::Speeds;
use crate::solver::solution::Sensitivity;

/// Derivatives in one cell's geometry.
#[derive(Clone, Copy, Default)]
pub struct CellSums {
    /// The mean of ⟨φ h⟩, which the rate of loss multiplies in the derivative in the volume.
    overlap: Complex,
    volume: Complex,
    /// Only the components that a side's normal can have are right.
    normals: [Velocity; PRISM_SIDES],
}

struct Lagrangian<'a> {
    flows: [State<'a>; 2],
}

impl Integrand for Lagrangian<'_> {
    type Sums = CellSums;

    #[inline(always)]
    fn add<V: Summable>(&self, flows: &Opposed<V>, cell: usize, sums: &mut CellSums) {
        let (transport, zero) = (flows.primal.transport, flows.primal.zero);
        let mut sides = [ComplexLanes::zero(zero); PRISM_SIDES];
        for batch in 0..flows.primal.batches() {
            let speeds = &flows.primal.speeds[batch / transport.model.parts];
            let (h, phi) = (flows.primal.cell(cell, batch), flows.adjoint.cell(cell, batch));
            for (side, (sum, tables)) in sides.iter_mut().zip(&transport.element.sides).enumerate()
            {
                let mut term = self.on_side(
                    flows,
                    OnSide { sweeper: &flows.primal, cell, side, batch },
                    speeds,
                );
                for &(a, b, factor) in &tables.slope {
                    term = term.plus_product(phi[a].scale(zero.splat(factor)), h[b]);
                }
                *sum = sum.plus_product(
                    speeds.weight * speeds.along(if side < FLOOR { 0 } else { 2 }),
                    term,
                );
            }
        }
        sums.overlap += flows.overlap(cell);
        for (sum, side) in sums.normals.iter_mut().zip(sides).take(transport.element.sides.len()) {
            let side = ComplexLanes::sums(side, side)[0] * flows.share;
            *sum += flows.direction.map(|n| side * n);
        }
    }

    fn merge(sums: &mut CellSums, part: &CellSums) {
        sums.overlap += part.overlap;
        sums.normals.iter_mut().zip(&part.normals).for_each(|(sum, part)| *sum += part);
    }
}

impl Lagrangian<'_> {
    /// The terms on one side that c·N multiplies.
    #[inline(always)]
    fn on_side<V: Summable>(
        &self,
        flows: &Opposed<V>,
        primal: OnSide<V>,
        speeds: &Speeds<V>,
    ) -> ComplexLanes<V> {
        let (transport, zero, n) = (flows.primal.transport, flows.primal.zero, flows.direction);
        let (adjoint, mut term) =
            (OnSide { sweeper: &flows.adjoint, ..primal }, ComplexLanes::zero(zero));
        // Along a side that the direction grazes, take the mean of the one-sided derivatives.
        let normal = transport.grid().normal(primal.cell, primal.side);
        let grazes = normal.dot(&n).powi(2) < 1e-20 * normal.norm_squared();
        let entering = if grazes { 0.5 } else { f64::from(normal.dot(&n) < 0.0) };
        match transport.grid().across(primal.cell)[primal.side] {
            Across::Boundary(face) if transport.outlets[face].law.is_wall() => {
                for mode in primal.modes() {
                    let (h, phi) = (primal.trace(mode), adjoint.trace(mode));
                    let mut incoming = h;
                    if primal.batch.is_multiple_of(transport.model.parts) {
                        incoming = incoming + self.emitted(0, face, mode, -n, speeds);
                        term = term.plus_scaled(
                            zero.splat(1.0 - entering),
                            self.emitted(1, face, mode, n, speeds) * h,
                        );
                    }
                    term = term.minus_scaled(zero.splat(entering), incoming * phi);
                }
            }
            Across::Boundary(_) if grazes => {}
            // What enters through a mirror or a periodic side has left along another direction.
            // Each of the two takes half of the term, so that c and −c still give the same sum.
            Across::Boundary(face) if transport.outlets[face].law.specular() != 0.0 => {
                for mode in primal.modes() {
                    let (h, phi) = (primal.trace(mode), adjoint.trace(mode));
                    let twice = match entering > 0.0 {
                        true => phi * (h + primal.jump(mode)),
                        false => h * (phi - adjoint.jump(mode)),
                    };
                    term = term.minus_scaled(zero.splat(0.5), twice);
                }
            }
            _ if entering > 0.0 => {
                for mode in primal.modes() {
                    term = term.minus_scaled(
                        zero.splat(entering),
                        adjoint.trace(mode) * primal.jump(mode),
                    );
                }
            }
            _ => {}
        }
        term
    }

    /// 2u·c − α ρᵣ of one flow, for a direction that leaves.
    #[inline(always)]
    fn emitted<V: Summable>(
        &self,
        flow: usize,
        face: usize,
        mode: usize,
        n: Vector,
        speeds: &Speeds<V>,
    ) -> ComplexLanes<V> {
        let (flow, transport) = (self.flows[flow], self.flows[flow].transport);
        let density = flow.next().densities[transport.layout.modes(face).start + mode];
        speeds.twice_dot(&flow.drive.faces[face].velocity[mode], n)
            - ComplexLanes::splat(speeds.speed.re, density * transport.outlets[face].law.diffuse())
    }
}

/// The derivatives, in the whole medium, of the primal's force along the adjoint's motion.
pub fn sensitivity(flows: [State; 2], monitor: &dyn Monitor) -> Result<Sensitivity> {
    let (transport, grid, model) =
        (flows[0].transport, flows[0].transport.grid(), &flows[0].transport.model);
    let (mut sums, terms) =
        (integrate(&Lagrangian { flows }, flows, monitor)?, WallTerms::new(flows));
    let walls: Vec<_> =
        (0..grid.faces.len()).into_par_iter().map(|face| terms.by_normal(face)).collect();
    for (face, term) in grid.faces.iter().zip(walls) {
        sums[face.cell].normals[face.side] += term;
    }
    let [own, other] = flows.map(|flow| flow.next().moments);
    // The known mass changes with the volume that the walls sweep, and not with that of a cell.
    if let Some(emission) = &flows[1].drive.emission {
        for (cell, (sums, weight)) in sums.iter_mut().zip(&emission.on_known_mass).enumerate() {
            sums.volume -= weight * own[transport.layout.cell(cell).start + DENSITY][0];
        }
        for (face, drive) in grid.faces.iter().zip(&flows[0].drive.faces) {
            sums[face.cell].normals[face.side] +=
                drive.velocity[0] * on_swept_volume(flows[1], face.cell);
        }
    }
    let [own_source, other_source] = flows.map(|flow| flow.source().x.moments);
    let mut gradient = MeshGradient::zeros(&grid.domain, grid.cells.len());
    let (collision_rate, mut by_rate, mut by_strouhal) =
        (transport.conditions.collision_rate(), ZERO, ZERO);
    for (index, (cell, sums)) in grid.cells.iter().zip(&sums).enumerate() {
        let rows = transport.layout.cell(index).zip(model.moments[..model.carried].iter().cycle());
        let gain = rows.fold(ZERO, |sum, (row, moment)| {
            // W′ψ + wψ′ − wψ, where the sources w and ψ may differ from the moments that they give.
            let products = (0..BASIS).map(|a| {
                own[row][a] * other_source[row][a]
                    + own_source[row][a] * (other[row][a] - other_source[row][a])
            });
            sum + products.sum::<Complex>() * (moment.gain * moment.parity)
        });
        by_strouhal += sums.overlap * Complex::I * cell.volume;
        by_rate += (sums.overlap - gain) * cell.volume;
        if let Some(source) = flows[0].continuous {
            by_rate += source.steadied(
                model,
                index,
                [own_source, other_source].map(|all| &all[transport.layout.cell(index)]),
            );
        }
        let rate = transport.conditions.rate() + transport.medium.loss[index];
        let by_volume = sums.volume + sums.overlap * rate - gain * collision_rate;
        // |K| = A Δz; an upright side has N = Δz Nₑ, and a level one N_z = ±A.
        let by_area = by_volume * cell.thickness + sums.normals[CEILING].z - sums.normals[FLOOR].z;
        let (footprint, mut corners) = (&grid.footprints[cell.triangle], [PlanVector::zeros(); 3]);
        let mut by_thickness = by_volume * footprint.area;
        for (side, normal) in footprint.normals.iter().enumerate() {
            let by_end =
                PlanVector::new(-sums.normals[side].y, sums.normals[side].x).scale(cell.thickness);
            corners[(side + 1) % 3] += by_end;
            corners[side] -= by_end;
            corners[(side + 2) % 3] -= normal.map(|n| by_area * (n / 2.0));
            by_thickness += sums.normals[side].x * normal.x + sums.normals[side].y * normal.y;
        }
        gradient.add(grid, index, corners, [-by_thickness, by_thickness]);
    }
    let by_delta = by_rate * model.molecule.collisions.frequency();
    Ok(Sensitivity { mesh: gradient, conditions: Some([by_delta, by_strouhal]) })
}
