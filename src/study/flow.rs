//! A flow with its shape and its units, whose forces carry gradients.

use std::sync::{Arc, OnceLock};

use super::derivatives::{Derivatives, Setting, Test, is_same_setup};
use crate::base::{Monitor, Result, ensure, invalid};
use crate::design::{Number, Shape, Varied};
use crate::kinetic::{Motions, Physical};
use crate::mesh::Domain;
use crate::solver::{Convergence, Estimate, Fields, Flow};

#[derive(Clone)]
pub struct SolvedFlow {
    pub flow: Arc<Flow>,
    pub shape: Shape,
    pub physical: Option<Physical>,
    /// From a solve with `accuracy`.
    pub estimate: Option<Estimate>,
    /// The mesh that such a solve compared it with, outside a design.
    pub(super) coarser: Option<Domain>,
    variants: Option<Arc<Varied<Setting>>>,
    /// The force along the motion and along its conjugate, since their gradients cost a sweep.
    forces: Arc<[OnceLock<Number>; 2]>,
    /// Present if this stands for the flow's adjoint.
    adjoint: Option<(Arc<Fields>, Arc<Convergence>)>,
}

impl SolvedFlow {
    pub fn new(
        flow: Arc<Flow>,
        shape: Shape,
        (physical, variants): (Option<Physical>, Option<Arc<Varied<Setting>>>),
        estimate: Option<Estimate>,
    ) -> Self {
        Self {
            flow,
            shape,
            physical,
            estimate,
            coarser: None,
            variants,
            forces: Arc::default(),
            adjoint: None,
        }
    }

    pub fn detached(&self) -> Self {
        Self {
            shape: self.shape.detached(),
            variants: None,
            forces: Arc::default(),
            ..self.clone()
        }
    }

    /// Of the force or of the damping, from a solve with `accuracy`.
    pub fn error(&self) -> Option<f64> {
        self.estimate.map(|estimate| estimate.overall())
    }

    pub fn is_adjoint(&self) -> bool {
        self.adjoint.is_some()
    }

    pub fn convergence(&self) -> &Convergence {
        self.adjoint.as_ref().map_or(self.flow.convergence(), |adjoint| &adjoint.1)
    }

    pub fn fields(&self, monitor: &dyn Monitor) -> Result<Arc<Fields>> {
        self.adjoint
            .as_ref()
            .map_or_else(|| self.flow.fields(monitor), |adjoint| Ok(adjoint.0.clone()))
    }

    /// The flow, for something that only the primal has.
    pub fn primal(&self) -> Result<&Flow> {
        ensure!(!self.is_adjoint(), "an adjoint has fields, but no forces");
        Ok(&self.flow)
    }

    pub fn force_along(&self, test: &Motions, monitor: &dyn Monitor) -> Result<Number> {
        self.along((test, Test::Fixed), monitor)
    }

    fn along(&self, test: (&Motions, Test), monitor: &dyn Monitor) -> Result<Number> {
        let flow = self.primal()?;
        let value = flow.force(test.0, monitor)?;
        let Some(attempt) = self.shape.attempt().filter(|_| self.shape.is_tracked()) else {
            return Ok(value.into());
        };
        let (sensitivity, adjoint) = flow.force_sensitivity(test.0, self.shape.moves(), monitor)?;
        let force = self.shape.solved(value, &sensitivity.mesh)?;
        let Some(cases) = &self.variants else { return Ok(force) };
        let derivatives =
            Derivatives { flow, test, conditions: sensitivity.conditions, adjoint: &adjoint };
        Ok(&force + &attempt.number(0.0, derivatives.slopes(cases, monitor)?))
    }

    /// Whether only its mesh depends on the design.
    pub fn has_fixed_setup(&self) -> bool {
        self.variants
            .iter()
            .flat_map(|cases| cases.variants.iter().flatten())
            .all(|[low, high]| is_same_setup(low, high))
    }

    /// Something that follows from the units alone, with its gradient in them.
    pub fn in_units(&self, measure: impl Fn(Physical) -> Result<f64>) -> Result<Number> {
        let value = measure(self.units()?)?;
        let of_case =
            |case: &Setting| case.1.and_then(|physical| measure(physical).ok()).unwrap_or(f64::NAN);
        Ok(
            match self
                .variants
                .as_ref()
                .filter(|cases| self.shape.is_tracked() && of_case(&cases.base) != 0.0)
            {
                // A study may have solved at another frequency or pressure than the case has.
                Some(cases) => cases.with_slopes_of(value.into(), |case| {
                    (of_case(case) * value / of_case(&cases.base)).into()
                }),
                None => value.into(),
            },
        )
    }

    pub fn angular_frequency(&self) -> Result<Number> {
        self.in_units(|physical| Ok(physical.angular_frequency()))
    }

    fn remembered(
        &self,
        slot: usize,
        test: (&Motions, Test),
        monitor: &dyn Monitor,
    ) -> Result<Number> {
        match self.forces[slot].get() {
            Some(force) if !self.is_adjoint() => Ok(force.clone()),
            _ => {
                self.along(test, monitor).inspect(|force| _ = self.forces[slot].set(force.clone()))
            }
        }
    }

    /// The force along the motion.
    pub fn force(&self, monitor: &dyn Monitor) -> Result<Number> {
        self.remembered(0, (&self.flow.motions()?, Test::Own), monitor)
    }

    /// The adjoint of the force along `test`, as a flow that has fields only.
    pub fn adjoint(&self, test: &Motions, monitor: &dyn Monitor) -> Result<Self> {
        let (fields, convergence) = self.primal()?.adjoint_fields(test, monitor)?;
        Ok(Self { adjoint: Some((Arc::new(fields), Arc::new(convergence))), ..self.clone() })
    }

    /// The force along the conjugate of the motion.
    pub fn power(&self, monitor: &dyn Monitor) -> Result<Number> {
        self.remembered(1, (&self.flow.motions()?.conjugate(), Test::Conjugate), monitor)
    }

    pub fn units(&self) -> Result<Physical> {
        self.physical.ok_or_else(|| {
            invalid!(
                "this flow has no units; give solve a `gas`, `pressure`, `frequency` and `length` \
                 instead of `delta`"
            )
        })
    }

    /// Force over velocity in SI, with the sign that makes its real part the damping.
    pub fn impedance(&self, monitor: &dyn Monitor) -> Result<Number> {
        let coordinate = self.flow.motions()?.coordinate();
        Ok(-&(&self.in_units(|units| units.force_scale([coordinate; 2]))?
            * &self.power(monitor)?))
    }

    /// What the gas adds to the spring, in SI.
    pub fn stiffness(&self, monitor: &dyn Monitor) -> Result<Number> {
        Ok(&self.impedance(monitor)?.im() * &-&self.angular_frequency()?)
    }
}
