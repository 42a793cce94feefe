//! How values appear: in full for `print` and `eval`, and in brief at the prompt and in errors.

use std::any::TypeId;

use rhai::{Dynamic, Engine, FnPtr};

use super::tracked::Tracked;
use super::{MAX_NESTING, Velocities};
use crate::base::text::significant;
use crate::base::{Complex, WarningsOnly};
use crate::design::{Design, Number, Parameters, Shape};
use crate::elastic::ElasticMode;
use crate::kinetic::{Boundary, Coordinate, Gas};
use crate::mesh::Domain;
use crate::mesh::geometry::Region;
use crate::mesh::solid::Solid;
use crate::output::units::operating_point;
use crate::study::SolvedFlow;
use crate::table::Datum;

/// Longer arrays are cut short in brief.
const ITEMS_SHOWN: usize = 12;
const WIDTH: usize = 80;

trait Summarised: Clone + Send + Sync + 'static {
    fn summary(&self) -> String;
}

/// The types that scripts hold, under their names there.
macro_rules! script_types {
    ($($name:literal => $kind:ty),* $(,)?) => {
        pub fn type_named(name: &str) -> Option<TypeId> {
            [$(($name, TypeId::of::<$kind>())),*].into_iter().find(|known| known.0 == name).map(|known| known.1)
        }

        fn own_type(value: &Dynamic) -> Option<(&'static str, String)> {
            None$(.or_else(|| Some(($name, value.read_lock::<$kind>()?.summary()))))*
        }

        pub fn register(engine: &mut Engine) {$(
            engine.register_type_with_name::<$kind>($name);
            for function in ["print", "debug", "to_string", "to_debug"] {
                engine.register_fn(function, |value: &mut $kind| value.summary());
            }
        )*}
    };
}

script_types!(
    "complex" => Complex,
    "number with a gradient" => Number,
    "mesh" => Shape,
    "region" => Region,
    "solid" => Solid,
    "boundary" => Boundary,
    "velocity rule" => Velocities,
    "gas" => Gas,
    "flow" => SolvedFlow,
    "design" => Design,
    "elastic mode" => ElasticMode,
    "parameters" => Parameters,
    "region" => Tracked<Region>,
    "solid" => Tracked<Solid>,
    "mesh" => Tracked<Shape>,
    "boundary" => Tracked<Boundary>,
    "gas" => Tracked<Gas>,
    "elastic mode" => Tracked<ElasticMode>,
);

fn short(z: Complex) -> String {
    Datum::Complex(z).show(6)
}

impl Summarised for Complex {
    fn summary(&self) -> String {
        format!("{:?} {} {:?}i", self.re, if self.im < 0.0 { '-' } else { '+' }, self.im.abs())
    }
}

impl Summarised for Number {
    fn summary(&self) -> String {
        if self.is_real { format!("{:?}", self.value.re) } else { self.value.summary() }
    }
}

impl Summarised for Shape {
    fn summary(&self) -> String {
        let size = match &self.mesh {
            Domain::Plane(mesh) => format!("cells, area {}", significant(mesh.area(), 6)),
            Domain::Space(mesh) => format!("prisms, volume {}", significant(mesh.volume(), 6)),
        };
        format!(
            "mesh of {} {size}, boundaries {}",
            self.mesh.cell_count(),
            self.mesh.boundary_names().join(", ")
        )
    }
}

impl Summarised for Region {
    fn summary(&self) -> String {
        let (sides, area) = (self.sides().count(), significant(self.area(), 6));
        format!("region of {sides} sides, area {area}, names {}", self.names().join(", "))
    }
}

impl Summarised for Solid {
    fn summary(&self) -> String {
        let (faces, volume) = (self.faces().len(), significant(self.volume(), 6));
        format!("solid of {faces} faces, volume {volume}, names {}", self.names().join(", "))
    }
}

impl Summarised for ElasticMode {
    fn summary(&self) -> String {
        format!("elastic mode at {} Hz", significant(self.frequency, 6))
    }
}

impl<T: Summarised> Summarised for Tracked<T> {
    fn summary(&self) -> String {
        self.0.base.read_lock::<T>().map(|own| own.summary()).unwrap_or_default()
            + ", with gradients"
    }
}

