//! Pictures of meshes, fields and designs.

use std::f64::consts::TAU;

use rhai::{Dynamic, Map};

use super::files::extension;
use crate::base::{Complex, Result, bail, ensure};
use crate::design::{Design, Shape};
use crate::mesh::Domain;
use crate::mesh::geometry::Region;
use crate::mesh::solid::Solid;
use crate::output::plot::{
    AXES, Camera, FieldPlot, Figure, ImageFormat, ModePlot, Part, Sight, Slice, View, animation,
    design_figure, mesh_figure, region_figure, sensitivity_figure, solid_figure,
};
use crate::output::solved::ShownFlow;
use crate::output::units::{Unit, Units};
use crate::script::native::registry::{Call, Registry};
use crate::script::values::arguments::{FromScript, Options, Several, choose, mismatch};
use crate::script::values::modes::elastic_mode;
use crate::solver::{Field, walls};
use crate::study::SolvedFlow;

pub const PARTS: [(&str, Part); 5] = [
    ("re", Part::Re),
    ("im", Part::Im),
    ("abs", Part::Abs),
    ("phase", Part::Phase),
    ("degrees", Part::Degrees),
];

pub const COMMON: &str = "- title: above the picture\n- width = about 1200: in pixels";
const WINDOW: &str =
    "- x = to fit: the range to show, as [low, high] in the mesh's units\n- y = to fit: likewise";
const SPACE: &str = r#"- z = to fit: likewise, in space
    - slice: in space, the plane to show, such as #{ z: 1.5 }; without it, a shaded view of the body
    - view = to suit: of the body: "above", "below", or [azimuth, elevation] in degrees
    - boundaries = the body, before walls that hide nothing: the names to show in that view"#;
const COLOURS: &str = "- range = to fit: of the colours, as [low, high] in the values that `flow.at` gives under the field's name
    - arrows = false: also draw the velocity; in space, on a slice";

/// Writes a figure to the path in the first argument.
pub fn save(
    call: &Call,
    options: &Options,
    figure: impl FnOnce() -> Result<Figure>,
) -> Result<String> {
    let name: String = call.get(0)?;
    let format = match extension(&name).as_str() {
        "png" => ImageFormat::Png,
        "svg" => ImageFormat::Svg,
        _ => bail!("the path must end in .png or .svg, and is `{name}`"),
    };
    call.host.write(&name, &figure()?.encode(format, options.optional("width")?, call)?)
}

fn view(options: &Options, units: Units) -> Result<View> {
    Ok(View {
        title: options.optional("title")?,
        ranges: [options.optional("x")?, options.optional("y")?, options.optional("z")?],
        length: units.length(),
    })
}

impl FromScript for Slice {
    fn read(value: &Dynamic, name: &str) -> Result<Self> {
        let wrong =
            || mismatch(name, "one of x, y and z with its value, such as #{ z: 1.5 }", value);
        let map = Map::read(value, name).ok().filter(|map| map.len() == 1).ok_or_else(wrong)?;
        let axis = AXES.iter().position(|&axis| map.contains_key(axis)).ok_or_else(wrong)?;
        Ok(Self { axis, at: f64::read(&map[AXES[axis]], &format!("{name}.{}", AXES[axis]))? })
    }
}

impl FromScript for Camera {
    fn read(value: &Dynamic, name: &str) -> Result<Self> {
        match String::read(value, name) {
            Ok(word) => choose(name, &word, &[("above", Self::ABOVE), ("below", Self::BELOW)]),
            Err(_) if value.is_array() => Self::new(FromScript::read(value, name)?),
            Err(_) => Err(mismatch(name, "\"above\", \"below\" or [azimuth, elevation]", value)),
        }
    }
}

