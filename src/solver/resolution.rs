//! Warnings about meshes that are too coarse for the flow.

use super::Problem;
use crate::base::Monitor;
use crate::base::text::significant;
use crate::kinetic::{Conditions, Drive};

/// The depth to which an oscillating wall shears the gas: 1/√(δS), or the flight in one radian
/// where collisions are rarer than that.
fn penetration_depth(Conditions { delta, strouhal, .. }: Conditions) -> f64 {
    (strouhal * delta.max(strouhal)).sqrt().recip()
}

/// `depths` is how many penetration depths one cell of the scheme resolves.
pub fn warn_of_thick_wall_cells(
    problem: &Problem,
    drive: &Drive,
    depths: f64,
    monitor: &dyn Monitor,
) {
    let (mesh, depth) = (problem.mesh.undeformed(), penetration_depth(problem.conditions));
    let mut walls = vec![(0.0, 0.0); mesh.boundary_names().len()];
    for ((edge, drive), law) in
        mesh.boundary_edges().iter().zip(&drive.edges).zip(&problem.laws.edges)
    {
        let (normal, start) = (mesh.normal(edge.nodes), mesh.nodes()[edge.nodes[0]]);
        let heights = mesh.cells()[edge.cell]
            .corners()
            .iter()
            .map(|&node| (start - mesh.nodes()[node]).dot(&normal));
        if law.is_wall() && drive.velocity[0].norm() > 0.0 {
            let (height, length) = &mut walls[edge.label.boundary];
            (*height, *length) = (*height + heights.fold(0.0, f64::max), *length + normal.norm());
        }
    }
    for (name, (height, length)) in mesh.boundary_names().iter().zip(walls) {
        if height > depths * depth * length {
            monitor.warn(&format!(
                "the oscillatory boundary layer on `{name}` is not resolved: it is {} thick, and the \
                 cells there are {}; refine the mesh, or give solve an `accuracy`",
                significant(depth, 2),
                significant(height / length, 2)
            ));
        }
    }
}
