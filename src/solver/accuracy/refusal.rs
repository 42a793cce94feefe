//! What to tell a user whose solid needs more memory than there is.

use crate::base::text::significant;
use crate::base::{Error, memory};
use crate::kinetic::Boundary;
use crate::mesh::Layered;
use crate::mesh::layered::FLOOR;
use crate::solver::setup::Setup;

/// `mesh` is what the `target` needs, and takes `bytes`. `fitting` is an accuracy that would fit.
pub fn too_large(
    mesh: &Layered,
    setup: &Setup,
    bytes: f64,
    target: f64,
    fitting: Option<f64>,
) -> Error {
    let is_wall = |name: &String| matches!(setup.boundaries.get(name), Some(Boundary::Wall { .. }));
    // Level faces only cover the triangles that the upright ones ask for.
    let mut counts = vec![0; mesh.boundary_names().len()];
    let upright = mesh.faces().iter().filter(|face| face.side < FLOOR);
    upright.for_each(|face| counts[face.boundary] += 1);
    let mut walls: Vec<_> = counts
        .into_iter()
        .zip(mesh.boundary_names())
        .filter(|wall| wall.0 > 0 && is_wall(wall.1))
        .collect();
    walls.sort_by_key(|wall| std::cmp::Reverse(wall.0));
    let all: usize = walls.iter().map(|wall| wall.0).sum();
    let shares: Vec<_> = walls
        .iter()
        .take(3)
        .map(|(count, name)| format!("`{name}` ({} %)", (100 * count + all / 2) / all))
        .collect();
    let outlines = if shares.is_empty() {
        String::new()
    } else {
        format!(", along the outlines of {}", shares.join(", "))
    };

    let is_mirror =
        |boundary: &Boundary| matches!(boundary, Boundary::Symmetry | Boundary::Antisymmetry);
    let part = match setup.boundaries.values().any(is_mirror) {
        true => "solve a smaller part of the device",
        false => "cut the device along a mirror plane with symmetry()",
    };
    let advice = match fitting {
        Some(accuracy) => format!("`accuracy: {accuracy}` would fit; or {part}"),
        None => format!("no `accuracy` would fit, so {part}"),
    };
    Error::TooLarge(format!(
        "an accuracy of {target} needs about {} GB of memory here, and {} GB are free: {} prisms, as {} \
         layers of {} triangles{outlines}; {advice}",
        significant(bytes / 1e9, 2),
        significant(memory::available() / 1e9, 2),
        mesh.prisms().len(),
        mesh.heights().len() - 1,
        mesh.plan().cells().len(),
    ))
}
