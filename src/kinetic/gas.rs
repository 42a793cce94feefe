//! Real gases, and the way from SI units to δ and S and back.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::{Conditions, Coordinate, Molecule};
use crate::base::text::{significant, unknown};
use crate::base::{Monitor, Result, bail, ensure, invalid};
use crate::mesh::grid::Dimension;

/// J / (mol K)
const GAS_CONSTANT: f64 = 8.314_462_618_153_24;

/// A gas whose viscosity is μ (T / T₀)^w.
#[derive(Clone, Copy, PartialEq)]
pub struct Gas {
    /// kg / mol
    pub molar_mass: f64,
    /// μ, in Pa s
    pub viscosity: f64,
    /// T₀, in K
    pub reference_temperature: f64,
    /// w
    pub exponent: f64,
    pub molecule: Molecule,
}

/// A built-in gas: its name, and its formula if it has one.
type Known = (&'static str, Option<&'static str>, Gas);

const fn at_300_kelvin(molar_mass: f64, viscosity: f64, exponent: f64, molecule: Molecule) -> Gas {
    Gas { molar_mass, viscosity, reference_temperature: 300.0, exponent, molecule }
}

/// A molecule that rotates, and whose vibration is frozen.
const fn rotor(internal_dof: f64, bulk_ratio: f64, prandtl: f64) -> Molecule {
    Molecule::new(internal_dof, bulk_ratio, prandtl)
}

const ATOM: Molecule = Molecule::MONATOMIC;

/// docs/gases.md gives the source of each figure, and how far to trust it.
const KNOWN: [Known; 10] = [
    ("air", None, at_300_kelvin(28.96546e-3, 18.523e-6, 0.78, rotor(2.0, 0.6, 0.706))),
    ("nitrogen", Some("N2"), at_300_kelvin(28.01348e-3, 17.835e-6, 0.78, rotor(2.0, 0.8, 0.715))),
    ("oxygen", Some("O2"), at_300_kelvin(31.9988e-3, 20.631e-6, 0.81, rotor(2.0, 0.48, 0.716))),
    ("hydrogen", Some("H2"), at_300_kelvin(2.01588e-3, 8.938e-6, 0.69, rotor(1.94, 35.0, 0.686))),
    (
        "carbon dioxide",
        Some("CO2"),
        at_300_kelvin(44.0098e-3, 14.994e-6, 0.95, rotor(2.0, 0.41, 0.759)),
    ),
    ("helium", Some("He"), at_300_kelvin(4.002602e-3, 19.926e-6, 0.68, ATOM)),
    ("neon", Some("Ne"), at_300_kelvin(20.179e-3, 31.9e-6, 0.68, ATOM)),
    ("argon", Some("Ar"), at_300_kelvin(39.948e-3, 22.724e-6, 0.84, ATOM)),
    ("krypton", Some("Kr"), at_300_kelvin(83.798e-3, 25.450e-6, 0.91, ATOM)),
    ("xenon", Some("Xe"), at_300_kelvin(131.293e-3, 23.163e-6, 0.96, ATOM)),
];

/// In K. Here the powers of the built-in gases give their viscosities within 1.5 %.
const FITTED: RangeInclusive<f64> = 200.0..=400.0;

impl Gas {
    /// By name or formula, in any case; `_` and `-` count as spaces.
    pub fn named(name: &str) -> Result<Self> {
        let spaced = name.replace(['_', '-'], " ");
        let is_asked = |word: &str| word.eq_ignore_ascii_case(&spaced);
        let found = KNOWN.iter().find(|known| is_asked(known.0) || known.1.is_some_and(is_asked));
        found
            .map(|known| known.2)
            .ok_or_else(|| invalid!("{}", unknown("gas", name, &KNOWN.map(|known| known.0))))
    }

