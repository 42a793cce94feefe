//! Gases and their molecules.

use rhai::{Dynamic, Map};

use crate::base::{Monitor, Result, ensure};
use crate::kinetic::{Collisions, Gas, Molecule};
use crate::script::help::Entry;
use crate::script::host::physics::Revision;
use crate::script::native::registry::{Call, Registry, Tracking};
use crate::script::values::arguments::{FromScript, Options, mismatch};
use crate::solver::Scheme;

/// The keys of a molecule, by itself or in a gas.
const MOLECULE: &str = "- internal_dof = 0: the internal degrees of freedom that follow the oscillation, such as 2 for the rotation of nitrogen
    - bulk_ratio: the bulk viscosity over the shear viscosity; internal degrees need it
    - prandtl = Eucken's estimate, 2/3 if monatomic: the Prandtl number";

const COLLISIONS: [(&str, Collisions); 2] =
    [("shakhov", Collisions::Shakhov), ("fitted", Collisions::Fitted)];

impl FromScript for Gas {
    fn read(value: &Dynamic, name: &str) -> Result<Self> {
        let custom = || {
            value
                .read_lock::<Self>()
                .map(|gas| *gas)
                .ok_or_else(|| mismatch(name, "the name of a gas, or a gas(..)", value))
        };
        value.as_immutable_string_ref().map_or_else(|_| custom(), |name| Self::named(&name))
    }
}

fn stated_molecule(call: &Call, options: &Options) -> Result<Molecule> {
    let internal_dof: f64 = options.get("internal_dof")?;
    let bulk_ratio = if internal_dof > 0.0 {
        options.get("bulk_ratio")?
    } else {
        options.optional("bulk_ratio")?.unwrap_or(0.0)
    };
    let prandtl = options.optional("prandtl")?.unwrap_or(Molecule::eucken_prandtl(internal_dof));
    let molecule = Molecule::new(internal_dof, bulk_ratio, prandtl).checked()?;
    if molecule.bulk_ratio != bulk_ratio {
        call.warn("`bulk_ratio` has no effect, since a molecule without `internal_dof` has no bulk viscosity");
    }
    Ok(molecule)
}

fn molecule(call: &Call, value: &Dynamic) -> Result<Molecule> {
    if let Some(map) = value.read_lock::<Map>() {
        let keys =
            Entry::parse("", &format!("molecule(options) -> molecule\nIts keys.\n{MOLECULE}"));
        return stated_molecule(call, &Options::new(&keys, map.clone())?);
    }
    match value.as_immutable_string_ref() {
        Ok(name) if name.eq_ignore_ascii_case("monatomic") => Ok(Molecule::MONATOMIC),
        Ok(name) => Gas::named(&name)
            .map(|gas| gas.molecule)
            .map_err(|error| error.at("`molecule` is \"monatomic\" or a gas")),
        Err(_) => value.read_lock::<Gas>().map(|gas| gas.molecule).ok_or_else(|| {
            mismatch(
                "molecule",
                "\"monatomic\", a gas, or #{ internal_dof, bulk_ratio, prandtl }",
                value,
            )
        }),
    }
}

/// The molecule of a setup: the one that it names, or else that of its `gas`, where the scheme and
/// the setup's `prandtl` allow.
pub fn read_molecule(
    call: &Call,
    options: &Options,
    gas: Option<Gas>,
    scheme: Scheme,
) -> Result<Molecule> {
    if let Some(gas) = gas {
        gas.warn_of_temperature(options.get("temperature")?, call);
    }
    let prandtl: Option<f64> = options.optional("prandtl")?;
    let collisions = options.choice("collisions", &COLLISIONS)?;
    let adjusted = |molecule: Molecule| {
        Molecule { prandtl: prandtl.unwrap_or(molecule.prandtl), collisions, ..molecule }.checked()
    };
    if let Some(stated) = options.optional::<Dynamic>("molecule")? {
        let repeats = stated.read_lock::<Map>().is_some_and(|map| map.contains_key("prandtl"));
        ensure!(
            prandtl.is_none() || !repeats,
            "give `prandtl` in the setup or in its `molecule`, not in both"
        );
        return adjusted(molecule(call, &stated)?);
    }
    let own = gas.map_or(Molecule::MONATOMIC, |gas| gas.molecule);
    if own.is_monatomic() {
        return adjusted(own);
    }
    let monatomic = adjusted(Molecule::MONATOMIC)?;
    let obstacle = match (scheme, adjusted(own)) {
        (Scheme::Fv { .. }, _) => "the scheme \"fv\" has no internal energy",
        (_, Err(_)) => "no molecule of this gas has so large a `prandtl`",
        (_, Ok(molecule)) => {
            call.host.note_revised(Revision::Polyatomic);
            return Ok(molecule);
        }
    };
    call.warn(&format!(
        "{obstacle}, so the gas is solved as monatomic, which is wrong once compression is not \
         isothermal; molecule: \"monatomic\" says that this is meant"
    ));
    Ok(monatomic)
}

pub fn register(registry: &mut Registry) {
    registry.define_as(
        Tracking::Repeated,
        &format!(
            "gas(options) -> gas
            A gas of your own, whose viscosity goes as a power of the temperature.
            - molar_mass: in kg/mol
            - viscosity: in Pa s
            - temperature = 300: in K, at which the viscosity is given
            - exponent = 0.75: the power
            {MOLECULE}
            > gas(#{{ molar_mass: 0.02018, viscosity: 3.18e-5, exponent: 0.66 }})"
        ),
        |call| {
            let options = call.options(0)?;
            let (molar_mass, viscosity) = (options.get("molar_mass")?, options.get("viscosity")?);
            Gas {
                molar_mass,
                viscosity,
                reference_temperature: options.get("temperature")?,
                exponent: options.get("exponent")?,
                molecule: stated_molecule(call, &options)?,
            }
            .checked()
        },
    );
}
