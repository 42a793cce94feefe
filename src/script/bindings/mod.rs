//! The functions that scripts call, one file for each subject.

mod boundaries;
mod charts;
mod data;
mod design;
mod files;
mod flow;
mod geometry;
mod mathematics;
mod meshes;
mod operators;
mod optimise;
mod pictures;
mod probes;
mod solve;
mod studies;
mod units;

pub use data::to_json;
pub use flow::FlowValue;
pub use solve::Velocities;

use super::arguments::read_as_is;
use super::display;
use super::registry::Registry;
use crate::design::{Design, Shape};
use crate::kinetic::Boundary;
use crate::mesh::geometry::Region;

read_as_is!(
    Shape => "a mesh",
    Region => "a region, such as circle(#{ radius: 1 })",
    Boundary => "a boundary condition, such as wall() or far_field()",
    Velocities => "a velocity rule, from polar(..) or cubic(..)",
    FlowValue => "a flow, from solve(..)",
    Design => "a design, from ffd(..)",
);

pub fn register(registry: &mut Registry) {
    display::register(registry.engine);
    operators::register(registry.engine);
    type Register = fn(&mut Registry);
    let subjects: [(&str, Register); _] = [
        ("meshes", meshes::register),
        ("geometry", geometry::register),
        ("boundaries", boundaries::register),
        ("solving", solve::register),
        ("flows", flow::register),
        ("units", units::register),
        ("probes", probes::register),
        ("designs", design::register),
        ("designs", optimise::register),
        ("studies", studies::register),
        ("pictures", pictures::register),
        ("pictures", charts::register),
        ("files", files::register),
        ("mathematics", mathematics::register),
    ];
    for (topic, register) in subjects {
        registry.topic = topic;
        register(registry);
    }
}