fn sight(options: &Options, domain: &Domain) -> Result<Sight> {
    let given = |keys: &[&'static str]| keys.iter().copied().find(|key| options.has(key));
    if domain.layered().is_none() {
        if let Some(key) = given(&["slice", "view", "boundaries", "z"]) {
            bail!("`{key}` needs a mesh in space, and this one is planar");
        }
        return Ok(Sight::Plane);
    }
    let Some(slice) = options.optional::<Slice>("slice")? else {
        let names = options.optional::<Several<String>>("boundaries")?;
        let boundaries = names.map(|names| domain.boundaries(&names.0)).transpose()?;
        return Ok(Sight::Body { camera: options.optional("view")?, boundaries });
    };
    if let Some(key) = given(&["view", "boundaries", AXES[slice.axis]]) {
        bail!(
            "`{key}` has no meaning for a slice at one {}; leave one of them out",
            AXES[slice.axis]
        );
    }
    Ok(Sight::Slice(slice))
}

fn field_plot(call: &Call, options: &Options, part: Part) -> Result<FieldPlot> {
    let (value, name): (SolvedFlow, String) = (call.get(1)?, call.get(2)?);
    let (sight, arrows) = (sight(options, value.flow.mesh())?, options.get("arrows")?);
    ensure!(
        !(arrows && matches!(sight, Sight::Body { .. })),
        "in space, `arrows` need a slice, such as slice: #{{ y: 0 }}"
    );
    // Other fields and parts may be far smaller than what a rough solve leaves wrong.
    let is_leading = ["pressure", "speed", "dissipation"].iter().any(|main| name.starts_with(main))
        && matches!(part, Part::Re | Part::Abs)
        && !value.is_adjoint();
    let fields = if is_leading { value.flow.pictured_fields(call) } else { value.fields(call) }?;
    let solved = ShownFlow::new(value.flow.clone(), fields, value.physical, value.is_adjoint());
    let columns = solved.columns();
    let named: Vec<_> = columns.iter().map(|column| (column.name.as_str(), column)).collect();
    let column = choose("field", &name, &named)?.clone();
    ensure!(
        !matches!(column.field, Field::Dissipation(_)) || matches!(part, Part::Re | Part::Abs),
        "`{name}` is a mean over the period, so it has no phase and does not move"
    );
    let view = view(options, solved.units)?;
    Ok(FieldPlot { solved, column, part, range: options.optional("range")?, arrows, sight, view })
}

/// A mode needs no field, and its options may take that place.
fn field_options<'a>(call: &'a Call) -> Result<Options<'a>> {
    let is_early = elastic_mode(&call.get(1)?).is_some() && call.get::<Dynamic>(2)?.is_map();
    call.options(if is_early { 2 } else { 3 })
}

fn refuse(options: &Options, keys: &[&str], subject: &str) -> Result<()> {
    keys.iter()
        .find(|key| options.has(key))
        .map_or(Ok(()), |key| bail!("`{key}` has no meaning for {subject}"))
}

/// None for a flow.
fn mode_plot(call: &Call, options: &Options) -> Result<Option<ModePlot>> {
    let Some(mode) = elastic_mode(&call.get(1)?) else { return Ok(None) };
    refuse(options, &["slice", "boundaries", "arrows", "part"], "an elastic mode")?;
    let fields = [
        ("displacement", None),
        ("speed", None),
        ("ux", Some(0)),
        ("uy", Some(1)),
        ("uz", Some(2)),
    ];
    let field: Dynamic = call.get(2)?;
    let axis = if field.is_map() || field.is_unit() {
        None
    } else {
        choose("field", &call.get::<String>(2)?, &fields)?
    };
    let view = View {
        length: Some(Unit { factor: 1e6 * mode.length, symbol: "µm" }),
        ..view(options, Units::default())?
    };
    ModePlot::new(
        &mode,
        (axis, options.optional("range")?),
        options.optional("view")?.unwrap_or(Camera::ABOVE),
        view,
    )
    .map(Some)
}

fn drawing_or_mesh(call: &Call, options: &Options) -> Result<Figure> {
    let (subject, view): (Dynamic, _) = (call.get(1)?, view(options, Units::default())?);
    if let Some(region) = subject.read_lock::<Region>() {
        refuse(options, &["slice", "boundaries", "view", "z"], "a region")?;
        return region_figure(&region, &view);
    }
    if let Some(solid) = subject.read_lock::<Solid>() {
        refuse(options, &["slice", "boundaries"], "a solid; triangulate(..) it first")?;
        return solid_figure(
            &solid,
            options.optional("view")?.unwrap_or(Camera::ABOVE),
            &view,
            call,
        );
    }
    let mesh = call.get::<Shape>(1)?.mesh;
    mesh_figure(&mesh, &sight(options, &mesh)?, &view)
}

