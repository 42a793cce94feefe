//! The force of the gas on each wall face.

use super::emission::on_swept_volume;
use super::state::State;
use crate::base::{Complex, ZERO};
use crate::kinetic::{Drive, FACE_MODES, Traction, Velocity};
use crate::solver::dg::transport::Transport;

/// The momentum that arrives, and the recoil of what the wall's law emits.
pub fn traction(state: State) -> Traction {
    let (State { transport, drive, swept, .. }, next) = (state, state.next());
    let mut traction = vec![[Velocity::zeros(); FACE_MODES]; transport.outlets.len()];
    for (face, outlet) in
        transport.outlets.iter().enumerate().filter(|(_, outlet)| outlet.law.is_wall())
    {
        for (mode, index) in transport.resolved_modes(face) {
            let pressure = next.densities[index] * (outlet.law.diffuse() / 2.0);
            let sum = &mut traction[face][mode];
            *sum = swept.outflow[index].momentum + outlet.normal.map(|n| pressure * n)
                - outlet.drag.map(Complex::from) * drive.faces[face].velocity[mode];
            if outlet.law.passed_on() != 0.0 {
                transport.for_each_lagged(face, mode, |flux, node, direction, at| {
                    *sum += node.velocity(direction)
                        * (next.lagged[at] * flux * (2.0 * outlet.law.passed_on()));
                });
            }
        }
    }
    for (traction, face) in traction.iter_mut().zip(&transport.grid().faces) {
        let weight = on_swept_volume(state, face.cell);
        traction[0] += face.normal.map(|n| weight * n);
    }
    if is_stationary(transport, drive) {
        // Spread the correction over the moving walls, so that every force stays a sum of tractions.
        let share = stationary_correction(state) / drive.norm().powi(2);
        for (traction, drive) in traction.iter_mut().zip(&drive.faces) {
            traction
                .iter_mut()
                .zip(&drive.velocity)
                .for_each(|(sum, u)| *sum += u.conjugate() * share);
        }
    }
    traction
}

/// Whether only walls drive the flow, so that it is the adjoint of its own force.
pub fn is_stationary(transport: &Transport, drive: &Drive) -> bool {
    let mut faces = drive.faces.iter().zip(&transport.outlets);
    drive.emission.is_none()
        && faces.all(|(drive, outlet)| outlet.law.is_wall() || *drive == Default::default())
}

/// The residual of the last sweep, weighed by the adjoint of the force along the motion, which is
/// the flow itself. Adding it leaves that force an error quadratic in the residual.
fn stationary_correction(state: State) -> Complex {
    let (State { transport, drive, swept, .. }, old, new) = (state, state.source().x, state.next());
    let (model, nodes, mut sum) = (&transport.model, transport.rule.nodes.len(), ZERO);
    // In the plane the sweep's own moments are the better adjoint. In space they are not continuous.
    let adjoint = if state.continuous.is_some() { old.moments } else { new.moments };
    for (index, cell) in transport.grid().cells.iter().enumerate() {
        let (rows, collision_rate) =
            (transport.layout.cell(index), transport.conditions.collision_rate());
        for (row, moment) in rows.clone().zip(model.moments[..model.carried].iter().cycle()) {
            let lags = old.moments[row].iter().zip(new.moments[row]).map(|(old, new)| old - new);
            let products = lags.zip(adjoint[row]).map(|(lag, adjoint)| adjoint * lag);
            sum += products.sum::<Complex>()
                * (cell.volume * collision_rate * moment.gain * moment.parity);
        }
        if let Some(source) = state.continuous {
            sum += source.steadied(model, index, [&old.moments[rows]; 2]) * collision_rate;
        }
    }
    for (face, outlet) in transport.outlets.iter().enumerate() {
        for (mode, index) in transport.resolved_modes(face) {
            let lag = old.densities[index] - new.densities[index];
            sum += lag * swept.outflow[index].mass * outlet.law.diffuse();
            if !transport.layout.lags(face) {
                continue;
            }
            let velocity = drive.faces[face].velocity[mode];
            transport.for_each_lagged(face, mode, |flux, node, direction, first| {
                let lag = |at: usize| old.lagged[at] - new.lagged[at];
                let parts = (first..)
                    .step_by(nodes)
                    .take(model.parts)
                    .map(|at| swept.arriving[at] * lag(at));
                let motion = 2.0 * velocity.dot(&node.velocity(direction)) * lag(first);
                sum += (parts.sum::<Complex>() + motion) * flux * outlet.law.passed_on();
            });
        }
    }
    sum
}
