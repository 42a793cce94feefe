//! GSIS in the plane, in increment form: the synthetic equations give the error that a sweep's residual drives.

mod correction;
mod iteration;
mod local;
mod rounding;
#[cfg(test)]
mod tests;
mod traces;

use std::sync::{Arc, OnceLock};

pub use correction::SyntheticCorrector;
pub use iteration::SyntheticIteration;
use local::{SyntheticEquations, WeakGradient};
use traces::Traces;

use super::transport::Transport;
use crate::base::{Monitor, Result};
use crate::linalg::simd::{Precision, Real, prefetch};
use crate::linalg::{Factorisation, FrontMatrix, Ordering, Panel, Symmetry};
use crate::solver::workspace::Workspace;

/// The synthetic equations up to their ordering, which is quick and tells their cost.
pub struct Plan {
    equations: SyntheticEquations,
    traces: Traces,
    ordering: Arc<Ordering>,
}

/// It does not depend on the velocity rule.
pub struct Synthetic {
    pub precision: Precision,
    equations: SyntheticEquations,
    traces: Traces,
    cells: Vec<OnceLock<Condensed>>,
    factors: Factorisation,
}

/// A cell with its own unknowns eliminated.
struct Condensed {
    panel: Panel,
    gradient: WeakGradient,
}

impl Condensed {
    fn expect_gradient(&self) {
        self.gradient.as_slice().iter().step_by(8).for_each(|line| prefetch(line));
    }
}

impl Plan {
    pub fn new(transport: &Transport, workspace: &Workspace) -> Result<Self> {
        let mut traces = Traces::new(transport);
        let (graph, group) = (traces.graph(), traces.group);
        let (ordering, equations) =
            rayon::join(|| workspace.ordering(graph), || SyntheticEquations::new(transport));
        let (ordering, equations) = (ordering?, equations?);
        for cell in &mut traces.cells {
            cell.traces.sort_by_key(|&(_, trace)| ordering.position(trace / group));
        }
        Ok(Self { equations, traces, ordering })
    }

    /// At the peak of the factorisation.
    pub fn bytes(&self, precision: Precision) -> f64 {
        let traced = self.equations.traced;
        let cell = |cell: &traces::Unknowns| {
            let gradient = 3 * size_of::<f64>() * cell.basis.len() * cell.count();
            Panel::bytes(traced * cell.count(), traced * cell.basis.len()) + gradient as f64
        };
        let fronts = match precision {
            Precision::Single => Factorisation::bytes::<f32>,
            Precision::Double => Factorisation::bytes::<f64>,
        };
        self.traces.cells.iter().map(cell).sum::<f64>()
            + fronts(&self.ordering, traced * self.traces.group)
    }

    /// None if that precision is not enough.
    pub fn factorise(
        self,
        precision: Precision,
        transport: &Transport,
        monitor: &dyn Monitor,
    ) -> Result<Option<Arc<Synthetic>>> {
        let synthetic = Arc::new(match precision {
            Precision::Single => self.eliminate::<f32>(precision, transport, monitor),
            Precision::Double => self.eliminate::<f64>(precision, transport, monitor),
        }?);
        let serves = precision == Precision::Double || rounding::is_bearable(transport, &synthetic);
        Ok(serves.then_some(synthetic))
    }

    fn eliminate<T: Real>(
        self,
        precision: Precision,
        transport: &Transport,
        monitor: &dyn Monitor,
    ) -> Result<Synthetic> {
        let Self { equations, traces, ordering } = self;
        let traced = equations.traced;
        let cells: Vec<OnceLock<Condensed>> =
            traces.cells.iter().map(|_| OnceLock::new()).collect();
        let condense = |cell: usize| -> Result<_> {
            let (mut matrix, gradient) = equations.assemble::<T>(transport, &traces, cell);
            let panel = matrix.eliminate(traced * traces.cells[cell].basis.len(), monitor)?;
            cells[cell].get_or_init(|| Condensed { panel, gradient });
            Ok(matrix)
        };
        // Each cell joins the front of whichever of its vertices is eliminated first.
        let mut joining = vec![vec![]; traces.count / traces.group];
        for cell in 0..cells.len() {
            match traces.vertices(cell).min_by_key(|&vertex| ordering.position(vertex)) {
                Some(first) => joining[first].push(cell),
                None => drop(condense(cell)?),
            }
        }
        let block = traced * traces.group;
        let assemble = |vertex: usize, front: &mut FrontMatrix<T>| {
            for &cell in &joining[vertex] {
                front.add_element(&condense(cell)?, traces.vertices(cell));
            }
            Ok(())
        };
        let factors = Factorisation::new(ordering, block, Symmetry::Symmetric, &assemble, monitor)?;
        Ok(Synthetic { precision, equations, traces, cells, factors })
    }
}
