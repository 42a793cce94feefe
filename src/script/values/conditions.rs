//! A boundary condition as a map of its options, and back.

use rhai::{Dynamic, Map};

use super::arguments::{Components, FromScript, KeyedMap, array, map};
use crate::base::Complex;
use crate::kinetic::{Accommodation, Boundary, GasState, Motion, Rigid, Velocity};
use crate::mesh::grid::Dimension;

/// The key for the name of the function that makes the condition.
pub const KIND: &str = "boundary_condition";

fn number(z: Complex) -> Dynamic {
    if z.im == 0.0 { z.re.into() } else { Dynamic::from(z) }
}

/// A motion that is not rigid is a function, which no file can hold.
fn of_motion(motion: &Motion) -> Map {
    let Some(Rigid { velocity, rotation, dimension: Some(dimension) }) = motion.rigid() else {
        return map! { velocity: "a function of the position".to_owned() };
    };
    let vector = |vector: Velocity| array(vector.iter().take(dimension.axes()).map(|&z| number(z)));
    let mut options =
        velocity.map(|velocity| map! { velocity: vector(velocity) }).unwrap_or_default();
    if let Some((rate, about)) = rotation {
        let rate = if dimension == Dimension::Plane { number(rate.z) } else { vector(rate).into() };
        options.extend(map! { rotation: rate, about: vector(about.map(Complex::from)) });
    }
    options
}

pub fn to_map(boundary: &Boundary) -> Map {
    let (kind, mut options, motion) = match boundary {
        Boundary::Wall { motion, accommodation } => {
            let mut options = map! { accommodation: accommodation.tangential };
            options.extend(
                accommodation
                    .normal
                    .into_iter()
                    .flat_map(|share| map! { normal_accommodation: share }),
            );
            ("wall", options, motion)
        }
        Boundary::FarField(GasState { density, velocity, temperature }) => (
            "far_field",
            map! { density: number(*density), temperature: number(*temperature) },
            velocity,
        ),
        Boundary::OpenSpace => ("open_space", Map::new(), &None),
        Boundary::Symmetry => ("symmetry", Map::new(), &None),
        Boundary::Antisymmetry => ("antisymmetry", Map::new(), &None),
        Boundary::Periodic(other) => ("periodic", map! { other: other.clone() }, &None),
    };
    options.extend(motion.iter().flat_map(of_motion));
    options.insert(KIND.into(), kind.into());
    options
}

/// The rigid motion that the options `velocity`, `rotation` and `about` state.
fn to_motion(options: &KeyedMap) -> Option<Option<Motion>> {
    let moved = options.get::<Components<Complex>>("velocity").ok()?;
    let moved = moved.map(|Components(velocity, dimension)| {
        Motion::translation(velocity).only_in(dimension, "velocity")
    });
    let turned = match options.0.get("rotation") {
        Some(rate) => {
            let Components(about, dimension) = options.get("about").ok()??;
            let rate = match dimension {
                Dimension::Plane => Velocity::z() * Complex::read(rate, "").ok()?,
                Dimension::Space => Components::read(rate, "").ok()?.0,
            };
            Some(Motion::rotation(rate, about).only_in(dimension, "rotation"))
        }
        None => None,
    };
    Some(moved.into_iter().chain(turned).reduce(Motion::plus))
}

/// None unless [`to_map`] gives such a map.
pub fn from_map(map: &Map) -> Option<Boundary> {
    let options = KeyedMap(map);
    let boundary = match options.get::<String>(KIND).ok()??.as_str() {
        "wall" => Boundary::Wall {
            motion: to_motion(&options)?,
            accommodation: Accommodation::new(
                options.get("accommodation").ok()??,
                options.get("normal_accommodation").ok()?,
            )
            .ok()?,
        },
        "far_field" => Boundary::FarField(GasState {
            density: options.get("density").ok()??,
            velocity: to_motion(&options)?,
            temperature: options.get("temperature").ok()??,
        }),
        "open_space" => Boundary::OpenSpace,
        "symmetry" => Boundary::Symmetry,
        "antisymmetry" => Boundary::Antisymmetry,
        "periodic" => Boundary::Periodic(options.get("other").ok()??),
        _ => return None,
    };
    to_map(&boundary).keys().eq(map.keys()).then_some(boundary)
}
