//! A geometry with its setup and units, ready to solve.

use std::sync::Arc;

use super::derivatives::Setting;
use super::{SolvedFlow, slips};
use crate::base::{Error, Monitor, Result, bail, invalid};
use crate::design::{Attempt, Followed, Shape, Varied};
use crate::kinetic::{Conditions, Physical};
use crate::mesh::following::Velocities;
use crate::solver::accuracy::{Geometry, Mode, Refined};
use crate::solver::{Accuracy, Estimate, Flow, Goal, Setup};

#[derive(Clone)]
pub enum Subject {
    /// Solved as it is.
    Given(Shape),
    /// A mesh that a solve has made and checked, which needs no warnings of its own.
    Checked(Shape),
    Refined(Geometry, Accuracy),
}

impl Subject {
    /// From one given mesh to another, if they differ.
    pub(super) fn velocities(ends: [&Self; 2], width: f64) -> Result<Option<Velocities>> {
        let [Self::Given(low), Self::Given(high)] = ends else { return Ok(None) };
        Ok(Some(Velocities::between([&low.mesh, &high.mesh], width)?).filter(|own| !own.is_zero()))
    }
}

#[derive(Clone)]
pub struct Case {
    pub subject: Subject,
    pub setup: Setup,
    pub physical: Option<Physical>,
    /// Within an evaluation of a design, if anything of it came from there.
    pub variants: Option<Arc<Varied<Case>>>,
}

/// What a study may vary.
#[derive(Clone, Copy)]
pub enum Variable {
    Frequency,
    Pressure,
    Strouhal,
    Delta,
}

impl Case {
    pub fn solve(&self, monitor: &dyn Monitor) -> Result<SolvedFlow> {
        let solved = self.solve_modes(&[], monitor)?.swap_remove(0);
        solved.shape.finish(&solved.flow);
        Ok(solved)
    }

    /// The same, from the flow and the factors of one on its mesh at a nearby frequency.
    pub(super) fn solve_near(
        &self,
        near: &SolvedFlow,
        monitor: &dyn Monitor,
    ) -> Result<SolvedFlow> {
        match &self.subject {
            // A design's shape keeps its own flows.
            Subject::Given(shape) | Subject::Checked(shape) if !shape.keeps_flows() => {
                let flow = Flow::solve(&shape.mesh, &self.setup, &[&near.flow], monitor)?;
                flow.release_factors();
                Ok(SolvedFlow::new(Arc::new(flow), shape.clone(), self.setting(), None))
            }
            _ => self.solve(monitor),
        }
    }

    /// A flow for each of `modes`, from one factorisation; or with none, for the setup's own motion.
    pub(super) fn solve_modes(
        &self,
        modes: &[Mode],
        monitor: &dyn Monitor,
    ) -> Result<Vec<SolvedFlow>> {
        let extent = match &self.subject {
            Subject::Given(shape) | Subject::Checked(shape) => shape.mesh.extent(),
            Subject::Refined(geometry, _) => geometry.extent(),
        };
        self.physical.inspect(|&physical| slips::warn_of_size(extent, physical, monitor));
        let mut coarser = None;
        let (flows, shape, estimate) = match (
            &self.subject,
            self.variants.as_ref().and_then(|cases| cases.attempt.as_ref()),
        ) {
            (Subject::Given(shape) | Subject::Checked(shape), _) => {
                (self.flows_on(shape, modes, monitor)?, shape.clone(), None)
            }
            (Subject::Refined(..), Some(attempt)) => {
                let (flows, shape, estimate) = self.solve_followed(attempt, modes, monitor)?;
                (flows, shape, Some(estimate))
            }
            (Subject::Refined(..), None) => {
                let refined = self.refined(modes, monitor)?;
                let shape = refined.flows[0].mesh().clone().into();
                coarser = Some(refined.coarser);
                (refined.flows, shape, Some(refined.estimate))
            }
        };
        Ok(flows
            .into_iter()
            .map(|flow| {
                let mut solved = SolvedFlow::new(flow, shape.clone(), self.setting(), estimate);
                solved.coarser.clone_from(&coarser);
                solved
            })
            .collect())
    }

