//! The built-in materials, at room temperature and in SI. docs/devices.md gives their sources.

use crate::base::text::unknown;
use crate::base::{Result, ensure, invalid};

#[derive(Clone, Copy, PartialEq)]
pub enum Elasticity {
    Isotropic {
        youngs_modulus: f64,
        poisson: f64,
    },
    /// With z along [001], and x at `angle` degrees from [100].
    Cubic {
        c11: f64,
        c12: f64,
        c44: f64,
        angle: f64,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub struct Material {
    pub elasticity: Elasticity,
    pub density: f64,
    /// Along x and y, in the film before its release. Tension is positive.
    pub stress: [f64; 2],
    pub thermal: Option<Thermal>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Thermal {
    pub expansion: f64,
    pub specific_heat: f64,
    pub conductivity: f64,
}

/// Softer than any rubber, in Pa, and stiffer than any solid but diamond, in MPa.
const SOFTEST: f64 = 4.5e5;
/// In kg/m³. No element is as dense in g/cm³.
const LIGHTEST: f64 = 25.0;
/// A stress below this, in Pa, would change nothing.
const FAINTEST_STRESS: f64 = 1e4;

const fn silicon(angle: f64) -> Material {
    let elasticity = Elasticity::Cubic { c11: 165.7e9, c12: 63.9e9, c44: 79.6e9, angle };
    Material { elasticity, ..isotropic([0.0; 2], 2329.0, [2.6e-6, 700.0, 130.0]) }
}

const fn isotropic(
    [youngs_modulus, poisson]: [f64; 2],
    density: f64,
    [expansion, specific_heat, conductivity]: [f64; 3],
) -> Material {
    let elasticity = Elasticity::Isotropic { youngs_modulus, poisson };
    Material {
        elasticity,
        density,
        stress: [0.0; 2],
        thermal: Some(Thermal { expansion, specific_heat, conductivity }),
    }
}

const KNOWN: [(&str, Material); 9] = [
    ("silicon", Material::SILICON),
    ("silicon (110)", silicon(45.0)),
    ("silicon (100)", silicon(0.0)),
    ("polysilicon", isotropic([160e9, 0.22], 2320.0, [2.6e-6, 678.0, 34.0])),
    ("oxide", isotropic([70e9, 0.17], 2200.0, [0.5e-6, 730.0, 1.4])),
    ("nitride", isotropic([250e9, 0.23], 3100.0, [2.3e-6, 700.0, 20.0])),
    ("aluminium", isotropic([70e9, 0.35], 2700.0, [23.1e-6, 904.0, 237.0])),
    ("gold", isotropic([70e9, 0.44], 19300.0, [14.2e-6, 129.0, 317.0])),
    ("aluminium nitride", isotropic([345e9, 0.32], 3300.0, [4.2e-6, 738.0, 170.0])),
];

impl Material {
    /// With x along [110], as masks are drawn on the usual wafer.
    pub const SILICON: Self = silicon(45.0);

    /// Only the letters and digits of the name count, in any case and either spelling of aluminium.
    pub fn named(name: &str) -> Result<Self> {
        let key = |name: &str| {
            let name = name.to_lowercase().replace("aluminum", "aluminium");
            name.replace(|c: char| !c.is_alphanumeric(), "")
        };
        let found = KNOWN.iter().find(|known| key(known.0) == key(name)).map(|known| known.1);
        found.ok_or_else(|| invalid!("{}", unknown("material", name, &KNOWN.map(|known| known.0))))
    }

    /// Refuses what no solid can be, and what was plainly given in other units than SI.
    pub fn check(&self) -> Result<()> {
        let modulus = |name: &str, value: f64| {
            ensure!(
                value > 0.0 && value < 1e15,
                "`{name}` must be positive and below 1e15 Pa, not {value:e}"
            );
            let (unit, power) = if value < 2e3 { ("GPa", 9) } else { ("MPa", 6) };
            ensure!(
                value >= SOFTEST,
                "`{name}` is {value}, which looks like {unit}; give it in Pa, as {value}e{power}"
            );
            Ok(())
        };
        let stiffest = match self.elasticity {
            Elasticity::Isotropic { youngs_modulus, poisson } => {
                ensure!(
                    (-0.99..=0.499).contains(&poisson),
                    "`poisson` must be from −0.99 to 0.499, not {poisson}"
                );
                modulus("youngs_modulus", youngs_modulus).map(|()| youngs_modulus)?
            }
            Elasticity::Cubic { c11, c12, c44, .. } => {
                modulus("c11", c11).and(modulus("c44", c44))?;
                if c12 != 0.0 {
                    modulus("c12", c12.abs())?;
                }
                ensure!(
                    -c11 / 2.0 < c12 && c12 < c11,
                    "`c12` must lie between −c11 / 2 and c11, or the crystal is unstable"
                );
                c11
            }
        };
        let density = self.density;
        ensure!(
            density > 0.0 && density < 1e9,
            "`density` must be positive and below 1e9 kg/m³, not {density:e}"
        );
        ensure!(
            density >= LIGHTEST,
            "`density` is {density}, which is not in kg/m³; silicon's is 2329"
        );
        for stress in self.stress {
            ensure!(
                stress == 0.0 || stress.abs() >= FAINTEST_STRESS,
                "`stress` is {stress}, which looks like MPa or GPa; give it in Pa"
            );
            ensure!(
                stress.abs() < 0.1 * stiffest,
                "a `stress` of {stress:e} Pa strains the solid by over a tenth, which is not linear"
            );
        }
        if let Some(Thermal { expansion, specific_heat, conductivity }) = self.thermal {
            ensure!(
                expansion.abs() < 1e-2,
                "`expansion` is {expansion}; give it per kelvin, as 2.6e-6 for silicon"
            );
            ensure!(
                (10.0..1e6).contains(&specific_heat),
                "`specific_heat` is {specific_heat}, which is not in J/(kg K); silicon's is 700"
            );
            ensure!(
                (1e-3..1e6).contains(&conductivity),
                "`conductivity` is {conductivity}, which is not in W/(m K); silicon's is 130"
            );
        }
        Ok(())
    }

    /// Whether x → −x and y → −y leave it as it is.
    pub fn has_mirrors(&self) -> bool {
        !matches!(self.elasticity, Elasticity::Cubic { angle, .. } if angle % 45.0 != 0.0)
    }
}
