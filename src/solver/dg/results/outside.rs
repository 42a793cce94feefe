//! How much of a flow's force the gas beyond `open_space()` may bear.

use std::f64::consts::FRAC_1_SQRT_2;

use super::state::State;
use crate::base::Complex;
use crate::kinetic::{DENSITY, Velocity, dot};
use crate::mesh::grid::Face;
use crate::solver::elements::{Slopes, zeros};

/// ∮ |stress| |u| over the faces, which bounds the power that passes them. Each comes with its cell
/// in the flow, which is in space. The viscous stress is the fluid's, as that cell's mean.
pub fn power_through<'a>(state: State, faces: impl Iterator<Item = (usize, &'a Face)>) -> f64 {
    let (transport, Some(source)) = (state.transport, state.continuous) else { return 0.0 };
    let (layout, moments) = (&transport.layout, state.source().x.moments);
    let power = |(cell, face): (usize, &Face)| {
        let (mut modes, rows) = (zeros::<5>(), &moments[layout.cell(cell)]);
        for (mode, values) in modes.iter_mut().enumerate() {
            *values = std::array::from_fn(|moment| {
                let (row, place) = layout.entry(moment, mode);
                rows[row][place]
            });
        }
        let mean = |moment: usize| -> Complex {
            let terms = transport.element.sides[face.side].trace[0].iter();
            terms.map(|&(mode, factor)| modes[mode][moment] * factor).sum()
        };
        let slopes = Slopes::new(transport.grid(), cell).of(&modes);
        let shear: f64 =
            slopes.iter().flat_map(|slope| &slope[0][1..4]).map(Complex::norm_sqr).sum();
        let rate = transport.conditions.relaxation(transport.model.viscous_gain());
        let viscosity = 0.5 / (rate + source.gaps[cell].recip()).norm();
        let velocity = Velocity::from_fn(|axis, _| mean(1 + axis));
        let pressure = mean(DENSITY) + mean(4) * transport.model.pressure_of_energy();
        let flux = dot(&velocity, face.normal) * FRAC_1_SQRT_2;
        (pressure * flux).norm() + viscosity * shear.sqrt() * velocity.norm() * face.normal.norm()
    };
    faces.map(power).sum()
}
