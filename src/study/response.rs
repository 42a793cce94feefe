//! A curve from few solves, on as few meshes as will serve.

use super::curve::{CHECKED, FITTED, ForcePair, curve};
use super::{Case, SolvedFlow, Subject, Variable};
use crate::base::{Complex, Monitor, Result, ensure};
use crate::design::Number;
use crate::kinetic::Physical;
use crate::solver::{Goal, Reach};

const DEFAULT_TOL: f64 = 1e-3;

/// Where the force changes this many times as fast as the option, it is near a resonance of the
/// gas, which magnifies the error of a mesh.
const STEEP: f64 = 5.0;

pub struct ResponsePoint {
    pub force: Number,
    /// The damping and the stiffness, if the case is in SI.
    pub in_si: Option<[Number; 2]>,
    /// Of the force or of the damping, where the solves have estimates.
    pub error: Option<f64>,
}

/// One point for each of `values`. `tol` is the error of the interpolation.
pub fn response(
    case: &Case,
    (variable, values): (Variable, &[f64]),
    tol: Option<f64>,
    monitor: &dyn Monitor,
) -> Result<Vec<ResponsePoint>> {
    let units = values.iter().map(|&value| Ok(case.at(variable, value)?.physical));
    let units: Vec<_> = units.collect::<Result<_>>()?;
    ensure!(
        tol.is_none_or(|tol| (1e-10..1.0).contains(&tol)),
        "`tol` must be from 1e-10 to below 1"
    );
    let accuracy = match &case.subject {
        Subject::Refined(_, accuracy) => accuracy.target,
        _ => DEFAULT_TOL,
    };
    let tol = tol.unwrap_or(accuracy.min(DEFAULT_TOL));
    let measure = |case: Case| {
        let flow = case.solve(monitor)?;
        Ok(Sample {
            forces: [flow.force(monitor)?.value, flow.power(monitor)?.value],
            error: flow.error(),
            flow,
        })
    };
    let curve = ResponseCurve { case, variable, tol, accuracy, measure: &measure, monitor };
    let places = distinct(values);
    let Some(&last) = places.last() else { return Ok(vec![]) };
    let top = curve.solve(case, last)?;
    let forces: Vec<([Number; 2], Option<f64>)> = if top.flow.shape.is_tracked() {
        let tracked = |&at: &f64| {
            let flow = if at == last { top.flow.clone() } else { curve.solve(case, at)?.flow };
            Ok(([flow.force(monitor)?, flow.power(monitor)?], None))
        };
        places.iter().map(tracked).collect::<Result<_>>()?
    } else {
        let forces = curve.below(&places, &top)?.into_iter();
        forces.map(|(forces, error)| (forces.map(Number::from), error)).collect()
    };
    let coordinate = top.flow.flow.motions()?.coordinate();
    let points = values.iter().zip(units).map(|(&value, physical)| {
        let ([force, power], error) = &forces[places.partition_point(|&place| place < value)];
        let in_si = physical.map(|physical| -> Result<_> {
            // The units of every point depend on the design as those of the top do.
            let in_units = |measure: &dyn Fn(Physical) -> Result<f64>| -> Result<Number> {
                let own = top.flow.in_units(measure)?;
                Ok(if own.has_gradient() && own.value.re != 0.0 {
                    &own * &(measure(physical)? / own.value.re).into()
                } else {
                    measure(physical)?.into()
                })
            };
            let scale = in_units(&|units| units.force_scale([coordinate; 2]))?;
            Ok([
                -&(&power.re() * &scale),
                &(&power.im() * &scale) * &in_units(&|units| Ok(units.angular_frequency()))?,
            ])
        });
        Ok(ResponsePoint { force: force.clone(), in_si: in_si.transpose()?, error: *error })
    });
    points.collect()
}

/// In ascending order. Adding zero makes −0 the same place as 0.
pub(super) fn distinct(values: &[f64]) -> Vec<f64> {
    let mut places: Vec<f64> = values.iter().map(|value| value + 0.0).collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    places
}

/// With the relative error, if that is known.
type Estimated = (ForcePair, Option<f64>);

/// One point of a curve, and the flow that it was taken from.
pub(super) struct Sample {
    pub forces: ForcePair,
    pub error: Option<f64>,
    pub flow: SolvedFlow,
}

pub(super) struct ResponseCurve<'a> {
    pub case: &'a Case,
    pub variable: Variable,
    pub tol: f64,
    /// That of the meshes, where the solves make their own.
    pub accuracy: f64,
    pub measure: &'a dyn Fn(Case) -> Result<Sample>,
    pub monitor: &'a dyn Monitor,
}

