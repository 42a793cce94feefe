//! The exact content of values, which tells whether a checkpoint belongs to a study.
//!
//! Stored checkpoints hold digests of this text, so it must stay as it is.

use std::collections::HashMap;

use rhai::{Dynamic, FnPtr};
use serde_json::{Value, json};

use super::tracked::variants_of;
use super::{MAX_NESTING, Velocities};
use crate::base::Complex;
use crate::design::{Design, Number, Parameters, Shape};
use crate::elastic::ElasticMode;
use crate::kinetic::{Boundary, Gas, Molecule, Motion, Spacing, Velocity};
use crate::mesh::geometry::Region;
use crate::mesh::grid::Dimension;
use crate::mesh::solid::Solid;
use crate::mesh::{Domain, Mesh, Point, Vector};
use crate::script::host::digest;
use crate::study::SolvedFlow;

/// Version 1 followed captures only this deep, since closures can capture each other in a ring.
const FIRST_CAPTURE_DEPTH: usize = 8;

/// A motion is a function, so it is known only by its values: here.
const PROBES: [[f64; 2]; 2] = [[0.3, 0.7], [-1.9, 2.3]];

/// `locate` tells one closure's code from another's.
pub fn identity(value: &Dynamic, locate: &dyn Fn(&FnPtr) -> Value) -> String {
    Walk { locate: Some(locate), functions: HashMap::new() }.describe(value, 0).to_string()
}

/// The identity that checkpoints of version 1 hold.
pub fn first_identity(value: &Dynamic) -> String {
    Walk { locate: None, functions: HashMap::new() }.describe(value, 0).to_string()
}

struct Walk<'a> {
    /// None for version 1.
    locate: Option<&'a dyn Fn(&FnPtr) -> Value>,
    /// The functions met so far, numbered by their address. Meeting one again ends a ring.
    functions: HashMap<*const FnPtr, usize>,
}

impl Walk<'_> {
    fn describe(&mut self, value: &Dynamic, depth: usize) -> Value {
        if depth > MAX_NESTING {
            Value::Null
        } else if let Ok(items) = value.as_array_ref() {
            items.iter().map(|item| self.describe(item, depth + 1)).collect()
        } else if let Ok(map) = value.as_map_ref() {
            map.iter().map(|(key, item)| (key.as_str(), self.describe(item, depth + 1))).collect()
        } else if let Some(function) = value.read_lock::<FnPtr>() {
            self.function(&function, depth)
        } else {
            leaf(value).unwrap_or_else(|| value.flatten_clone().to_string().into())
        }
    }

    fn function(&mut self, function: &FnPtr, depth: usize) -> Value {
        let count = self.functions.len();
        let number = *self.functions.entry(function).or_insert(count);
        let code = match self.locate {
            Some(_) if number < count => return json!({ "function": number }),
            _ if !function.is_anonymous() => function.fn_name().into(),
            Some(locate) => locate(function),
            None => Value::Null,
        };
        let follows = self.locate.is_some() || depth < FIRST_CAPTURE_DEPTH;
        let captures = function.iter_curry().filter(|_| follows);
        json!([code, captures.map(|item| self.describe(item, depth + 1)).collect::<Value>()])
    }
}

fn leaf(value: &Dynamic) -> Option<Value> {
    None.or_else(|| Some(reals([value.as_float().ok()?])))
        .or_else(|| Some(complexes([*value.read_lock::<Complex>()?])))
        .or_else(|| Some(complexes([value.read_lock::<Number>()?.value])))
        .or_else(|| Some(domain(&value.read_lock::<Shape>()?.mesh)))
        .or_else(|| Some(design(&*value.read_lock::<Design>()?)))
        .or_else(|| Some(region(&*value.read_lock::<Region>()?)))
        .or_else(|| {
            let (numbers, names) = value.read_lock::<Solid>()?.fingerprint();
            Some(json!([reals(numbers), names]))
        })
        .or_else(|| Some(reals(value.read_lock::<ElasticMode>()?.shape.coefficients().to_vec())))
        .or_else(|| leaf(&variants_of(value)?.base))
        .or_else(|| {
            let own = value.read_lock::<Parameters>()?;
            Some(json!([own.names, reals(own.limits.concat()), reals(own.values.clone())]))
        })
        .or_else(|| Some(boundary(&*value.read_lock::<Boundary>()?)))
        .or_else(|| Some(velocities(*value.read_lock::<Velocities>()?)))
        .or_else(|| {
            let gas = value.read_lock::<Gas>()?;
            let Molecule { internal_dof, bulk_ratio, prandtl, .. } = gas.molecule;
            let molecule = [internal_dof, bulk_ratio, prandtl]
                .into_iter()
                .filter(|_| gas.molecule != Molecule::MONATOMIC);
            Some(reals(
                [gas.molar_mass, gas.viscosity, gas.reference_temperature, gas.exponent]
                    .into_iter()
                    .chain(molecule),
            ))
        })
        .or_else(|| {
            Some(vectors(value.read_lock::<SolvedFlow>()?.flow.traction().as_flattened().to_vec()))
        })
}

