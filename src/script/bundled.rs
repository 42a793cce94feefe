//! The standard library and the example scripts, compiled into the binary.

macro_rules! bundle {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../", $folder, "/", $name, ".rhai")))),*]
    };
}

/// (name, text), imported as `std/name`.
pub const LIBRARY: &[(&str, &str)] = bundle!("stdlib":
    "constraints", "devices", "modes", "objectives", "options", "perforated", "ranges", "studies", "tolerances",
);

/// (name, text); each starts with a comment that says what it does.
pub const EXAMPLES: &[(&str, &str)] = bundle!("scripts":
    "resonator", "from_mask", "gyroscope", "scanning_mirror", "microphone", "quieter", "optimize_cylinder", "better_mask", "sweep", "accelerometer", "multi_pressure", "squeeze_film",
    "quality_factor", "comb_cell", "torsional_mirror", "couette", "cantilever", "acoustic_modes",
    "plate", "perforated_cell", "comb_finger", "tilting_mirror", "perforated_plate", "pareto", "beam_section",
);