impl Summarised for Parameters {
    fn summary(&self) -> String {
        let each = self
            .names
            .iter()
            .zip(&self.values)
            .map(|(name, &value)| format!("{name} = {}", significant(value, 6)));
        format!("parameters {}", each.collect::<Vec<_>>().join(", "))
    }
}

impl Summarised for Boundary {
    fn summary(&self) -> String {
        match self {
            Self::Wall { motion, accommodation } => {
                format!(
                    "{} wall, accommodation {}{}",
                    if motion.is_some() { "moving" } else { "resting" },
                    accommodation.tangential,
                    accommodation.normal.map_or(String::new(), |share| format!(", normal {share}"))
                )
            }
            Self::FarField(_) => "far field".into(),
            Self::OpenSpace => "open space".into(),
            Self::Symmetry => "symmetry plane".into(),
            Self::Antisymmetry => "antisymmetry plane".into(),
            Self::Periodic(other) => format!("periodic with {other}"),
        }
    }
}

impl Summarised for Velocities {
    fn summary(&self) -> String {
        let count =
            |count: Option<usize>| count.map_or("default".into(), |count| count.to_string());
        match self {
            Self::Cubic(grid) => {
                format!("cubic grid, {0} × {0} velocities up to {1}", grid.points, grid.max)
            }
            Self::Polar(choice) => format!(
                "polar rule, {} speeds × {} directions",
                count(choice.speeds),
                count(choice.directions)
            ),
        }
    }
}

impl Summarised for Gas {
    fn summary(&self) -> String {
        let Self { molar_mass, viscosity, reference_temperature, exponent, molecule } = self;
        let interior = match molecule.is_monatomic() {
            true => String::new(),
            false => format!(", {} internal degrees of freedom", molecule.internal_dof),
        };
        format!(
            "gas of {molar_mass} kg/mol, viscosity {viscosity:e} (T / {reference_temperature} K)^{exponent} Pa s{interior}"
        )
    }
}

/// The damping and the stiffness, or for a flow that has none in SI, the force.
fn outcome(value: &SolvedFlow) -> Option<String> {
    let (flow, motions) = (value.primal().ok()?, value.flow.motions().ok()?);
    let coordinate = motions.coordinate();
    let scaled =
        value.physical.and_then(|units| Some((units, units.force_scale([coordinate; 2]).ok()?)));
    let Some((physical, scale)) = scaled else {
        return Some(format!("force {}, ", short(flow.force(&motions, &WarningsOnly).ok()?)));
    };
    let power = motions.conjugate().drive(flow.grid()).ok()?.work(flow.traction()) * scale;
    let units = match coordinate {
        Coordinate::Angle => ["N m s/rad", "N m/rad"],
        _ => ["N s/m", "N/m"],
    };
    let lacks_depth = flow.mesh().layered().is_none() && physical.depth.is_none();
    Some(format!(
        "damping {} {}, stiffness {} {}{}, ",
        significant(-power.re, 4),
        units[0],
        significant(power.im * physical.angular_frequency(), 4),
        units[1],
        if lacks_depth { " for 1 m of depth" } else { "" }
    ))
}

impl Summarised for SolvedFlow {
    fn summary(&self) -> String {
        let (conditions, convergence) = (self.flow.setup().conditions, self.convergence());
        let [delta, strouhal] = [conditions.delta, conditions.strouhal].map(|x| significant(x, 5));
        let numbers = format!("delta {delta}, strouhal {strouhal}");
        format!(
            "{}flow at {}: {}{} iterations, residual {:.1e}",
            if self.is_adjoint() { "adjoint " } else { "" },
            self.physical.map_or(numbers.clone(), |units| format!(
                "{} ({numbers})",
                operating_point(&units)
            )),
            outcome(self).unwrap_or_default(),
            convergence.history.len(),
            convergence.residual
        )
    }
}

impl Summarised for Design {
    fn summary(&self) -> String {
        let lattices = self.lattices().iter().map(|lattice| {
            format!(
                "{} × {} points round {}",
                lattice.points[0],
                lattice.points[1],
                lattice.boundaries.join(", ")
            )
        });
        format!(
            "design of {} variables: {}",
            self.values.len(),
            lattices.collect::<Vec<_>>().join("; ")
        )
    }
}

/// The name of a value's type.
pub fn kind(value: &Dynamic) -> String {
    own_type(value).map_or_else(|| plain_types(value.type_name()), |(name, _)| name.into())
}

