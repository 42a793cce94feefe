//! The force of the gas on each wall edge.

use super::step::Swept;
use super::sweep::Source;
use super::transport::Transport;
use crate::base::{Complex, ZERO};
use crate::kinetic::moments::{CARRIED, PARITY};
use crate::kinetic::{Drive, EDGE_MODES, Velocity, dot};
use crate::solver::Traction;

/// The momentum that arrives, and the recoil of what the wall's law emits.
pub fn traction(transport: &Transport, x: &[Complex], swept: &Swept, drive: &Drive) -> Traction {
    let next = transport.parts(&swept.x);
    let mut traction = vec![[Velocity::zeros(); EDGE_MODES]; transport.edges.len()];
    for (index, edge) in transport.edges.iter().enumerate().filter(|(_, edge)| edge.law.is_wall()) {
        for (mode, sum) in traction[index].iter_mut().enumerate().take(transport.order.edge_modes())
        {
            let pressure = next.densities[index][mode] * (edge.law.diffuse() / 2.0);
            *sum = swept.outflow[index].momentum[mode] + edge.normal.map(|n| pressure * n)
                - edge.drag.map(Complex::from) * drive.edges[index].velocity[mode];
            if let Some(relay) = edge.relay {
                transport.for_each_relayed(relay, mode, |flux, speed, n, [a, _]| {
                    *sum +=
                        n.map(|n| next.relayed[a] * flux * speed * (2.0 * n * edge.law.relayed()));
                });
            }
        }
    }
    let only_walls = drive
        .edges
        .iter()
        .zip(&transport.edges)
        .all(|(drive, edge)| edge.law.is_wall() || *drive == Default::default());
    if only_walls {
        // Spread the correction over the moving walls, so that every force stays a sum of tractions.
        let source = Source { x: transport.parts(x), drive: Some(drive) };
        let share = stationary_correction(transport, source, swept) / drive.norm().powi(2);
        for (traction, drive) in traction.iter_mut().zip(&drive.edges) {
            (0..EDGE_MODES)
                .for_each(|mode| traction[mode] += drive.velocity[mode].conjugate() * share);
        }
    }
    traction
}

/// The residual of the last sweep, weighed by the adjoint of the force along the motion, which is
/// the flow itself. Adding it leaves that force an error quadratic in the residual.
fn stationary_correction(transport: &Transport, source: Source, swept: &Swept) -> Complex {
    let (old, new, gains) = (source.x, transport.parts(&swept.x), transport.conditions.gains());
    let mut sum = ZERO;
    for ((old, new), cell) in old.moments.iter().zip(new.moments).zip(&transport.cells) {
        for (old, new) in old.iter().zip(new) {
            sum += (0..CARRIED)
                .map(|m| new[m] * (old[m] - new[m]) * (cell.area * gains[m] * PARITY[m]))
                .sum::<Complex>();
        }
    }
    for (index, edge) in transport.edges.iter().enumerate() {
        for mode in 0..transport.order.edge_modes() {
            let lag = old.densities[index][mode] - new.densities[index][mode];
            sum += lag * swept.outflow[index].mass[mode] * edge.law.diffuse();
            let Some(relay) = edge.relay else { continue };
            let velocity = source.edge_drive(index).velocity[mode];
            transport.for_each_relayed(relay, mode, |flux, speed, n, [a, b]| {
                let leaving =
                    [swept.arriving[a] + 2.0 * speed * dot(&velocity, n), swept.arriving[b]];
                let lag = [a, b].map(|at| swept.entered[at] - new.relayed[at]);
                sum += (leaving[0] * lag[0] + leaving[1] * lag[1]) * flux * edge.law.relayed();
            });
        }
    }
    sum
}