impl ResponseCurve<'_> {
    pub fn solve(&self, case: &Case, at: f64) -> Result<Sample> {
        (self.measure)(case.at(self.variable, at)?)
    }

    /// The forces at `places`, from the flow at the last of them.
    ///
    /// A mesh that was made for that flow has the thinnest layers and the shortest waves in mind.
    /// It is compared with one made for the first place, and for the steepest; where they
    /// disagree, the curve is cut.
    pub fn below(&self, places: &[f64], top: &Sample) -> Result<Vec<Estimated>> {
        let (last, at_top) = (places.len() - 1, top.forces);
        let with = |forces: Vec<_>, error| forces.into_iter().map(|at| (at, error)).collect();
        let Some(error) = top.error.filter(|_| last > 0) else {
            let (forces, _) = self.interpolate(self.case, places, &[(places[last], at_top)])?;
            return Ok(with(forces, top.error));
        };
        let accuracy = self.accuracy.max(error);
        let Sample { forces: at_bottom, error: bottom_error, flow } =
            self.solve(self.case, places[0])?;
        if last == 1 {
            return Ok(vec![(at_bottom, bottom_error), (at_top, top.error)]);
        }
        let bounds = [&top.flow, &flow].map(|end| end.flow.collar_bound());
        drop(flow);
        // A comparison of collars holds only where it was made, but the bound of a short one holds everywhere.
        let reach =
            match bounds.iter().all(|bound| bound.is_some_and(|bound| bound <= accuracy / 2.0)) {
                true => Reach::within(accuracy / 2.0),
                false => top.flow.flow.setup().reach.full(),
            };
        let (fixed, fixed_top) = self.fixed((places[last], top), reach, accuracy / 2.0)?;
        let mut error = error + difference(fixed_top, at_top);
        let mut is_borne_out = |forces: ForcePair, (own, own_error): Estimated| {
            let apart = difference(forces, own);
            error = error.max(apart + own_error.unwrap_or(accuracy));
            apart <= accuracy + self.tol
        };
        let known = [(places[0], self.solve(&fixed, places[0])?.forces), (places[last], fixed_top)];
        if !is_borne_out(known[0].1, (at_bottom, bottom_error)) {
            return self.cut(places, top, last / 2, &self.solve(self.case, places[last / 2])?);
        }
        let (forces, outside) = self.interpolate(&fixed, places, &known)?;
        if let Some(steepest) = steepest(places, &forces) {
            let flow = self.solve(self.case, places[steepest])?;
            if !is_borne_out(forces[steepest], (flow.forces, flow.error)) {
                return self.cut(places, top, steepest, &flow);
            }
        }
        // The top's error holds that of its own collar.
        let counted = top.flow.estimate.map_or(0.0, |estimate| estimate.outside.controlled());
        Ok(with(forces, Some(error + (outside - counted).max(0.0) + self.tol)))
    }

    /// The cheapest case on one mesh that is `within` this of the flow at the `top`, and its forces there.
    /// It has the velocities that suit each place, unless the top needed more of them. Prisms are dear, so
    /// the mesh before the top's own is tried first.
    fn fixed(
        &self,
        (place, top): (f64, &Sample),
        reach: Reach,
        within: f64,
    ) -> Result<(Case, ForcePair)> {
        let mut own = self.case.on_mesh_of(&top.flow);
        if let Goal::Force(allowed) = &mut own.setup.control.goal {
            *allowed = allowed.max(FITTED * self.fit_tolerance());
        }
        own.setup.reach = reach;
        let prisms = top.flow.coarser.clone().filter(|mesh| mesh.layered().is_some());
        let coarser =
            prisms.map(|mesh| Case { subject: Subject::Checked(mesh.into()), ..own.clone() });
        for case in coarser.into_iter().chain([own.clone()]) {
            let forces = self.solve(&case, place)?.forces;
            if difference(forces, top.forces) <= within {
                return Ok((case, forces));
            }
        }
        let own = own.with_velocities_of(&top.flow);
        let is_same = reach.fineness() == top.flow.flow.setup().reach.fineness();
        let forces = if is_same { top.forces } else { self.solve(&own, place)?.forces };
        Ok((own, forces))
    }

    /// No weak resonance hides between two pressures, so where meshes err by more than `tol`, a check
    /// may take the whole of it.
    fn fit_tolerance(&self) -> f64 {
        match (self.variable, &self.case.subject) {
            (Variable::Pressure | Variable::Delta, Subject::Refined(..))
                if self.tol < self.accuracy =>
            {
                self.tol / CHECKED
            }
            _ => self.tol,
        }
    }

    /// Two curves: one up to the place `cut`, whose flow is given, and one above it.
    fn cut(
        &self,
        places: &[f64],
        top: &Sample,
        cut: usize,
        flow: &Sample,
    ) -> Result<Vec<Estimated>> {
        Ok([self.below(&places[..=cut], flow)?, self.below(&places[cut + 1..], top)?].concat())
    }

    /// Also gives the largest bound of a short collar in its solves.
    fn interpolate(
        &self,
        case: &Case,
        places: &[f64],
        known: &[(f64, ForcePair)],
    ) -> Result<(Vec<ForcePair>, f64)> {
        let mut outside = 0.0_f64;
        let mut solve = |at: f64| {
            self.monitor.check()?;
            if let Some(known) = known.iter().find(|known| known.0 == at) {
                return Ok(known.1);
            }
            let Sample { forces, flow, .. } = self.solve(case, at)?;
            outside = outside.max(flow.flow.collar_bound().unwrap_or(0.0));
            Ok(forces)
        };
        // A steady flow and a vacuum are limits, which no rational function need reach.
        let (limit, places) = places.split_at(usize::from(places[0] == 0.0));
        let limit: Vec<_> = limit.iter().map(|&at| solve(at)).collect::<Result<_>>()?;
        let forces = [limit, curve(places, self.fit_tolerance(), &mut solve)?].concat();
        Ok((forces, outside))
    }
}

/// Relative, in the force or in the damping.
fn difference([force, power]: ForcePair, other: ForcePair) -> f64 {
    ((force - other[0]).norm() / force.norm()).max(((power.re - other[1].re) / power.re).abs())
}

/// The inner place with the largest d log(power) / d log(place), if that is [`STEEP`].
fn steepest(places: &[f64], forces: &[ForcePair]) -> Option<usize> {
    let slope = |index: usize| {
        let change: Complex = forces[index + 1][1] / forces[index - 1][1];
        change.ln().norm() / (places[index + 1] / places[index - 1]).ln()
    };
    let steep = (1..places.len() - 1).filter(|&index| slope(index) > STEEP);
    steep.max_by(|&a, &b| slope(a).total_cmp(&slope(b)))
}