    /// Warns if this is a built-in gas, and its figures do not reach the temperature.
    pub fn warn_of_temperature(&self, temperature: f64, monitor: &dyn Monitor) {
        let is_outside = temperature > 0.0 && !FITTED.contains(&temperature);
        if let Some((name, ..)) = KNOWN.iter().find(|known| is_outside && known.2 == *self) {
            monitor.warn(&format!(
                "the viscosity of the built-in {name} holds from {} to {} K, and is extrapolated to a `temperature` \
                 of {} K; state a gas(..) with the viscosity there",
                FITTED.start(),
                FITTED.end(),
                significant(temperature, 5)
            ));
        }
    }

    pub fn checked(self) -> Result<Self> {
        let Self { molar_mass, viscosity, reference_temperature, exponent, molecule } = self;
        ensure!(
            (1e-4..1.0).contains(&molar_mass),
            "`molar_mass` is in kg/mol (air: 0.029), and cannot be {molar_mass}"
        );
        ensure!(
            (1e-8..1e-2).contains(&viscosity),
            "`viscosity` is in Pa s (air: 1.85e-5), and cannot be {viscosity}"
        );
        ensure!(
            reference_temperature > 0.0,
            "`temperature` is in kelvin, and cannot be {reference_temperature}"
        );
        ensure!((0.0..=2.0).contains(&exponent), "`exponent` must be from 0 to 2, not {exponent}");
        Ok(Self { molecule: molecule.checked()?, ..self })
    }
}

/// A device in a gas, in SI units.
#[derive(Clone, Copy)]
pub struct Physical {
    pub gas: Gas,
    pub pressure: f64,
    pub temperature: f64,
    /// In Hz.
    pub frequency: f64,
    /// The metres in one unit of the mesh.
    pub length: f64,
    /// The extent out of the plane, in m, if the user gave one.
    pub depth: Option<f64>,
    pub dimension: Dimension,
}

impl Physical {
    pub fn conditions(&self, molecule: Molecule) -> Result<Conditions> {
        for (name, value) in [
            ("pressure", self.pressure),
            ("temperature", self.temperature),
            ("length", self.length),
            ("depth", self.depth.unwrap_or(1.0)),
        ] {
            ensure!(value > 0.0, "`{name}` must be positive, not {value}");
        }
        ensure!(
            self.depth.is_none() || self.dimension == Dimension::Plane,
            "`depth` is the extent of a planar section, and this mesh is in space; leave it out"
        );
        ensure!(self.frequency >= 0.0, "`frequency` cannot be negative, and is {}", self.frequency);
        let transit = self.length / self.speed();
        Conditions::new(
            self.pressure / self.viscosity() * transit,
            self.angular_frequency() * transit,
            molecule,
        )
    }

    pub fn viscosity(&self) -> f64 {
        self.gas.viscosity
            * (self.temperature / self.gas.reference_temperature).powf(self.gas.exponent)
    }

    /// The most probable molecular speed, vₘ = √(2RT/M).
    pub fn speed(&self) -> f64 {
        (2.0 * GAS_CONSTANT * self.temperature / self.gas.molar_mass).sqrt()
    }

    pub fn angular_frequency(&self) -> f64 {
        TAU * self.frequency
    }

    /// Turns J into the SI force along one motion per unit rate of another: p L depth / vₘ, or in
    /// space p L² / vₘ, and a further L for each of the two that is an angle.
    pub fn force_scale(&self, coordinates: [Coordinate; 2]) -> Result<f64> {
        let lever = |coordinate: Coordinate| match coordinate {
            Coordinate::Length => Ok(1.0),
            Coordinate::Angle => Ok(self.length),
            Coordinate::Mixed => bail!(
                "a motion that mixes `rotation` and `velocity` has no single SI unit; \
                 state it as a mode shape, with velocity: |x, y| [..]"
            ),
        };
        let levers: Result<f64> = coordinates.into_iter().map(lever).product();
        let depth = if self.dimension == Dimension::Space {
            self.length
        } else {
            self.depth.unwrap_or(1.0)
        };
        Ok(self.pressure * self.length * depth / self.speed() * levers?)
    }
}

#[cfg(test)]
mod tests {
    use super::KNOWN;

    #[test]
    fn every_built_in_gas_is_possible() {
        for (name, _, gas) in KNOWN {
            assert!(gas.checked().is_ok_and(|checked| checked == gas), "{name}");
        }
    }
}
