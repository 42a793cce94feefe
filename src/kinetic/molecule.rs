//! What collisions do to a molecule: Rykov's model, linearized, of which Shakhov's is a limit.

use crate::base::{Result, ensure};

/// A rate of relaxation, over δ, must stay between this and its inverse for the iteration to cope.
const SLOWEST_HEAT: f64 = 0.1;

/// Both models have the molecule's viscosity, bulk viscosity and conductivity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Collisions {
    Shakhov,
    /// Faster collisions that give back some stress, fitted to Boltzmann's equation for nitrogen.
    Fitted,
}

impl Collisions {
    /// r: the frequency of collisions, over δ.
    pub fn frequency(self) -> f64 {
        match self {
            Self::Shakhov => 1.0,
            Self::Fitted => 1.42,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Molecule {
    /// d: the internal degrees of freedom that take part in the oscillation.
    pub internal_dof: f64,
    /// The bulk viscosity over the shear viscosity.
    pub bulk_ratio: f64,
    pub prandtl: f64,
    pub collisions: Collisions,
}

impl Molecule {
    pub const MONATOMIC: Self = Self::new(0.0, 0.0, 2.0 / 3.0);

    pub const fn new(internal_dof: f64, bulk_ratio: f64, prandtl: f64) -> Self {
        Self { internal_dof, bulk_ratio, prandtl, collisions: Collisions::Shakhov }
    }

    /// Eucken's estimate of the Prandtl number, 4γ / (9γ − 5).
    pub fn eucken_prandtl(internal_dof: f64) -> f64 {
        (10.0 + 2.0 * internal_dof) / (15.0 + 2.0 * internal_dof)
    }

    pub fn is_monatomic(&self) -> bool {
        self.internal_dof == 0.0
    }

    /// √(γ/2), in units of vₘ, where γ is the ratio of specific heats.
    pub fn sound_speed(&self) -> f64 {
        ((5.0 + self.internal_dof) / (6.0 + 2.0 * self.internal_dof)).sqrt()
    }

    /// Z: the collisions that it takes to share energy between translation and the interior.
    pub fn collision_number(&self) -> f64 {
        1.5 * self.bulk_ratio * (3.0 + self.internal_dof) / self.internal_dof
    }

    /// The rates, over δ, at which the translational and the internal heat flux decay. They are
    /// 5/(3 fₜ) and 1/fᵣ, with Mason and Monchick's split of 3 fₜ + d fᵣ = (5 + d)/Pr.
    pub fn heat_rates(&self) -> [f64; 2] {
        if self.is_monatomic() {
            return [self.prandtl; 2];
        }
        let (d, z) = (self.internal_dof, self.collision_number());
        let total = (5.0 + d) / self.prandtl;
        let translational = (10.0 * z + 5.0 * total / (3.0 + d)) / (4.0 * z + 5.0);
        [5.0 / (3.0 * translational), d / (total - 3.0 * translational)]
    }

    pub fn checked(self) -> Result<Self> {
        let Self { internal_dof, bulk_ratio, prandtl, .. } = self;
        ensure!(
            (0.0..=100.0).contains(&internal_dof),
            "`internal_dof` must be from 0 to 100, not {internal_dof}"
        );
        ensure!(
            (0.0..=1e6).contains(&bulk_ratio),
            "`bulk_ratio` must be from 0 to 1e6, not {bulk_ratio}"
        );
        ensure!((0.1..=1.9).contains(&prandtl), "`prandtl` must be from 0.1 to 1.9, not {prandtl}");
        if self.is_monatomic() {
            return Ok(Self { bulk_ratio: 0.0, ..self });
        }
        let least = SLOWEST_HEAT * internal_dof / (1.5 * (3.0 + internal_dof));
        ensure!(
            bulk_ratio >= least,
            "`bulk_ratio` must be at least {least:.2e} with {internal_dof} internal degrees of \
             freedom, not {bulk_ratio}: they cannot take up energy faster than molecules collide"
        );
        let internal = self.heat_rates()[1];
        ensure!(
            internal > 0.0 && internal <= SLOWEST_HEAT.recip(),
            "`prandtl` is too large at {prandtl}: translation alone conducts that much heat, which \
             leaves the internal energy no conductivity, or a negative one; Eucken's estimate for \
             this molecule is {:.3}",
            Self::eucken_prandtl(internal_dof)
        );
        Ok(self)
    }
}
