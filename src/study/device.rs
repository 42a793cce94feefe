//! A whole device, from its solids to its frequency, its quality factor and its noise.

use std::f64::consts::TAU;

use super::coupling::Neighbour;
use super::modes::{ModeSearch, Modes, Specimen, lost_gradient};
use super::resonance::{Resonance, among_neighbours};
use super::response::{ResponseCurve, Sample, distinct};
use super::room::{MOVING, Room, Surroundings};
use super::{Case, SolvedFlow, Subject, Variable};
use crate::base::{Complex, Monitor, Result, ensure, invalid};
use crate::design::{Number, Varied};
use crate::elastic::{DEFAULT_ACCURACY, ElasticMode, Part, Supports, Wanted, check_length};
use crate::kinetic::{Accommodation, Boundary, Motion, Physical};
use crate::mesh::solid::Solid;
use crate::solver::accuracy::{Drawing, Geometry};
use crate::solver::{Accuracy, Setup};

const BOLTZMANN: f64 = 1.380_649e-23;

/// The share of the accuracy for each of the lesser errors: of the mode, of its symmetry, and of a neighbour
/// that is left out.
const LESSER: f64 = 0.1;

/// So many modes above the one that is asked for are tried as its neighbours.
const NEIGHBOURS: usize = 5;

/// A curve takes this many solves in any case.
const FEW_PRESSURES: usize = 7;

/// What moves, and how.
pub enum Excitation {
    /// The mode of this index, from the lowest up.
    Lowest(Vec<Part>, usize),
    /// The mode that moves most mass along this axis.
    Along(Vec<Part>, usize),
    /// With its frequency in a vacuum and its modal mass.
    Given { solids: Vec<Solid>, motion: Motion, frequency: f64, mass: f64 },
}

/// The gas, and how to solve it. Its frequency and its boundaries are the device's to set.
pub struct Ambience {
    pub setup: Setup,
    pub physical: Physical,
    pub accuracy: Accuracy,
    /// Of the moving walls, and of the resting ones.
    pub accommodation: [Accommodation; 2],
}

pub struct DeviceInput {
    pub excitation: Excitation,
    pub surroundings: Surroundings,
    pub ambience: Ambience,
}

pub struct Device {
    /// Unless its motion was given.
    pub mode: Option<Varied<ElasticMode>>,
    /// In a vacuum.
    pub frequency: Number,
    pub mass: Number,
    temperature: Number,
    /// For the part of the room that is solved.
    case: Case,
    copies: f64,
    accuracy: f64,
    neighbours: Vec<Neighbour>,
}

/// Of the whole device at one pressure, in SI.
#[derive(Clone)]
pub struct DeviceResponse {
    pub frequency: Number,
    pub quality_factor: Number,
    pub gas_quality: Number,
    pub thermoelastic_quality: Number,
    /// Both of the gas.
    pub damping: Number,
    pub stiffness: Number,
    /// The spectral density of the thermal force.
    pub noise: Number,
    pub error: f64,
}

/// A motion, with its frequency in a vacuum and its mass.
type Oscillation = (Motion, f64, f64);

impl DeviceInput {
    /// The room, and what the moving solid touches.
    fn draw(&self, monitor: &dyn Monitor) -> Result<(Room, Option<Solid>)> {
        let solids = match &self.excitation {
            Excitation::Lowest(parts, _) | Excitation::Along(parts, _) => {
                parts.iter().map(|part| part.solid.clone()).collect()
            }
            Excitation::Given { solids, .. } => solids.clone(),
        };
        let moving =
            Solid::union(&solids, monitor)?.ok_or_else(|| invalid!("`moving` is empty"))?;
        check_length(moving.extent(), self.ambience.physical.length)?;
        let still = self.surroundings.round(&moving, monitor)?;
        Ok((Room::new(&moving, (still.as_ref(), self.surroundings.ends), monitor)?, still))
    }

    fn specimen(&self, still: &Option<Solid>) -> Specimen {
        let parts = match &self.excitation {
            Excitation::Lowest(parts, _) | Excitation::Along(parts, _) => parts.clone(),
            Excitation::Given { .. } => vec![],
        };
        let Physical { length, temperature, .. } = self.ambience.physical;
        Specimen { parts, touching: Vec::from_iter(still.clone()), length, temperature }
    }

