//! The conditions of a flow, and the studies that can be made of it.

use std::collections::BTreeMap;
use std::fmt;

use num_complex::Complex64;

use super::flow::{Flow, Resonance, translation};
use super::geometry::{Drawing, Mesh};
use crate::base::{Error, WarningsOnly};
use crate::kinetic::{Boundary, Conditions, Gas, GasState, Molecule, Physical};
use crate::mesh::grid::Dimension;
use crate::solver::accuracy::Geometry;
use crate::solver::{Accuracy, Goal, Setup};
use crate::study::{self, Case, Subject, Variable};

/// A gas and a frequency in SI units.
#[derive(Clone, Copy, Debug)]
pub struct Ambient<'a> {
    /// A built-in gas, such as "air".
    pub gas: &'a str,
    /// In Pa.
    pub pressure: f64,
    /// In K.
    pub temperature: f64,
    /// In Hz.
    pub frequency: f64,
    /// The metres in one unit of the drawing. Planar results are for a metre of depth.
    pub length: f64,
}

/// The conditions of a flow, and what stands at each boundary. Warnings go to standard error.
#[derive(Clone)]
#[must_use]
pub struct Study {
    units: StatedIn,
    boundaries: BTreeMap<String, Boundary>,
    accuracy: Option<f64>,
}

#[derive(Clone, Copy)]
enum StatedIn {
    Ratios { delta: f64, strouhal: f64 },
    Si(Physical),
}

impl Study {
    /// With the rarefaction parameter δ and the Strouhal number S, in a monatomic gas.
    pub fn new(delta: f64, strouhal: f64) -> Self {
        let units = StatedIn::Ratios { delta, strouhal };
        Self { units, boundaries: BTreeMap::new(), accuracy: None }
    }

    /// In a real gas, with results in SI units.
    pub fn in_si(ambient: Ambient) -> Result<Self, Error> {
        let Ambient { gas, pressure, temperature, frequency, length } = ambient;
        let (gas, depth, dimension) = (Gas::named(gas)?, None, Dimension::Plane);
        gas.warn_of_temperature(temperature, &WarningsOnly);
        let physical = Physical { gas, pressure, temperature, frequency, length, depth, dimension };
        Ok(Self { units: StatedIn::Si(physical), ..Self::new(0.0, 0.0) })
    }

    /// Makes a boundary a diffuse wall at rest.
    pub fn wall(self, name: &str) -> Self {
        self.with(name, Boundary::wall(None))
    }

    /// Makes a boundary a diffuse wall that oscillates with this velocity.
    pub fn moving_wall(self, name: &str, [x, y]: [f64; 2]) -> Self {
        self.moving_wall_in_space(name, [x, y, 0.0])
    }

    /// The same for a solid.
    pub fn moving_wall_in_space(self, name: &str, velocity: [f64; 3]) -> Self {
        self.with(name, Boundary::wall(Some(translation(velocity))))
    }

    /// Opens a boundary to gas at rest.
    pub fn far_field(self, name: &str) -> Self {
        self.with(name, Boundary::FarField(GasState::default()))
    }

    /// Lets the gas go on without end beyond a boundary.
    pub fn open_space(self, name: &str) -> Self {
        self.with(name, Boundary::OpenSpace)
    }

    /// Makes a boundary a mirror plane of the device and of its motion.
    pub fn symmetry(self, name: &str) -> Self {
        self.with(name, Boundary::Symmetry)
    }

    /// The relative error for drawings: by default 1e-3 in the plane, and 1e-2 in space.
    pub fn accuracy(self, accuracy: f64) -> Self {
        Self { accuracy: Some(accuracy), ..self }
    }

    /// Solves on a mesh as it is.
    pub fn solve(&self, mesh: &Mesh) -> Result<Flow, Error> {
        let case = self.case(Subject::Given(mesh.0.clone().into()), Dimension::Plane)?;
        case.solve(&WarningsOnly).map(Flow)
    }

    /// Meshes a drawing of the gas, and refines it to the accuracy.
    pub fn solve_drawing(&self, drawing: &Drawing) -> Result<Flow, Error> {
        self.on(drawing)?.solve(&WarningsOnly).map(Flow)
    }

    /// A resonator of this modal mass in kg, whose frequency in a vacuum is the study's.
    pub fn resonance(&self, drawing: &Drawing, mass: f64) -> Result<Resonance, Error> {
        let found = study::resonance(self.on(drawing)?, mass.into(), &WarningsOnly)?;
        let [frequency, quality_factor] =
            [found.frequency, found.quality_factor].map(|number| number.value.re);
        Ok(Resonance { frequency, quality_factor, error: found.error, flow: Flow(found.flow) })
    }

    /// [`Flow::force`] at each of these frequencies, from solves at a few. They are in Hz for a study in
    /// SI, and otherwise Strouhal numbers.
    pub fn response(&self, drawing: &Drawing, at: &[f64]) -> Result<Vec<Complex64>, Error> {
        let case = self.on(drawing)?;
        let variable = case.physical.map_or(Variable::Strouhal, |_| Variable::Frequency);
        let points = study::response(&case, (variable, at), None, &WarningsOnly)?;
        Ok(points.iter().map(|point| point.force.value).collect())
    }

    fn with(mut self, name: &str, boundary: Boundary) -> Self {
        self.boundaries.insert(name.to_owned(), boundary);
        self
    }

    fn on(&self, Drawing(drawing): &Drawing) -> Result<Case, Error> {
        let dimension = drawing.dimension();
        let target = self.accuracy.unwrap_or(Accuracy::default_target(dimension));
        let (geometry, max_cells) = (Geometry::Drawing(drawing.clone()), None);
        let mut case =
            self.case(Subject::Refined(geometry, Accuracy { target, max_cells }), dimension)?;
        case.setup.control.goal = Goal::FORCE;
        Ok(case)
    }

    fn case(&self, subject: Subject, dimension: Dimension) -> Result<Case, Error> {
        let (conditions, physical) = match self.units {
            StatedIn::Ratios { delta, strouhal } => {
                (Conditions::new(delta, strouhal, Molecule::MONATOMIC)?, None)
            }
            StatedIn::Si(physical) => {
                let depth = (dimension == Dimension::Plane).then_some(1.0);
                let physical = Physical { dimension, depth, ..physical };
                (physical.conditions(physical.gas.molecule)?, Some(physical))
            }
        };
        let setup = Setup { boundaries: self.boundaries.clone(), ..Setup::new(conditions) };
        Ok(Case { subject, setup, physical, variants: None })
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut out = out.debug_struct("Study");
        match &self.units {
            StatedIn::Ratios { delta, strouhal } => {
                out.field("delta", delta).field("strouhal", strouhal)
            }
            StatedIn::Si(Physical { pressure, frequency, .. }) => {
                out.field("pressure", pressure).field("frequency", frequency)
            }
        };
        out.field("boundaries", &self.boundaries.keys()).finish_non_exhaustive()
    }
}