    fn flows_on(
        &self,
        shape: &Shape,
        modes: &[Mode],
        monitor: &dyn Monitor,
    ) -> Result<Vec<Arc<Flow>>> {
        let setups = self.setup.for_modes(&shape.mesh, modes)?;
        let first = setups.first().unwrap_or(&self.setup);
        let mut flows = vec![match self.subject {
            Subject::Checked(_) if !shape.keeps_flows() => {
                Arc::new(Flow::solve(&shape.mesh, first, &[], monitor)?)
            }
            _ => shape.solve(first, monitor)?,
        }];
        for setup in setups.into_iter().skip(1) {
            flows.push(Arc::new(flows[0].with_motions(setup, monitor)?));
        }
        Ok(flows)
    }

    fn refined(&self, modes: &[Mode], monitor: &dyn Monitor) -> Result<Refined> {
        let Subject::Refined(geometry, accuracy) = &self.subject else {
            bail!("the case has no `accuracy`")
        };
        let mut setup = self.setup.clone();
        setup.control.goal = self.first_goal();
        accuracy.solve(geometry, &setup, modes, monitor)
    }

    /// With an `accuracy`, the last half of the iterations would only polish the mesh's own error.
    fn first_goal(&self) -> Goal {
        match (&self.subject, self.setup.control.goal) {
            (Subject::Refined(_, accuracy), Goal::Force(_) | Goal::Slope(_)) => accuracy.goal(),
            (_, goal) => goal,
        }
    }

    /// The same case at another value of one variable.
    pub fn at(&self, variable: Variable, value: f64) -> Result<Self> {
        let Conditions { delta, strouhal, molecule } = self.setup.conditions;
        let mut case = self.clone();
        case.setup.conditions = match (variable, &mut case.physical) {
            (Variable::Strouhal, None) => Conditions::new(delta, value, molecule)?,
            (Variable::Delta, None) => Conditions::new(value, strouhal, molecule)?,
            (Variable::Frequency, Some(physical)) => {
                physical.frequency = value;
                physical.conditions(molecule)?
            }
            (Variable::Pressure, Some(physical)) => {
                physical.pressure = value;
                physical.conditions(molecule)?
            }
            _ => bail!("a setup in SI varies by frequency or pressure, and others by S or δ"),
        };
        Ok(case)
    }

    /// The same case on the mesh and with the collar of one of its flows, without further refinement.
    pub(super) fn on_mesh_of(&self, solved: &SolvedFlow) -> Self {
        match self.subject {
            Subject::Refined(..) => {
                let setup = Setup { reach: solved.flow.setup().reach, ..self.setup.clone() };
                Self {
                    subject: Subject::Checked(solved.shape.clone()),
                    setup,
                    physical: self.physical,
                    variants: self.variants.clone(),
                }
            }
            _ => self.clone(),
        }
    }

    /// The same case with the velocities of one of its flows, so that its forces have no jumps.
    pub(super) fn with_velocities_of(mut self, solved: &SolvedFlow) -> Self {
        self.setup.scheme = solved.flow.pinned().scheme;
        self
    }
}

/// A mesh and a velocity rule serve within this factor of the δ, the S and the impedance that they were chosen for.
pub const SAME_REGIME: f64 = 1.5;

/// What a solve to an accuracy has chosen.
struct Chosen {
    followed: Followed,
    /// With the velocities, the collar and the tolerance.
    setup: Setup,
    estimate: Estimate,
}

