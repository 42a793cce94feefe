//! Warnings about meshes that are too coarse for the flow.

use crate::base::text::significant;
use crate::base::{Complex, Monitor, Result};
use crate::kinetic::{Conditions, Drive};
use crate::mesh::Domain;
use crate::mesh::grid::Grid;
use crate::mesh::layered::FLOOR;
use crate::solver::problem::Problem;
use crate::solver::setup::{Method, Order, Scheme, Setup};
use crate::solver::solution::Solution;

const ADVICE: &str = "refine the mesh, or give solve an `accuracy`";

/// The penetration depths that one cell on a wall may span. On Stokes's layer, the damping is
/// then 1.3 % off with quadratic cells, and 2 % with linear ones.
const DEPTHS_IN_QUADRATIC: f64 = 1.4;
const DEPTHS_IN_OTHERS: f64 = 0.5;

/// The summed indicators, over the force, at which the true error nears 1 to 2 %. They are about a
/// quarter of it in cells of ten free paths or more, and about equal to it from one path on. In
/// thinner cells they are ten times too high, and tell nothing.
const JUMPS_IN_DENSE: f64 = 0.004;
const JUMPS_IN_BETWEEN: f64 = 0.02;

/// A force below this share of the squared drive is what the iteration leaves of none.
const NO_FORCE: f64 = 1e-8;

/// Upwind faces add a viscosity of about half a cell times the thermal speed, and the gas's own is
/// half a free path times it. Second order lowers the first, until cells are this many paths wide.
const PATHS_FOR_CIS: f64 = 2.0;

/// The gravest sign that the mesh is too coarse, if there is any.
pub fn complaint(
    problem: &Problem,
    drive: &Drive,
    setup: &Setup,
    solution: &dyn Solution,
    monitor: &dyn Monitor,
) -> Result<Option<String>> {
    let is_quadratic = matches!(setup.scheme, Scheme::Dg { order: Order::Quadratic, .. });
    let layer = thick_wall_cells(
        problem,
        drive,
        if is_quadratic { DEPTHS_IN_QUADRATIC } else { DEPTHS_IN_OTHERS },
    );
    Ok(match (setup.scheme, setup.control.method) {
        (Scheme::Dg { .. }, _) if layer.is_none() => {
            large_jumps(problem, drive, solution, monitor)?
        }
        (Scheme::Fv { .. }, Method::Cis) => numerical_viscosity(problem).or(layer),
        _ => layer,
    })
}

/// The mean width of a cell in mean free paths, on any `mesh` of the problem's gas.
pub fn paths_per_cell(problem: &Problem, mesh: &Domain) -> f64 {
    let (grid, cells) = (&problem.own.grid, mesh.cell_count() as f64);
    problem.conditions.delta * (grid.volume() / cells).powf((grid.dimension.axes() as f64).recip())
}

/// The depth to which an oscillating wall shears the gas: 1/√(δS), or the flight in one radian
/// where collisions are rarer than that.
pub fn penetration_depth(Conditions { delta, strouhal, .. }: Conditions) -> f64 {
    (strouhal * delta.max(strouhal)).sqrt().recip()
}

/// `depths` is how many penetration depths one cell of the scheme resolves.
fn thick_wall_cells(problem: &Problem, drive: &Drive, depths: f64) -> Option<String> {
    let (grid, depth) =
        (Grid::new(&problem.domain.undeformed()), penetration_depth(problem.conditions));
    let mut walls = vec![(0.0, 0.0); grid.domain.boundary_names().len()];
    for ((face, drive), law) in grid.faces.iter().zip(&drive.faces).zip(&problem.own.laws.faces) {
        if law.is_wall() && drive.velocity[0].norm() > 0.0 {
            let (height, length) = &mut walls[face.boundary];
            let block = grid.cells[face.cell].volume * if face.side < FLOOR { 2.0 } else { 1.0 };
            (*height, *length) = (*height + block, *length + face.normal.norm());
        }
    }
    let mut named = grid.domain.boundary_names().iter().zip(walls);
    let (name, (height, length)) =
        named.find(|(_, (height, length))| *height > depths * depth * length)?;
    Some(format!(
        "the oscillatory boundary layer on `{name}` is not resolved: it is {} thick, and the \
         cells there are {}; {ADVICE}",
        significant(depth, 2),
        significant(height / length, 2)
    ))
}

/// The summed error indicators catch what no length shows, such as unresolved sound. They are
/// too rough for an estimate, so they only warn.
fn large_jumps(
    problem: &Problem,
    drive: &Drive,
    solution: &dyn Solution,
    monitor: &dyn Monitor,
) -> Result<Option<String>> {
    let tolerated = match paths_per_cell(problem, &problem.domain) {
        10.0.. => JUMPS_IN_DENSE,
        1.0.. => JUMPS_IN_BETWEEN,
        _ => return Ok(None),
    };
    let mut power = Complex::ZERO;
    for (edge, traction) in drive.faces.iter().zip(solution.traction()) {
        power += edge.velocity.iter().zip(traction).map(|(u, t)| u.dotc(t)).sum::<Complex>();
    }
    // A mirror that slides, or a far field that drives, has no force to compare with.
    if power.norm() < NO_FORCE * drive.norm().powi(2) {
        return Ok(None);
    }
    let jumps = problem.in_own_cells(&solution.error_indicators(solution, monitor)?);
    let jumps: f64 = jumps.as_flattened().iter().sum();
    Ok((jumps > tolerated * power.norm()).then(|| {
        format!(
            "the mesh is coarse for this flow, so forces may be off by 1 % or far more; \
             flow.error_estimate() tells how much; {ADVICE}"
        )
    }))
}

/// Without the synthetic equations, the numerical viscosity of finite volumes swamps the gas's own
/// once cells are several mean free paths wide.
fn numerical_viscosity(problem: &Problem) -> Option<String> {
    let paths = paths_per_cell(problem, &problem.domain);
    (paths > PATHS_FOR_CIS).then(|| {
        format!(
            "CIS on finite volumes is inaccurate on cells of {} mean free paths, even once it has \
             converged; use method: \"gsis\"",
            significant(paths, 2)
        )
    })
}
