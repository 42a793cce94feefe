//! The design file: JSON, described in docs/formats.md. A checkpoint is a design file with progress.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::search::Memory;
use super::{Design, Lattice, Parameters, Record, Status, StoredMesh, Variables};
use crate::base::{Result, ensure, invalid};
use crate::mesh::contours::Contours;
use crate::mesh::mesher::Origin;

const FORMAT: &str = "kgscript design";
/// Version 2 adds to `study`, version 3 adds layers, and version 4 periodic sides, `curvature` and
/// another `study`. A design is written in the oldest that holds it.
const LATTICE_VERSION: u64 = 4;
/// Version 5 holds a designer's own parameters in place of lattices and meshes.
const VERSION: u64 = 5;

/// An optimisation, at its best design so far.
pub struct SearchCheckpoint {
    pub design: Variables,
    pub history: Vec<Record>,
    pub remeshes: usize,
    /// Present once it has ended.
    pub status: Option<Status>,
}

impl From<Variables> for SearchCheckpoint {
    fn from(design: Variables) -> Self {
        Self { design, history: vec![], remeshes: 0, status: None }
    }
}

#[derive(Deserialize)]
struct DesignHeader {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct DesignFile {
    format: String,
    version: u64,
    /// In a checkpoint, whatever identifies the study that wrote it.
    study: Option<Value>,
    lattices: Vec<Lattice>,
    values: Vec<f64>,
    history: Vec<Record>,
    remeshes: usize,
    status: Option<Status>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    curvature: Option<Memory>,
    mesh: StoredMesh,
    remeshed: Option<StoredFrame>,
}

#[derive(Serialize, Deserialize)]
struct ParametersFile {
    format: String,
    version: u64,
    study: Option<Value>,
    parameters: Vec<StoredParameter>,
    history: Vec<Record>,
    status: Option<Status>,
    curvature: Option<Memory>,
}

#[derive(Serialize, Deserialize)]
struct StoredParameter {
    name: String,
    bounds: [f64; 2],
    value: f64,
}

#[derive(Serialize, Deserialize)]
struct StoredFrame {
    values: Vec<f64>,
    origins: Vec<Origin>,
    mesh: StoredMesh,
}

impl SearchCheckpoint {
    /// Without a `study`, a plain design file.
    pub fn to_json(&self, study: Option<Value>) -> Result<String> {
        match &self.design {
            Variables::Lattice(design) => serde_json::to_string(&self.with_lattices(design, study)),
            Variables::Own(own) => serde_json::to_string(&self.with_parameters(own, study)),
        }
        .map_err(|error| invalid!("the design cannot be stored: {error}"))
    }

    fn with_parameters(&self, own: &Parameters, study: Option<Value>) -> ParametersFile {
        let stored = |k: usize| StoredParameter {
            name: own.names[k].clone(),
            bounds: own.limits[k],
            value: own.values[k],
        };
        ParametersFile {
            format: FORMAT.into(),
            version: VERSION,
            curvature: study.as_ref().map(|_| (*own.memory).clone()),
            study,
            parameters: (0..own.names.len()).map(stored).collect(),
            history: self.history.clone(),
            status: self.status,
        }
    }

    fn with_lattices(&self, design: &Design, study: Option<Value>) -> DesignFile {
        let frame = &design.frame;
        let remeshed = || StoredFrame {
            values: frame.values.clone(),
            origins: frame.origins.clone(),
            mesh: StoredMesh::new(&frame.mesh),
        };
        DesignFile {
            format: FORMAT.into(),
            version: match frame.mesh.layered() {
                _ if study.is_some() || !frame.mesh.plan().periodic().is_empty() => LATTICE_VERSION,
                Some(_) => 3,
                None => 1,
            },
            curvature: study.as_ref().map(|_| (*design.memory).clone()),
            study,
            lattices: design.lattices.to_vec(),
            values: design.values.clone(),
            history: self.history.clone(),
            remeshes: self.remeshes,
            status: self.status,
            mesh: StoredMesh::new(&design.original.mesh),
            remeshed: (!frame.origins.is_empty()).then(remeshed),
        }
    }

    /// Also returns the study that the file names.
    pub fn from_json(text: &str) -> Result<(Self, Option<Value>)> {
        let damaged = |error: serde_json::Error| {
            invalid!("this is no design file, or it is damaged: {error}")
        };
        let DesignHeader { format, version } = serde_json::from_str(text).map_err(damaged)?;
        ensure!(format == FORMAT, "this is no design file: its format is `{format:.40}`");
        ensure!(
            (1..=VERSION).contains(&version),
            "the design has format version {version}, and this kgscript reads up to {VERSION}; use a newer kgscript"
        );
        if version > LATTICE_VERSION {
            return serde_json::from_str::<ParametersFile>(text).map_err(damaged)?.restore();
        }
        let file: DesignFile = serde_json::from_str(text).map_err(damaged)?;
        let mut design = Design::new(&file.mesh.mesh()?, file.lattices)?.at(&file.values)?;
        if let Some(frame) = file.remeshed {
            let (mesh, original) = (frame.mesh.mesh()?, design.original_mesh());
            let placed = |&(edge, t): &Origin| {
                edge < design.original.contours.edges.len() && (0.0..=1.0).contains(&t)
            };
            let on_contours =
                Contours::of(&mesh).meeting.iter().filter(|at| !at.is_empty()).count();
            let fits = frame.origins.len() == on_contours
                && mesh.layered().is_some() == original.layered().is_some();
            ensure!(
                fits && frame.origins.iter().all(placed)
                    && mesh.boundary_names() == original.boundary_names(),
                "the second mesh does not belong to the first"
            );
            design = design.with_frame(mesh, frame.origins, design.at(&frame.values)?.values)?;
        }
        design.mesh()?;
        design.memory = file.curvature.unwrap_or_default().into();
        Ok((
            Self {
                design: Variables::Lattice(design),
                history: file.history,
                remeshes: file.remeshes,
                status: file.status,
            },
            file.study,
        ))
    }
}

impl ParametersFile {
    fn restore(mut self) -> Result<(SearchCheckpoint, Option<Value>)> {
        // Scripts have them in the order of their names.
        self.parameters.sort_by(|a, b| a.name.cmp(&b.name));
        let mut own = Parameters {
            names: vec![],
            limits: vec![],
            values: vec![],
            memory: self.curvature.unwrap_or_default().into(),
        };
        for StoredParameter { name, bounds: [low, high], value } in self.parameters {
            ensure!(low < high && (high - low).is_finite(), "the bounds of `{name}` hold no range");
            ensure!(own.names.last() != Some(&name), "the design has `{name}` twice");
            own.names.push(name);
            own.limits.push([low, high]);
            own.values.push(value);
        }
        own.check()?;
        let (design, history, status) = (Variables::Own(own), self.history, self.status);
        Ok((SearchCheckpoint { design, history, remeshes: 0, status }, self.study))
    }
}