fn reals(values: impl IntoIterator<Item = f64>) -> Value {
    digest(&values.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<_>>()).into()
}

fn complexes(values: impl IntoIterator<Item = Complex>) -> Value {
    reals(values.into_iter().flat_map(|z| [z.re, z.im]))
}

fn vectors(values: impl IntoIterator<Item = Velocity>) -> Value {
    // Planar vectors count without their z, as in stored digests.
    let parts =
        |v: Velocity| [v.x, v.y, v.z].into_iter().take(if v.z == Complex::ZERO { 2 } else { 3 });
    complexes(values.into_iter().flat_map(parts))
}

fn points(values: impl IntoIterator<Item = Point>) -> Value {
    reals(values.into_iter().flat_map(|point| [point.x, point.y]))
}

fn mesh(mesh: &Mesh) -> Value {
    let labels: Value = mesh.boundary_edges().iter().map(|edge| edge.label.boundary).collect();
    json!([points(mesh.nodes().to_vec()), mesh.cells().len(), mesh.boundary_names(), labels])
}

fn domain(domain: &Domain) -> Value {
    let Some(layered) = domain.layered() else { return mesh(domain.plan()) };
    let faces: Value =
        layered.faces().iter().flat_map(|face| [face.cell, face.side, face.boundary]).collect();
    json!([
        mesh(layered.plan()),
        reals(layered.heights().to_vec()),
        layered.boundary_names(),
        digest(faces.to_string().as_bytes())
    ])
}

fn design(design: &Design) -> Value {
    json!([
        reals(design.values.clone()),
        reals(design.limits().concat()),
        domain(design.original_mesh())
    ])
}

fn region(region: &Region) -> Value {
    json!([points(region.sides().map(|side| side.point(0.3))), region.names()])
}

fn boundary(boundary: &Boundary) -> Value {
    let probed = |motion: &Motion| {
        let at = |dimension: Dimension| {
            let z = f64::from(dimension == Dimension::Space);
            PROBES
                .into_iter()
                .filter_map(move |[x, y]| motion.at([x, y, z * (x + y)].into(), dimension).ok())
        };
        vectors(at(Dimension::Plane).chain(at(Dimension::Space)))
    };
    match boundary {
        Boundary::Wall { motion, accommodation } => {
            let shares = [accommodation.tangential].into_iter().chain(accommodation.normal);
            json!(["wall", motion.as_ref().map(probed), reals(shares)])
        }
        Boundary::Symmetry => json!(["symmetry"]),
        Boundary::Antisymmetry => json!(["antisymmetry"]),
        Boundary::Periodic(other) => json!(["periodic", other]),
        // Open space counts as a far field at rest, which it replaced in std/devices: their
        // checkpoints must still be recognised. A script that chooses between the two is told
        // apart by its text, its parameters and its place.
        open => {
            let gas =
                if let Boundary::FarField(gas) = open { gas.clone() } else { Default::default() };
            let stated = |dimension| gas.velocity.as_ref()?.at(Vector::zeros(), dimension).ok();
            let wind = stated(Dimension::Plane).or(stated(Dimension::Space)).unwrap_or_default();
            json!(["far", complexes([gas.density, gas.temperature]), vectors([wind])])
        }
    }
}

fn velocities(rule: Velocities) -> Value {
    match rule {
        Velocities::Cubic(grid) => json!(["cubic", grid.points, reals([grid.max])]),
        Velocities::Polar(choice) => {
            let is_gauss = choice.spacing.map(|spacing| spacing == Spacing::Gauss);
            json!([
                "polar",
                choice.speeds,
                choice.directions,
                is_gauss,
                reals(choice.turn.into_iter().chain(choice.axial.map(|count| count as f64)))
            ])
        }
    }
}