impl Case {
    /// The case at the design, which knows its variants.
    pub fn of_variants(cases: Varied<Self>) -> Result<Self> {
        let (Some(attempt), mut case) = (&cases.attempt, cases.base.clone()) else {
            return Ok(cases.base);
        };
        match &mut case.subject {
            Subject::Given(shape) if shape.attempt().is_none() => {
                let velocities = cases.for_each(|variable, ends| {
                    Subject::velocities(
                        ends.each_ref().map(|case| &case.subject),
                        cases.width(variable),
                    )
                })?;
                *shape = Shape::moving(shape.mesh.clone(), velocities.into(), attempt);
            }
            Subject::Refined(Geometry::Mesh(_), _) => bail!(
                "a mesh that is refined to an `accuracy` has no gradient; give the drawing, or leave `accuracy` out"
            ),
            _ => {}
        }
        Ok(Self { variants: Some(Arc::new(cases)), ..case })
    }

    /// Solves a drawing within an evaluation, on the moved mesh of the last one where that serves.
    fn solve_followed(
        &self,
        attempt: &Arc<Attempt>,
        modes: &[Mode],
        monitor: &dyn Monitor,
    ) -> Result<(Vec<Arc<Flow>>, Shape, Estimate)> {
        let outline = |case: &Self| match &case.subject {
            Subject::Refined(Geometry::Drawing(drawing), _) => Ok(drawing.outline()),
            _ => Err(invalid!("only a drawing can be followed")),
        };
        let outlines = self
            .variants
            .as_deref()
            .map_or_else(|| outline(self).map(Varied::from), |cases| cases.try_map(outline))?;
        let solve = |Chosen { followed, setup, .. }: &Chosen| {
            let shape = Shape::moving(followed.mesh.clone(), followed.velocities.clone(), attempt);
            let setup = Setup {
                scheme: setup.scheme,
                reach: setup.reach,
                control: setup.control,
                ..self.setup.clone()
            };
            Ok((
                Self { subject: Subject::Given(shape.clone()), setup, ..self.clone() }
                    .flows_on(&shape, modes, monitor)?,
                shape,
            ))
        };
        let (chosen, (flows, shape)) = attempt.keep(|earlier: Option<&Chosen>| {
            if let Some(earlier) = earlier.filter(|earlier| self.is_in_regime_of(&earlier.setup))
                && let Some(followed) = earlier.followed.moved(&outlines, monitor)?
            {
                let chosen =
                    Chosen { followed, setup: earlier.setup.clone(), estimate: earlier.estimate };
                match solve(&chosen) {
                    // The collar stays where it was made.
                    Err(Error::Tangled(_)) => {}
                    solved => return Ok((chosen, solved?)),
                }
            }
            let Refined { flows, estimate, .. } = self.refined(modes, monitor)?;
            let mut setup = flows[0].pinned();
            // Evaluations differ by less than the mesh's error, which the iteration may have been left near.
            setup.control.goal = self.first_goal();
            setup.control.check_mesh = false;
            let chosen = Chosen {
                followed: Followed::new(flows[0].mesh().clone(), &outlines, monitor)?,
                setup,
                estimate,
            };
            attempt.add_flow(flows[0].clone());
            solve(&chosen).map(|solved| (chosen, solved))
        })?;
        Ok((flows, shape, chosen.estimate))
    }

    /// What a flow needs of it.
    fn setting(&self) -> (Option<Physical>, Option<Arc<Varied<Setting>>>) {
        (
            self.physical,
            self.variants
                .as_ref()
                .map(|cases| Arc::new(cases.map(|case| (case.setup.clone(), case.physical)))),
        )
    }

    fn is_in_regime_of(&self, other: &Setup) -> bool {
        let [own, theirs] =
            [&self.setup, other].map(|setup| [setup.conditions.delta, setup.conditions.strouhal]);
        let is_near = |(a, b): (f64, f64)| a.max(b) <= SAME_REGIME * a.min(b);
        own.into_iter().zip(theirs).all(is_near)
            && self.setup.boundaries.keys().eq(other.boundaries.keys())
    }
}