/// Puts everyday words for Rust's type names.
pub fn plain_types(text: &str) -> String {
    let words = [
        ("i64", "integer"),
        ("f64", "number"),
        ("&str | ImmutableString | String", "text"),
        ("string", "text"),
        ("Fn", "function"),
    ];
    let replace = |word: &str| {
        let bare = word.trim_end_matches([',', ' ', ')']);
        words
            .iter()
            .find(|known| known.0 == bare)
            .map_or(word.to_owned(), |known| format!("{}{}", known.1, &word[bare.len()..]))
    };
    text.replace(words[2].0, words[2].1).split_inclusive([' ', '(']).map(replace).collect()
}

/// A value as an error mentions it.
pub fn mention(value: &Dynamic) -> String {
    let shown = one_line(value);
    match own_type(value) {
        Some(("complex", _)) => format!("the complex number {shown}"),
        Some((name, _)) => format!("a {name}"),
        None if value.is_unit() => "(), which is nothing".into(),
        None if value.is::<FnPtr>() => "a function".into(),
        None if shown.chars().count() > 60 => format!("{shown:.60}…"),
        None => shown,
    }
}

pub fn full(value: &Dynamic) -> String {
    value.flatten_clone().into_string().unwrap_or_else(|_| Verbosity::Full.show(value, 0))
}

pub fn brief(value: &Dynamic) -> String {
    Verbosity::Brief.show(value, 0)
}

pub fn one_line(value: &Dynamic) -> String {
    brief(value).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Like [`brief`], but text stands without quotes.
pub fn brief_text(value: &Dynamic) -> String {
    value.flatten_clone().into_string().unwrap_or_else(|_| brief(value))
}

/// Like [`brief_text`], but a number on its own is rounded too, as it is within an array.
pub fn rounded(value: &Dynamic) -> String {
    let is_number = value.is_float() || value.is::<Complex>();
    if is_number { Verbosity::Brief.leaf(value, 1) } else { brief_text(value) }
}

#[derive(Clone, Copy, PartialEq)]
enum Verbosity {
    Full,
    Brief,
}

impl Verbosity {
    fn show(self, value: &Dynamic, depth: usize) -> String {
        let inner = |item: &Dynamic| self.show(item, depth + 1);
        if depth > MAX_NESTING {
            "…".into()
        } else if let Ok(items) = value.as_array_ref() {
            let shown = match self == Self::Brief && items.len() > ITEMS_SHOWN {
                true => [
                    items[..4].iter().map(inner).collect(),
                    vec![format!("… {} more", items.len() - 6)],
                    items[items.len() - 2..].iter().map(inner).collect(),
                ]
                .concat(),
                false => items.iter().map(inner).collect(),
            };
            self.enclose("[", &shown, "]", depth)
        } else if let Ok(map) = value.as_map_ref() {
            self.enclose(
                "#{ ",
                &map.iter()
                    .map(|(key, item)| format!("{key}: {}", inner(item)))
                    .collect::<Vec<_>>(),
                " }",
                depth,
            )
        } else if let Some(function) = value.read_lock::<FnPtr>() {
            let name = if function.is_anonymous() { "closure" } else { function.fn_name() };
            format!("<{name}>")
        } else {
            self.leaf(value, depth)
        }
    }

    fn leaf(self, value: &Dynamic, depth: usize) -> String {
        let rounded = self == Self::Brief && depth > 0;
        match (value.as_float(), value.read_lock::<Complex>(), own_type(value)) {
            (Ok(real), ..) if rounded => significant(real, 6),
            (Ok(real), ..) => format!("{real:?}"),
            (_, Some(z), _) if rounded => short(*z),
            (_, None, Some((_, summary))) if depth > 0 && !value.is::<Number>() => {
                format!("<{summary}>")
            }
            (.., Some((_, summary))) => summary,
            _ => format!("{:?}", value.flatten_clone()),
        }
    }

    fn enclose(self, open: &str, items: &[String], close: &str, depth: usize) -> String {
        let line = format!("{open}{}{close}", items.join(", "));
        if self != Self::Brief
            || (line.chars().count() + 2 * depth <= WIDTH && !line.contains('\n'))
        {
            return line;
        }
        let lines: String =
            items.iter().map(|item| format!("  {},\n", item.replace('\n', "\n  "))).collect();
        format!("{}\n{lines}{}", open.trim(), close.trim())
    }
}