    fn case(&self, room: &Room, (motion, frequency, _): &Oscillation, target: f64) -> Result<Case> {
        let Ambience { setup, physical, accuracy, accommodation } = &self.ambience;
        let physical = Physical { frequency: *frequency, ..*physical };
        let boundaries = room.boundaries(
            Boundary::Wall { motion: Some(motion.clone()), accommodation: accommodation[0] },
            Boundary::Wall { motion: None, accommodation: accommodation[1] },
        );
        let setup = Setup {
            conditions: physical.conditions(setup.conditions.molecule)?,
            boundaries,
            ..setup.clone()
        };
        let subject = Subject::Refined(
            Geometry::Drawing(Drawing::Solid(room.gas().clone())),
            Accuracy { target, ..*accuracy },
        );
        Ok(Case { subject, setup, physical: Some(physical), variants: None })
    }
}

/// The elastic mode that is asked for, unless the motion is given, and the others that were found.
fn find_mode(
    excitation: &Excitation,
    specimens: &Varied<Specimen>,
    accuracy: f64,
    monitor: &dyn Monitor,
) -> Result<Option<(Varied<ElasticMode>, Vec<ElasticMode>)>> {
    let (wanted, count) = match *excitation {
        Excitation::Lowest(_, index) => {
            (Wanted::Lowest(index.saturating_add(1)), index.saturating_add(1))
        }
        Excitation::Along(_, axis) => (Wanted::Along(axis), 1),
        Excitation::Given { .. } => return Ok(None),
    };
    let Modes { mut wanted, mut others } =
        ModeSearch { supports: Supports::default(), wanted, spare: NEIGHBOURS, accuracy }
            .run(specimens, monitor)?;
    let mode = wanted
        .pop()
        .filter(|_| wanted.len() + 1 == count)
        .ok_or_else(|| invalid!("the solid has too few modes"))?;
    lost_gradient(&mode).map_or(Ok(()), |cause| Err(invalid!("{cause}")))?;
    others.extend(wanted.into_iter().map(|lower| lower.base));
    Ok(Some((mode, others)))
}

impl Device {
    pub fn new(inputs: &Varied<DeviceInput>, monitor: &dyn Monitor) -> Result<Self> {
        let target = inputs.base.ambience.accuracy.target;
        ensure!((1e-4..1.0).contains(&target), "`accuracy` must be from 1e-4 to 1, not {target:e}");
        let drawn = inputs.try_map(|input| input.draw(monitor))?;
        let specimens = inputs.zip(&drawn).map(|(input, drawn)| input.specimen(&drawn.1));
        let (mode, others) = find_mode(
            &inputs.base.excitation,
            &specimens,
            DEFAULT_ACCURACY.min(LESSER * target),
            monitor,
        )?
        .unzip();
        let oscillations: Varied<Oscillation> = match &mode {
            Some(mode) => mode.map(|mode| (mode.motion(), mode.frequency, mode.mass)),
            None => inputs.try_map(|input| match input.excitation {
                Excitation::Given { ref motion, frequency, mass, .. }
                    if frequency.min(mass) > 0.0 =>
                {
                    Ok((motion.clone(), frequency, mass))
                }
                _ => Err(invalid!("`frequency` and `mass` must be positive")),
            })?,
        };
        let symmetries = drawn
            .zip(&oscillations)
            .symmetries(|(drawn, own)| drawn.0.symmetries(&own.0, LESSER * target))?;
        let rooms = drawn.try_map(|drawn| drawn.0.cut(symmetries, monitor))?;
        let (_, frequency, mass) = oscillations.base;
        let neighbour = |other: ElasticMode| Neighbour {
            motions: [(MOVING.into(), other.motion())].into(),
            mass: other.mass / mass,
            eigenvalue: (other.frequency / frequency).powi(2),
            error: other.error,
        };
        let others =
            others.into_iter().flatten().filter(|other| rooms.base.admits(&other.motion()));
        let accuracy =
            (target - mode.as_ref().map_or(0.0, |mode| 2.0 * mode.base.error)).max(target / 2.0);
        let cases = inputs
            .zip(&rooms)
            .zip(&oscillations)
            .try_map(|((input, room), own)| input.case(room, own, accuracy))?;
        Ok(Self {
            neighbours: others.map(neighbour).collect(),
            mode,
            frequency: oscillations.number(|own| own.1),
            mass: oscillations.number(|own| own.2),
            temperature: inputs.number(|input| input.ambience.physical.temperature),
            case: Case::of_variants(cases)?,
            copies: rooms.base.copies(),
            accuracy,
        })
    }

