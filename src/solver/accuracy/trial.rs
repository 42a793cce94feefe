//! One solve of every motion that is to be accurate.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_2_SQRT_PI;
use std::sync::Arc;

use super::estimate::{Errors, Forces};
use crate::base::{Monitor, Result};
use crate::kinetic::{FaceDrive, Motion, Motions, Velocity, dot};
use crate::mesh::Domain;
use crate::mesh::grid::Face;
use crate::solver::flow::Flow;
use crate::solver::setup::Setup;

/// The force on a unit of a diffuse wall in a vacuum: 1/√π along it, and 2/√π + √π/2 across.
const FREE_SLIDING: f64 = FRAC_2_SQRT_PI / 2.0;
const FREE_PUSHING: f64 = FRAC_2_SQRT_PI + 1.0 / FRAC_2_SQRT_PI;

/// The motions of some walls, by their names.
pub type Mode = BTreeMap<String, Motion>;

/// The motion along which the force is taken, on any refinement of the mesh.
pub type TestMotion<'a> = &'a dyn Fn(&Flow) -> Result<Motions>;

pub struct ForceStudy<'a> {
    /// If there are none, the setup's own motion is meant.
    pub modes: &'a [Mode],
    pub test: TestMotion<'a>,
    pub monitor: &'a dyn Monitor,
}

/// A flow and its forces for each mode.
#[derive(Clone)]
pub struct Trial {
    pub flows: Vec<Arc<Flow>>,
    pub forces: Vec<Forces>,
}

impl ForceStudy<'_> {
    pub fn solve(&self, mesh: &Domain, setup: &Setup) -> Result<Trial> {
        self.solve_from(&[], mesh, setup)
    }

    /// On the mesh of `known`, from its solution and with its factors.
    pub fn solve_again(&self, known: &Flow, setup: &Setup) -> Result<Trial> {
        self.solve_from(&[known], known.mesh(), setup)
    }

    fn solve_from(&self, earlier: &[&Flow], mesh: &Domain, setup: &Setup) -> Result<Trial> {
        let setups = setup.for_modes(mesh, self.modes)?;
        let first = setups.first().unwrap_or(setup);
        let mut flows = vec![Arc::new(Flow::solve(mesh, first, earlier, self.monitor)?)];
        for setup in setups.into_iter().skip(1) {
            flows.push(Arc::new(flows[0].with_motions(setup, self.monitor)?));
        }
        let forces = flows.iter().map(|flow| self.measure(flow)).collect::<Result<_>>()?;
        flows.iter().for_each(|flow| flow.release_factors());
        Ok(Trial { flows, forces })
    }

    pub fn measure(&self, flow: &Flow) -> Result<Forces> {
        let mut test = flow.test_drive(&(self.test)(flow)?)?;
        let faces = flow.grid().faces.iter().zip(&test.faces);
        let lost = |(face, drive): (&Face, &FaceDrive)| {
            let (area, unit) = (face.normal.norm(), face.normal.normalize());
            let of_mode = |u: &Velocity| {
                FREE_SLIDING * u.norm_squared()
                    + (FREE_PUSHING - FREE_SLIDING) * dot(u, unit).norm_sqr()
            };
            area * drive.velocity.iter().map(of_mode).sum::<f64>()
        };
        let in_vacuum = faces.map(lost).sum();
        let force = flow.work(&test, self.monitor)?;
        test.faces.iter_mut().flat_map(|face| &mut face.velocity).for_each(Velocity::conjugate_mut);
        Ok(Forces { force, power: flow.work(&test, self.monitor)?, in_vacuum })
    }
}

impl Trial {
    pub fn mesh(&self) -> &Domain {
        self.flows[0].mesh()
    }

    /// The largest relative error, given the absolute ones of each mode.
    pub fn relative(&self, errors: &[Errors]) -> f64 {
        let relative =
            self.forces.iter().zip(errors).map(|(forces, &errors)| forces.relative(errors));
        relative.map(Errors::controlled).fold(0.0, f64::max)
    }

    /// With the velocities that it chose.
    pub fn setup(&self) -> Setup {
        self.flows[0].pinned()
    }
}
