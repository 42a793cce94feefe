//! What a scheme must provide.

use std::any::Any;
use std::sync::Arc;

use super::fields::{Field, Fields};
use super::iteration::Convergence;
use super::setup::Goal;
use crate::base::{Complex, Monitor, Result, bail, invalid};
use crate::kinetic::modes::{EDGE_MODES, TRIANGLE_MODES};
use crate::kinetic::{CubicGrid, Drive, PolarChoice, Traction};
use crate::mesh::following::MeshGradient;
use crate::mesh::layered::PRISM_SIDES;

/// The velocities that a solve used.
#[derive(Clone, Copy)]
pub enum Resolution {
    Polar { choice: PolarChoice, simd: &'static str },
    Cubic { grid: CubicGrid, simd: &'static str },
}

/// Shares of a force's error, for each side of each triangle or prism.
pub type Indicators = Vec<[f64; PRISM_SIDES]>;

/// The integrals of a weight against a cell's modes, by level.
pub type CellLoads = [[Complex; TRIANGLE_MODES]; EDGE_MODES];

/// The derivatives of a force.
#[derive(Default)]
pub struct Sensitivity {
    pub mesh: MeshGradient,
    /// In δ and in S, where the scheme has them.
    pub conditions: Option<[Complex; 2]>,
}

/// A flow as one scheme has computed it. Cells, faces and nodes are those of the user's mesh.
pub trait Solution: Any + Send + Sync {
    fn traction(&self) -> &Traction;
    fn convergence(&self) -> &Convergence;
    fn resolution(&self) -> Resolution;
    fn fields(&self, monitor: &dyn Monitor) -> Result<Fields>;

    /// Goes on to the residual `tol`, from a solve that has stopped early.
    fn completed(&self, tol: f64, monitor: &dyn Monitor) -> Result<Option<Arc<dyn Solution>>>;

    /// The flow of another drive, with the same operator and factors.
    fn respond(
        &self,
        drive: &Drive,
        goal: Goal,
        monitor: &dyn Monitor,
    ) -> Result<Arc<dyn Solution>>;

    /// The adjoint of a linear field, summed with these loads on each cell.
    fn respond_to_field(
        &self,
        _: Field,
        _: &[CellLoads],
        _: &dyn Monitor,
    ) -> Result<Arc<dyn Solution>> {
        bail!("the scheme \"fv\" has no gradient of a field; use \"dg\"")
    }

    /// The derivatives of the force or the field that `adjoint` belongs to, with the
    /// velocities on each face and the loads on each cell held fixed.
    fn sensitivity(&self, adjoint: &dyn Solution, monitor: &dyn Monitor) -> Result<Sensitivity>;

    /// The derivative of that force in S, where the scheme has one.
    fn strouhal_slope(&self, _: &dyn Solution, _: &dyn Monitor) -> Result<Option<Complex>> {
        Ok(None)
    }

    /// Where the error of that force arises, in the cells of the mesh and of its collar.
    fn error_indicators(&self, adjoint: &dyn Solution, monitor: &dyn Monitor)
    -> Result<Indicators>;

    /// A bound on the power that leaves the mesh through `open_space()`, in space.
    fn power_outside(&self) -> f64 {
        0.0
    }

    /// Frees the factors; they are rebuilt if needed again.
    fn release_factors(&self);
}

pub fn same_scheme<S: Solution>(other: &dyn Solution) -> Result<&S> {
    (other as &dyn Any)
        .downcast_ref()
        .ok_or_else(|| invalid!("the flows come from different schemes"))
}