pub fn register(registry: &mut Registry) {
    registry.define(
        &format!(
            "plot_mesh(path, mesh, options?) -> path
        Draws the cells and the named boundaries; or a region or a solid as it is, with its pieces numbered. Like every picture, it is PNG or SVG by the
        path's extension.
        {WINDOW}
        {SPACE}
        {COMMON}
        > plot_mesh(\"mesh.png\", mesh)"
        ),
        |call| call.options(2).and_then(|options| save(call, &options, || drawing_or_mesh(call, &options))),
    );
    registry.define(
        &format!(r#"plot_field(path, flow, field?, options?) -> path
            Draws one of the fields of `flow.at` in colour, round the moving walls and in SI where the
            flow has units. "dissipation" maps where the energy is lost; on a body in space it shows the
            power that each face gives to the gas. A pointed end of the colour bar shows that values go
            past it, as they do at sharp corners. An elastic mode in place of the flow is drawn bent, coloured by
            its "displacement" unless the field is "ux", "uy" or "uz".
            - part = "re": "re", "im", "abs", "phase" in radians, or "degrees"
            {COLOURS}
            {WINDOW}
            {SPACE}
            {COMMON}
            > plot_field("pressure.png", flow, "pressure", #{{ part: "im", arrows: true }})"#),
        |call| {
            let options = field_options(call)?;
            save(call, &options, || match mode_plot(call, &options)? {
                Some(mode) => mode.figure(None),
                None => field_plot(call, &options, options.choice("part", &PARTS)?)?.figure(),
            })
        },
    );
    registry.define(
        &format!(
            r#"animate(path, flow, field?, options?) -> path
            Draws one period of a field or of an elastic mode, as a GIF.
            - frames = 24: in the period
            {COLOURS}
            {WINDOW}
            {SPACE}
            {COMMON}
            > animate("period.gif", flow, "ux", #{{ frames: 6, width: 400 }})"#
        ),
        |call| {
            let (name, options): (String, _) = (call.get(0)?, field_options(call)?);
            ensure!(extension(&name) == "gif", "the path must end in .gif, and is `{name}`");
            let frame: Box<dyn Fn(f64) -> Result<Figure> + Sync> = match mode_plot(call, &options)?
            {
                Some(mode) => Box::new(move |fraction| mode.figure(Some(fraction))),
                None => {
                    let still = field_plot(call, &options, Part::Instant(0.0))?;
                    Box::new(move |fraction| {
                        FieldPlot { part: Part::Instant(TAU * fraction), ..still.clone() }.figure()
                    })
                }
            };
            call.host.write(
                &name,
                &animation(options.get("frames")?, options.optional("width")?, frame, call)?,
            )
        },
    );
    registry.define(
        &format!("plot_design(path, design, options?) -> path
        Draws the initial and the present shape with the lattice; pass an optimum's `design`.
        {WINDOW}
        {COMMON}
        > plot_design(\"shape.svg\", design.with_variables(design.variables.map(|x, k| 0.2 * sin(k))))"),
        |call| {
            call.options(2).and_then(|options| {
                save(call, &options, || design_figure(&call.get::<Design>(1)?, &view(&options, Units::default())?))
            })
        },
    );
    registry.define(
        &format!(
            r#"plot_sensitivity(path, flow, wall, options?) -> path
            Colours a wall by how the force changes where the wall grows into the gas.
            - part = "abs": of the force: "re", "im", "abs", "phase" or "degrees"
            {WINDOW}
            {COMMON}
            > plot_sensitivity("sensitivity.png", flow, "inner")"#
        ),
        |call| {
            call.options(3).and_then(|options| save(call, &options, || sensitivity(call, &options)))
        },
    );
}

fn sensitivity(call: &Call, options: &Options) -> Result<Figure> {
    let (value, Several::<String>(names)): (SolvedFlow, _) = (call.get(1)?, call.get(2)?);
    let (flow, part) = (value.primal()?, options.choice("part", &PARTS)?);
    let mesh = flow.mesh().planar("the sensitivity along a wall")?;
    let (stations, motions) =
        (walls::stations(mesh, &flow.mesh().boundaries(&names)?), flow.motions()?);
    let force = flow.force(&motions, call)?;
    let slope = |change: Complex| match part {
        Part::Abs => (change / force).re * force.norm(),
        Part::Phase => (change / force).im,
        Part::Degrees => (change / force).im.to_degrees(),
        _ => part.of(change),
    };
    let slopes: Vec<f64> =
        walls::sensitivity(flow, &motions, &stations, call)?.into_iter().map(slope).collect();
    sensitivity_figure(
        mesh,
        &stations,
        &slopes,
        &format!(
            "d {} / d area",
            if part.is_phase() { "arg J".into() } else { part.label("J", None) }
        ),
        &view(options, Units::new(flow, value.physical))?,
    )
}
