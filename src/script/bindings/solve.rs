//! `solve`, and its options.

use std::sync::LazyLock;

use rhai::{Dynamic, Map};

use super::boundaries::motion;
use super::{gases, units};
use crate::base::{Result, bail, ensure};
use crate::design::Shape;
use crate::kinetic::{
    Boundary, Conditions, Correction, CubicGrid, FourierMode, Molecule, Physical, PolarChoice,
};
use crate::mesh::geometry::Region;
use crate::mesh::grid::Dimension;
use crate::mesh::solid::Solid;
use crate::script::help::Entry;
use crate::script::host::physics::Revision;
use crate::script::native::registry::{Call, Registry};
use crate::script::values::arguments::{FromScript, Options, array, from_number, map, mismatch};
use crate::script::values::{SPACINGS, Velocities};
use crate::solver::accuracy::{Drawing, Geometry, Mode};
use crate::solver::{Accuracy, Control, Goal, Method, Order, Scheme, Setup};
use crate::study::{self, Case, Subject};

pub const METHODS: [(&str, Method); 2] = [("gsis", Method::Gsis), ("cis", Method::Cis)];

const SOLVE: &str = r#"solve(mesh, setup) -> flow
    Solves the linearized kinetic equation for walls that oscillate as exp(iωt). State the gas either
    without units, by `delta` or `knudsen` and `strouhal`, or in SI, by `gas`, `pressure`, `frequency` and
    `length`. In place of a mesh, give a region or a solid: it is then meshed to suit the flow, and
    refined to `accuracy`. An option set to () counts as left out.
    - boundaries: a condition for every boundary, as #{ name: wall(), .. }
    - delta: the rarefaction parameter p L / (μ vₘ), where L is the mesh's unit
    - knudsen: instead of `delta`: √π / (2 delta)
    - strouhal = 0: the frequency, as ω L / vₘ
    - gas = "air": "air", "nitrogen", "oxygen", "hydrogen", "carbon dioxide", "helium", "neon", "argon", "krypton", "xenon", a formula such as "CO2", or a gas(..)
    - pressure: in Pa
    - temperature = 300: in K
    - frequency: in Hz
    - length: the metres in one unit of the mesh
    - depth = 1: the extent of a planar section out of the plane, in m
    - molecule = the gas's own, or without units "monatomic": also a gas's name, or #{ internal_dof, bulk_ratio, prandtl } as in gas(..)
    - prandtl = the molecule's: the Prandtl number; 1 makes a monatomic gas the BGK model
    - collisions = "shakhov": Shakhov's model, or Rykov's for molecules with internal energy; or "fitted", which follows Boltzmann's equation within 1 % in a film of nitrogen
    - scheme = "dg": "dg", discontinuous Galerkin, or "fv", the paper's finite volumes
    - method = "gsis": "gsis", or the slower conventional iteration "cis"
    - order = 2: of "dg"; 1 is inaccurate near the continuum
    - velocities = to suit the flow: polar(..) for "dg", cubic(..) for "fv"
    - tol = 1e-6: the relative residual at which to stop. If it is left out, the solve stops once `force` has converged, and goes on when anything else is asked of it
    - max_iterations = 500, or 5000 for "cis": more is an error
    - keep_unconverged = false: true turns that error into a warning
    - check_mesh = true: false leaves out the warning of a coarse mesh, for a study that estimates its own error
    - accuracy = 1e-3 for a region, 1e-2 for a solid, none for a mesh: refine cells and velocities until the estimated relative errors of the force and of the damping are below this
    - max_cells = 60 000 triangles, or as many prisms as the memory holds: the most triangles or prisms that `accuracy` may use
    > solve(annulus(#{ inner: 1, outer: 4 }), #{
    >     delta: 10,
    >     strouhal: 1,
    >     boundaries: #{ inner: wall(#{ velocity: [1, 0] }), outer: wall() },
    > })"#;

