//! Local refinement of a planar mesh, where the adjoint-weighted indicators are largest.

use super::trial::{ForceStudy, Trial};
use crate::base::{Complex, Monitor, Result};
use crate::solver::flow::Flow;

/// Each round refines the cells that hold this share of the indicators.
const MARKED_SHARE: f64 = 0.6;

/// The indicators guide no further than this reduction before the error is measured again.
const LEAST_FACTOR: f64 = 0.02;

/// A share of the error, and the edges whose splitting reduces it.
type ErrorShare = (f64, Vec<[usize; 2]>);

/// Refines until the indicators have shrunk by `factor`. None if there is no room to refine.
pub fn refine(
    study: &ForceStudy,
    start: &Trial,
    factor: f64,
    max_cells: usize,
) -> Result<Option<Trial>> {
    let (setup, mut refined, mut goal) = (start.setup(), None, None);
    loop {
        let trial: &Trial = refined.as_ref().unwrap_or(start);
        let mut all = vec![];
        for (flow, forces) in trial.flows.iter().zip(&trial.forces) {
            let weight = (forces.damping_share() * forces.power.norm()).max(forces.noise()).recip();
            all.extend(
                marks(flow, study.monitor)?
                    .into_iter()
                    .map(|(share, edges)| (share * weight, edges)),
            );
        }
        let total: f64 = all.iter().map(|(share, _)| share).sum();
        if total <= *goal.get_or_insert(total * factor.max(LEAST_FACTOR)) {
            return Ok(refined);
        }
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut edges, mut marked) = (vec![], 0.0);
        for (share, sides) in all {
            if marked < MARKED_SHARE * total {
                edges.extend(sides);
                marked += share;
            }
        }
        let mesh = trial.mesh().plan().refined_at(edges, &trial.flows[0].laws().twins())?;
        if mesh.cells().len() > max_cells {
            return Ok(refined);
        }
        refined = Some(study.solve(&mesh.into(), &setup)?);
    }
}

fn marks(flow: &Flow, monitor: &dyn Monitor) -> Result<Vec<ErrorShare>> {
    let (mesh, motions) = (flow.mesh().plan(), flow.motions()?);
    let cells = flow.error_indicators(&motions, monitor)?.into_iter().zip(mesh.cells());
    let mut marks: Vec<_> =
        cells.map(|(share, cell)| (share.iter().sum(), cell.sides().collect())).collect();
    // An edge that spans the angle θ of a curve is θ²/24 too long, and off it by about θ/12 of itself.
    let (gradient, drive) = (flow.force_gradient(&motions, monitor)?, motions.drive(flow.grid())?);
    for ((edge, traction), drive) in
        mesh.boundary_edges().iter().zip(flow.traction()).zip(&drive.faces)
    {
        let Some(curve) = mesh.curve(edge) else { continue };
        let (angle, normal) = (curve.span(mesh.ends(edge.nodes)), mesh.normal(edge.nodes));
        let offset = (gradient[edge.nodes[0]] + gradient[edge.nodes[1]])
            .dot(&normal.map(Complex::from))
            .norm()
            / 2.0;
        let stretch = traction[0].dot(&drive.velocity[0]).norm();
        marks.push((offset * angle / 24.0 + stretch * angle * angle / 24.0, vec![edge.nodes]));
    }
    Ok(marks)
}
