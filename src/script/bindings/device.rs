//! A whole device in one call.

use rhai::{Dynamic, Map};

use super::boundaries::motion;
use super::elastic::{read_solids, with_materials};
use super::solve::{read_accuracy, read_setup, setup_options};
use crate::base::text::list;
use crate::base::{Result, bail, ensure, invalid};
use crate::design::Number;
use crate::elastic::Material;
use crate::kinetic::{Accommodation, Boundary};
use crate::mesh::grid::Dimension;
use crate::script::native::registry::{Call, Registry};
use crate::script::values::arguments::{
    FromScript, KeyedMap, Options, Several, array, choose, from_number, map,
};
use crate::script::values::modes;
use crate::study::{Ambience, Device, DeviceInput, DeviceResponse, Excitation, Surroundings};

const KEYS: [&str; 7] =
    ["moving", "still", "substrate", "cap", "material", "accommodation", "normal_accommodation"];

pub fn register(registry: &mut Registry) {
    registry.define(
        r#"device(solids, conditions, options?) -> map
        From solids to a resonance: finds the elastic mode, draws the gas round it, and solves the least
        part that its mirror planes leave. In the map of `solids`, `moving` is a solid of one `material`, or an array
        of #{ solid, material }. It is held where it touches a solid of `still`, or an endless wall at the height
        `substrate` or `cap`. The rest is open gas, and `accommodation` and `normal_accommodation` hold for all walls. `conditions` is a
        setup in SI, without `boundaries` and `frequency`.
        Gives, for the whole device, the loaded `frequency`, the `quality_factor` with its parts `gas_q` and
        `thermoelastic_q`, the `damping_ratio`, the modal `mass`, the gas's `damping` and `stiffness`, the thermal
        `noise` in N/√Hz, the estimated relative `error`, the `mode`, and the `flow` in the part that was solved.
        With an array of pressures it gives an array from few solves, with `pressure` in place of `flow`.
        - mode = 0: an index, from the lowest up; or "x", "y" or "z" for the mode that moves most mass that way
        - motion: in place of an elastic mode, a moving wall(..)
        - frequency: of that motion in a vacuum, in Hz
        - mass: its modal mass in kg, or for a rotation its moment of inertia in kg m²
        > let beam = rect(#{ x: [0, 30], y: [-4, 4] }).extrude([2, 3]);
        > let post = rect(#{ x: [-4, 0], y: [-4, 4] }).extrude([0, 3]);
        > device(#{ moving: beam, still: post, substrate: 0, material: "silicon" }, #{ pressure: 1e4, length: 1e-6, accuracy: 0.2 }).quality_factor"#,
        device,
    );
}

fn excitation(call: &Call, solids: &KeyedMap, options: &Options) -> Result<Excitation> {
    let moving =
        solids.get("moving")?.ok_or_else(|| invalid!("the device has no `moving` solid"))?;
    let (moving, material) = (read_solids(&moving, "moving")?, solids.get::<Material>("material")?);
    let given: Vec<&str> =
        ["motion", "frequency", "mass"].into_iter().filter(|key| options.has(key)).collect();
    if given.is_empty() {
        let (parts, mode): (_, Dynamic) = (with_materials(moving, material)?, options.get("mode")?);
        return Ok(match String::read(&mode, "mode") {
            Ok(axis) => {
                Excitation::Along(parts, choose("mode", &axis, &[("x", 0), ("y", 1), ("z", 2)])?)
            }
            Err(_) => Excitation::Lowest(parts, usize::read(&mode, "mode")?),
        });
    }
    ensure!(
        given.len() == 3 && !options.has("mode"),
        "give either `mode`, or all of `motion`, `frequency` and `mass`; here are {}{}",
        if options.has("mode") { "`mode` and " } else { "only " },
        list(&given)
    );
    Ok(Excitation::Given {
        solids: moving.into_iter().map(|part| part.0).collect(),
        motion: motion(call, &options.get("motion")?, "motion")?,
        frequency: options.get("frequency")?,
        mass: options.get("mass")?,
    })
}

/// And the pressures, if they are an array.
fn ambience(
    call: &Call,
    accommodation: [Accommodation; 2],
) -> Result<(Ambience, Option<Vec<f64>>)> {
    let mut conditions: Map = call.get(1)?;
    let given = setup_options(conditions.clone())?;
    if let Some(key) = ["boundaries", "frequency"].into_iter().find(|key| given.has(key)) {
        bail!("the device sets its own `{key}`; leave that out of the conditions");
    }
    let pressure: Dynamic = given.get("pressure")?;
    let pressures =
        pressure.is_array().then(|| Vec::<f64>::read(&pressure, "pressure")).transpose()?;
    if let Some(pressures) = &pressures {
        conditions.extend(
            map! { pressure: *pressures.first().ok_or_else(|| invalid!("`pressure` is empty"))? },
        );
    }
    conditions.extend(map! { frequency: 0.0, boundaries: Map::new() });
    let options = setup_options(conditions)?;
    let (setup, physical) = read_setup(call, &options, Dimension::Space)?;
    let physical = physical.ok_or_else(|| invalid!("the conditions must be in SI"))?;
    Ok((
        Ambience {
            setup,
            physical,
            accuracy: read_accuracy(call, &options, Dimension::Space)?,
            accommodation,
        },
        pressures,
    ))
}

/// And the pressures, if they are an array.
fn input(call: &Call) -> Result<(DeviceInput, Option<Vec<f64>>)> {
    let (mut solids, options): (Map, _) = (call.get(0)?, call.options(2)?);
    solids.retain(|_, value| !value.is_unit());
    let solids = KeyedMap::new(&solids, &KEYS)?;
    let surroundings = Surroundings {
        solids: solids.get::<Several<_>>("still")?.map_or(vec![], |still| still.0),
        ends: [solids.get("substrate")?, solids.get("cap")?],
    };
    let common = Accommodation::new(
        solids.get("accommodation")?.unwrap_or(1.0),
        solids.get("normal_accommodation")?,
    )?;
    let own = match options.optional::<Dynamic>("motion")?.and_then(Dynamic::try_cast) {
        Some(Boundary::Wall { accommodation, .. }) if accommodation != Accommodation::FULL => {
            accommodation
        }
        _ => common,
    };
    let (ambience, pressures) = ambience(call, [own, common])?;
    Ok((
        DeviceInput { excitation: excitation(call, &solids, &options)?, surroundings, ambience },
        pressures,
    ))
}

fn device(call: &Call) -> Result<Dynamic> {
    let read = call.varied(input)?;
    let pressures = read.base.1.clone();
    ensure!(
        read.all().all(|own| own.1 == pressures),
        "an array of pressures cannot depend on the design; give them one at a time"
    );
    let device = Device::new(&read.into_map(|own| own.0), call)?;
    let mode = match &device.mode {
        Some(mode) => modes::to_script(mode)?,
        None => {
            let [frequency, mass] =
                [&device.frequency, &device.mass].map(|number| from_number(number.clone()));
            map! { frequency: frequency, mass: mass, velocity: call.options(2)?.get::<Dynamic>("motion")?, thermoelastic_q: f64::INFINITY }.into()
        }
    };
    let result = |at: DeviceResponse, mut rest: Map| {
        let numbers = [
            ("damping_ratio", &Number::from(0.5) / &at.quality_factor),
            ("frequency", at.frequency),
            ("quality_factor", at.quality_factor),
            ("gas_q", at.gas_quality),
            ("thermoelastic_q", at.thermoelastic_quality),
            ("mass", device.mass.clone()),
            ("damping", at.damping),
            ("stiffness", at.stiffness),
            ("noise", at.noise),
        ];
        rest.extend(numbers.map(|(key, number)| (key.into(), from_number(number))));
        rest.extend(map! { error: at.error, mode: mode.clone() });
        rest
    };
    let Some(pressures) = pressures else {
        let (response, flow) = device.respond(call)?;
        return Ok(result(response, map! { flow: flow }).into());
    };
    let responses = device.curve(&pressures, call)?.into_iter().zip(pressures);
    Ok(array(responses.map(|(response, pressure)| result(response, map! { pressure: pressure })))
        .into())
}