pub fn register(registry: &mut Registry) {
    registry.define(SOLVE, |call| read_case(call, |call| call.get(1))?.solve(call));
    registry.define(
        "mode_matrix(mesh, setup, modes) -> map
        Couples several motions, from one factorisation. Each mode maps walls to motions: [x, y], a
        function |x, y|, or a moving wall(..). The motions in `setup` are ignored. Entry [i][j] of
        `force` is the force along mode i when mode j moves. `damping` is minus its real part and
        `stiffness` the frequency times its imaginary part, both in SI if the setup is. With a
        region, a solid or `accuracy`, one mesh is refined until every diagonal entry is accurate,
        and `error` is the estimate for any entry, relative to the geometric mean of its two diagonal ones.
        > let modes = [#{ inner: [1, 0] }, #{ inner: wall(#{ rotation: 1, about: [0, 1] }) }];
        > mode_matrix(mesh, setup, modes).damping",
        mode_matrix,
    );
    registry.define(
        r#"polar(options?) -> velocity rule
        Gauss speeds times directions. What is left out follows δ, S and the geometry.
        - speeds: from 4 to 64; multiples of 4 fill the vector lanes
        - axial: in space, the sizes of the velocity along z, from 4 to 64; as many as `speeds` if only that is given
        - directions: in the plane of x and y; a multiple of 4, from 8 to 1024
        - spacing: "uniform" suits round bodies, and "gauss" gaps between straight walls
        - turn: the angle, up to 0.6, by which speeds turn into the complex plane; this suits a thin gas at high frequency
        > solve(mesh, setup + #{ velocities: polar(#{ speeds: 16, directions: 64 }) })"#,
        |call| {
            let options = call.options(0)?;
            let (speeds, directions, turn) = (
                options.optional("speeds")?,
                options.optional("directions")?,
                options.optional("turn")?,
            );
            let choice = PolarChoice {
                speeds,
                axial: options.optional("axial")?,
                directions,
                spacing: options.optional_choice("spacing", &SPACINGS)?,
                turn,
            };
            choice.check().map(|()| Velocities::Polar(choice))
        },
    );
    registry.define(
        r#"cubic(options?) -> velocity rule
        The paper's Cartesian grid, for the scheme "fv": max × s³, for s evenly spaced in [−1, 1].
        - points = 32: along each axis; a multiple of 4
        - max = 6, or less for few points: the largest component
        > solve(mesh, setup + #{ scheme: "fv", velocities: cubic(#{ points: 16, max: 4 }) })"#,
        |call| {
            let options = call.options(0)?;
            let points: usize = options.get("points")?;
            let grid = CubicGrid {
                points,
                max: options.optional("max")?.unwrap_or((points as f64 / 4.0).clamp(3.0, 6.0)),
            };
            grid.velocities().map(|_| Velocities::Cubic(grid))
        },
    );
    registry.define(
        r#"spectral_radius(options) -> number
        The factor by which one iteration shrinks the error of a Fourier mode in unbounded gas.
        - delta: the rarefaction parameter
        - knudsen: instead of `delta`
        - strouhal = 0: the frequency
        - method = "gsis": "gsis" or "cis"
        - wave_number = 1: of the mode
        - adjoint = true: of the adjoint iteration, as in the paper, or else of the primal
        - update_heat_flux = true: as the paper's analysis does; its algorithm does not
        - prandtl = 2/3: the Prandtl number
        > spectral_radius(#{ delta: 10, strouhal: 1, method: "gsis" })"#,
        |call| {
            let options = call.options(0)?;
            let correction =
                match (options.choice("method", &METHODS)?, options.get("update_heat_flux")?) {
                    (Method::Cis, _) => Correction::None,
                    (Method::Gsis, false) => Correction::Conserved,
                    (Method::Gsis, true) => Correction::WithHeatFlux,
                };
            let conditions = Conditions::new(
                read_delta(&options)?,
                options.get("strouhal")?,
                Molecule {
                    prandtl: options.optional("prandtl")?.unwrap_or(Molecule::MONATOMIC.prandtl),
                    ..Molecule::MONATOMIC
                },
            )?;
            FourierMode {
                conditions,
                wave_number: options.get("wave_number")?,
                correction,
                adjoint: options.get("adjoint")?,
            }
            .spectral_radius()
        },
    );
}

/// A script's `setup`, for any function that solves.
pub fn setup_options(setup: Map) -> Result<Options<'static>> {
    static DESCRIPTION: LazyLock<Entry> = LazyLock::new(|| Entry::parse("", SOLVE));
    Options::new(&DESCRIPTION, setup)
}

/// The mesh, region or solid in the call's first argument, with the setup that `setup` takes from the call.
pub fn read_case(call: &Call, setup: impl Fn(&Call) -> Result<Map>) -> Result<Case> {
    Case::of_variants(call.varied(|call| plain_case(call, &setup_options(setup(call)?)?))?)
}

/// The call's first argument, with its shape if it is a mesh.
pub fn read_geometry(call: &Call) -> Result<(Geometry, Option<Shape>)> {
    let given: Dynamic = call.get(0)?;
    let drawing = (given.read_lock::<Region>().map(|region| Drawing::Region(region.clone())))
        .or_else(|| Some(Drawing::Solid(given.read_lock::<Solid>()?.clone())));
    match (drawing, given.flatten_clone().try_cast::<Shape>()) {
        (Some(drawing), _) => Ok((Geometry::Drawing(drawing), None)),
        (None, Some(shape)) => Ok((Geometry::Mesh(shape.mesh.clone()), Some(shape))),
        (None, None) => Err(mismatch("mesh", "a mesh, a region or a solid", &given)),
    }
}

fn plain_case(call: &Call, options: &Options) -> Result<Case> {
    let (geometry, shape) = read_geometry(call)?;
    let dimension = geometry.dimension();
    let (setup, physical) = read_setup(call, options, dimension)?;
    if let Some(shape) = shape {
        if !options.has("accuracy") {
            ensure!(!options.has("max_cells"), "`max_cells` limits `accuracy`, which is not set");
            return Ok(Case { subject: Subject::Given(shape), setup, physical, variants: None });
        }
        shape.untracked("a solve with `accuracy`")?;
    }
    Ok(Case {
        subject: Subject::Refined(geometry, read_accuracy(call, options, dimension)?),
        setup,
        physical,
        variants: None,
    })
}

pub fn read_accuracy(call: &Call, options: &Options, dimension: Dimension) -> Result<Accuracy> {
    let target = options.optional("accuracy")?.unwrap_or(Accuracy::default_target(dimension));
    call.host.note_accuracy(target);
    Ok(Accuracy { target, max_cells: options.optional("max_cells")? })
}

pub fn read_setup(
    call: &Call,
    options: &Options,
    dimension: Dimension,
) -> Result<(Setup, Option<Physical>)> {
    call.host.note_solve();
    if dimension == Dimension::Space {
        call.host.note_revised(Revision::ContinuousSource);
    }
    let (physical, scheme) = (units::read_physical(options, dimension)?, read_scheme(options)?);
    let molecule =
        gases::read_molecule(call, options, physical.map(|physical| physical.gas), scheme)?;
    let conditions = match physical {
        Some(physical) => physical.conditions(molecule)?,
        None => Conditions::new(read_delta(options)?, options.get("strouhal")?, molecule)?,
    };
    let boundaries: Map = options.get("boundaries")?;
    let boundary = |(name, value): (&rhai::Identifier, &Dynamic)| {
        Ok((name.to_string(), Boundary::read(value, &format!("boundaries.{name}"))?))
    };
    let boundaries = boundaries
        .iter()
        .filter(|(_, value)| !value.is_unit())
        .map(boundary)
        .collect::<Result<_>>()?;
    let mut control = Control::new(options.choice("method", &METHODS)?);
    control.tol = options.optional("tol")?.unwrap_or(control.tol);
    control.goal = if options.has("tol") { Goal::Residual } else { Goal::FORCE };
    control.check_mesh = options.get("check_mesh")?;
    control.keep_unconverged = options.get("keep_unconverged")?;
    control.max_iterations = options.optional("max_iterations")?.unwrap_or(control.max_iterations);
    let workspace = call.host.workspace.clone();
    Ok((Setup { boundaries, scheme, control, workspace, ..Setup::new(conditions) }, physical))
}

fn read_delta(options: &Options) -> Result<f64> {
    match (options.optional("delta")?, options.optional::<f64>("knudsen")?) {
        (Some(delta), None) => Ok(delta),
        (None, Some(knudsen)) if knudsen > 0.0 => Ok(Conditions::reciprocal(knudsen)),
        (None, Some(knudsen)) => bail!("`knudsen` must be positive, not {knudsen}"),
        (Some(_), Some(_)) => bail!("give `delta` or `knudsen`, not both"),
        (None, None) => bail!("the rarefaction is missing: give `delta` or `knudsen`"),
    }
}

fn read_scheme(options: &Options) -> Result<Scheme> {
    let order = match options.get::<usize>("order")? {
        1 => Order::Linear,
        2 => Order::Quadratic,
        other => bail!("`order` must be 1 or 2, not {other}"),
    };
    let defaults = [
        ("dg", Scheme::Dg { order, velocities: PolarChoice::default() }),
        ("fv", Scheme::Fv { velocities: CubicGrid::default() }),
    ];
    match (options.choice("scheme", &defaults)?, options.optional("velocities")?) {
        (Scheme::Fv { .. }, _) if order != Order::Quadratic => {
            bail!("the scheme \"fv\" is always of order 2")
        }
        (scheme, None) => Ok(scheme),
        (Scheme::Dg { .. }, Some(Velocities::Polar(velocities))) => {
            Ok(Scheme::Dg { order, velocities })
        }
        (Scheme::Fv { .. }, Some(Velocities::Cubic(velocities))) => Ok(Scheme::Fv { velocities }),
        _ => bail!("the scheme \"dg\" takes polar(..) velocities, and \"fv\" takes cubic(..)"),
    }
}

/// The result of a study, which has an `error` only if its solves had an `accuracy`.
pub fn with_error(mut result: Map, error: Option<f64>) -> Map {
    result.extend(error.map(|error| ("error".into(), error.into())));
    result
}

fn mode_matrix(call: &Call) -> Result<Map> {
    let read = |mode: &Map| {
        mode.iter()
            .map(|(name, value)| Ok((name.to_string(), motion(call, value, name)?)))
            .collect()
    };
    let modes: Vec<Mode> = call.get::<Vec<Map>>(2)?.iter().map(read).collect::<Result<_>>()?;
    let matrix = study::mode_matrix(&read_case(call, |call| call.get(1))?, &modes, call)?;
    let [force, damping, stiffness] = [matrix.force, matrix.damping, matrix.stiffness]
        .map(|rows| array(rows.into_iter().map(|row| array(row.into_iter().map(from_number)))));
    Ok(with_error(map! { force: force, damping: damping, stiffness: stiffness }, matrix.error))
}