    /// The flow is that of the part which was solved.
    pub fn respond(&self, monitor: &dyn Monitor) -> Result<(DeviceResponse, SolvedFlow)> {
        let (losses, error, flow) = self.losses(self.case.clone(), monitor)?;
        Ok((self.response(losses, error), flow))
    }

    pub fn curve(&self, pressures: &[f64], monitor: &dyn Monitor) -> Result<Vec<DeviceResponse>> {
        let (places, case, accuracy) = (distinct(pressures), &self.case, self.accuracy);
        let cases: Vec<Case> = places
            .iter()
            .map(|&place| case.at(Variable::Pressure, place))
            .collect::<Result<_>>()?;
        let measure = |case: Case| {
            let ([by_width, load], error, flow) = self.losses(case, monitor)?;
            Ok(Sample {
                forces: [Complex::new(by_width.value.re, load.value.im), load.value],
                error,
                flow,
            })
        };
        let curve = ResponseCurve {
            case,
            variable: Variable::Pressure,
            tol: accuracy / 4.0,
            accuracy,
            measure: &measure,
            monitor,
        };
        let responses: Vec<DeviceResponse> = match places[..] {
            [.., last] if places.len() > FEW_PRESSURES && case.variants.is_none() => {
                let points = curve.below(&places, &curve.solve(case, last)?)?.into_iter();
                points
                    .map(|([by_width, load], error)| {
                        self.response([by_width.re.into(), load.into()], error)
                    })
                    .collect()
            }
            _ => cases
                .into_iter()
                .map(|case| {
                    self.losses(case, monitor)
                        .map(|(losses, error, _)| self.response(losses, error))
                })
                .collect::<Result<_>>()?,
        };
        Ok(pressures
            .iter()
            .map(|&pressure| responses[places.partition_point(|&place| place < pressure)].clone())
            .collect())
    }

    /// m ω₀
    fn momentum(&self) -> Number {
        &(&self.frequency * &TAU.into()) * &self.mass
    }

    /// The gas's 1 / Q, and its impedance at resonance over m ω₀. Both are smooth in the pressure.
    fn losses(
        &self,
        case: Case,
        monitor: &dyn Monitor,
    ) -> Result<([Number; 2], Option<f64>, SolvedFlow)> {
        let (copies, others) =
            (Number::from(self.copies), (&self.neighbours[..], LESSER * self.accuracy));
        let Resonance { impedance, quality_factor, flow, error, .. } =
            among_neighbours(case, &self.mass / &copies, others, monitor)?;
        Ok((
            [&Number::from(1.0) / &quality_factor, &(&impedance * &copies) / &self.momentum()],
            error,
            flow,
        ))
    }

    fn response(&self, [by_width, load]: [Number; 2], error: Option<f64>) -> DeviceResponse {
        let (one, root) = (Number::from(1.0), |square: &Number| square.pow(&0.5.into()));
        // The root of 1 − r² − r Im(load).
        let half = &load.im() / &2.0.into();
        let ratio = &root(&(&one + &(&half * &half))) - &half;
        let mode = self.mode.as_ref();
        let heat = mode.map_or(0.0.into(), |mode| mode.number(|mode| mode.thermoelastic[0]));
        // A spring of gas stores energy that no heat takes from.
        let stored = if ratio.value.re > 1.0 { &ratio * &ratio } else { one.clone() };
        let (loss, impedance, frequency) =
            (&by_width + &(&heat / &stored), &load * &self.momentum(), &ratio * &self.frequency);
        let damping = &impedance.re() + &(&(&heat / &ratio) * &self.momentum());
        let [of_mode, of_heat] = mode.map_or([0.0; 2], |mode| {
            [2.0 * mode.base.error, mode.base.thermoelastic[1] / stored.value.re]
        });
        let of_gas = error.unwrap_or(self.accuracy);
        DeviceResponse {
            quality_factor: &one / &loss,
            gas_quality: &one / &by_width,
            thermoelastic_quality: &stored / &heat,
            damping: impedance.re(),
            stiffness: &(&impedance.im() * &frequency) * &(-TAU).into(),
            noise: root(&(&(&damping * &self.temperature) * &(4.0 * BOLTZMANN).into())),
            error: of_gas.max((of_gas * by_width.value.re + of_heat) / loss.value.re) + of_mode,
            frequency,
        }
    }
}
