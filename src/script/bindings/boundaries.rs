//! Boundary conditions and motions.

use rhai::{Dynamic, FnPtr};

use crate::base::{Complex, Result, ensure};
use crate::kinetic::{Accommodation, Boundary, GasState, Motion, Velocity};
use crate::mesh::Vector;
use crate::mesh::grid::Dimension;
use crate::script::native::callback::Callback;
use crate::script::native::registry::{Call, Registry, Tracking};
use crate::script::values::arguments::{Components, FromScript, mismatch};
use crate::script::values::modes::elastic_mode;

/// A vector, a function of the position that gives one, or the motion of a wall(..).
pub fn motion(call: &Call, value: &Dynamic, name: &str) -> Result<Motion> {
    if let Some(mode) = elastic_mode(value) {
        return Ok(mode.motion());
    }
    if let Some(function) = value.read_lock::<FnPtr>() {
        let callback = Callback::new(call, &function)?;
        return Ok(Motion::new(move |point, dimension| {
            let name =
                if dimension == Dimension::Plane { "velocity(x, y)" } else { "velocity(x, y, z)" };
            let position: Vec<Dynamic> =
                point.iter().take(dimension.axes()).map(|&x| x.into()).collect();
            Components::read(&callback.invoke(position)?, name)?.in_dimension(name, dimension)
        }));
    }
    match value.read_lock::<Boundary>().as_deref() {
        Some(Boundary::Wall { motion: Some(motion), .. }) => Ok(motion.clone()),
        None if value.is_array() => {
            Components::read(value, name).map(|vector| translation(vector, name))
        }
        _ => Err(mismatch(
            name,
            "a motion: [x, y], a function |x, y| [..], or a moving wall(..)",
            value,
        )),
    }
}

fn translation(Components(velocity, dimension): Components<Complex>, name: &str) -> Motion {
    Motion::translation(velocity).only_in(dimension, name)
}

/// One number turns about z, in the plane. A vector turns about itself, in space.
fn rotation(rate: &Dynamic, about: Option<Components<f64>>) -> Result<Motion> {
    let Components(rate, dimension) = match rate.is_array() {
        true => Components::read(rate, "rotation")?,
        false => Components(Velocity::z() * Complex::read(rate, "rotation")?, Dimension::Plane),
    };
    ensure!(
        about.as_ref().is_none_or(|about| about.1 == dimension)
            && (dimension == Dimension::Space || rate.xy().norm() == 0.0),
        "in the plane `rotation` is a number and `about` is [x, y]; in space both are [x, y, z]"
    );
    let about = about.map_or(Ok(Vector::zeros()), |about| about.point("about", dimension))?;
    Ok(Motion::rotation(rate, about).only_in(dimension, "rotation"))
}

pub fn register(registry: &mut Registry) {
    registry.define_as(Tracking::Repeated, "wall(options?) -> boundary
        A solid wall, at rest unless it is given a motion. Amplitudes may be complex, to shift
        their phase.
        - velocity: [x, y], or a mode shape |x, y| [vx, vy]; in space [x, y, z] or |x, y, z| [vx, vy, vz]
        - rotation: the anticlockwise rate, where 1 gives the velocity (−y, x); in space the vector [x, y, z]
        - about = the origin: the centre of the rotation
        - accommodation = 1: the fraction of molecules re-emitted diffusely; the rest are mirrored
        - normal_accommodation: of the energy across the wall, and of internal energy. With it the wall mirrors nothing but scatters much as Cercignani and Lampis's does, and `accommodation` is that of the momentum along it
        > wall(#{ velocity: |x, y| [0, 1 - x^2], accommodation: 0.8 })",
        |call| {
            let options = call.options(0)?;
            ensure!(
                options.has("rotation") || !options.has("about"),
                "`about` is the centre of a `rotation`, and there is none"
            );
            let velocity = options
                .optional("velocity")?
                .map(|value| motion(call, &value, "velocity"))
                .transpose()?;
            let about = options.optional("about")?;
            let rotation = options.optional("rotation")?.map(|rate| rotation(&rate, about)).transpose()?;
            Ok(Boundary::Wall {
                motion: velocity.into_iter().chain(rotation).reduce(Motion::plus),
                accommodation: Accommodation::new(options.get("accommodation")?, options.optional("normal_accommodation")?)?,
            })
        },
    );
    registry.define(
        "far_field(options?) -> boundary
        An open boundary. Molecules leave freely, and enter from an equilibrium with these
        perturbations: the paper's h_d. It holds a dense gas back like a porous wall; for a device
        in unbounded gas, use open_space().
        - density = 0: ρ
        - velocity = at rest: u
        - temperature = 0: τ
        > far_field(#{ density: 1 })",
        |call| {
            let options = call.options(0)?;
            Ok(Boundary::FarField(GasState {
                density: options.get("density")?,
                velocity: options.optional("velocity")?.map(|wind| translation(wind, "velocity")),
                temperature: options.get("temperature")?,
            }))
        },
    );
    registry.define(
        "open_space() -> boundary
        Unbounded gas at rest, wherever the boundary is drawn. Walls, mirror planes and periodic
        sides that meet it go straight on.
        > solve(mesh, setup + #{ boundaries: #{ inner: wall(#{ velocity: [1, 0] }), outer: open_space() } }).force",
        |_| Ok(Boundary::OpenSpace),
    );
    registry.define(
        "symmetry() -> boundary
        A plane in which the flow is its own mirror image: for motion along the plane.
        > symmetry()",
        |_| Ok(Boundary::Symmetry),
    );
    registry.define(
        "antisymmetry() -> boundary
        A plane in which the flow is minus its mirror image: for motion across the plane.
        > antisymmetry()",
        |_| Ok(Boundary::Antisymmetry),
    );
    registry.define(
        "periodic(other) -> boundary
        Joins this boundary to another, and sets both. Their nodes must differ by one translation.
        > let sides = #{ left: periodic(\"right\"), bottom: wall(#{ velocity: [1, 0] }), top: wall() };
        > solve(rectangle(#{ nx: 1 }), #{ delta: 1, boundaries: sides }).force",
        |call| call.get(0).map(Boundary::Periodic),
    );
}
