//! Scripts that check their own results.

use crate::{Folder, shared};

studies!(
    accelerometer,
    field_gradients,
    finite_volumes,
    gas_options,
    gases,
    geometry,
    gradients,
    identities,
    language,
    library,
    mirrors,
    modules,
    optimiser,
    random_devices,
    units
);

macro_rules! slow {
    ($folder:literal: $($name:ident),*) => {$(
        #[test]
        #[ignore = "slow"]
        fn $name() {
            Folder::new().script(concat!($folder, "/", stringify!($name), ".rhai"), &[]).ok();
        }
    )*};
}
slow!("tests/reference": accuracy, boltzmann, cylinder, forces, polyatomic, spectral_radii);
slow!("scripts/evidence": cantilever, cavity, helium_channel, molecule, poiseuille, rectangles);

#[test]
#[ignore = "slow"]
fn open_gas_and_plates_meet_their_references() {
    for (name, settings) in
        [("open", &[][..]), ("wide_plate", &["accuracy=0.02"]), ("perforated", &["holes=6,6"])]
    {
        Folder::new().script(&format!("tests/reference/{name}.rhai"), settings).ok();
    }
}

#[test]
fn the_names_of_materials_keep_working() {
    Folder::new().script("tests/fixtures/materials_1.rhai", &[]).ok();
}

/// Its first two meshes have a few dozen prisms. They agree within 1 %, and are 7 % off.
#[test]
#[ignore = "slow"]
fn a_blade_with_a_short_wave() {
    Folder::new().script("scripts/evidence/blade.rhai", &["waves=2"]).ok();
}

#[test]
#[ignore = "needs ../shared"]
fn meshes() {
    Folder::new().script("tests/reference/meshes.rhai", &[&format!("shared={}", shared())]).ok();
}

#[test]
fn the_names_of_gases_keep_working() {
    Folder::new().script("tests/fixtures/gases_1.rhai", &[]).ok();
}

#[test]
fn air_is_taken_for_monatomic_only_with_a_warning() {
    for (options, warns) in [
        ("", false),
        ("prandtl: 0.72", false),
        ("prandtl: 1.5", true),
        ("scheme: \"fv\"", true),
        ("scheme: \"fv\", molecule: \"monatomic\"", false),
        ("scheme: \"fv\", gas: \"argon\"", false),
    ] {
        let run = Folder::new().eval(&format!(
            "let walls = #{{ inner: wall(#{{ velocity: [1, 0] }}), outer: wall() }};
            solve(annulus(#{{ around: 12, across: 4 }}),
                #{{ pressure: 1e4, frequency: 1e7, length: 1e-6, boundaries: walls, {options} }});"
        ));
        assert_eq!(run.err.contains("solved as monatomic"), warns, "{options}: {run:?}");
        run.ok();
    }
}

#[test]
fn a_motion_that_breaks_its_mirror_is_warned_of() {
    for (plane, velocity, warning) in [
        ("symmetry", "[1, 0]", Some("`beam` moves across the symmetry() plane `left`")),
        ("antisymmetry", "[0, 1]", Some("`beam` moves along the antisymmetry() plane `left`")),
        ("symmetry", "[0, 1]", None),
        ("antisymmetry", "[1, 0]", None),
    ] {
        let run = Folder::new().eval(&format!(
            "let beam = rect(#{{ x: [0, 1], y: [1, 2] }}).named(\"beam\");
            let mesh = triangulate(rect(#{{ x: [0, 3], y: [0, 3] }}) - beam, #{{ size: 1 }});
            let walls = #{{ right: wall(), top: wall(), bottom: wall(), left: {plane}() }};
            walls.beam = wall(#{{ velocity: {velocity} }});
            solve(mesh, #{{ delta: 2, strouhal: 1, boundaries: walls }});"
        ));
        let as_expected =
            warning.map_or(!run.err.contains("mirror image"), |text| run.err.contains(text));
        assert!(as_expected, "{plane} {velocity}: {run:?}");
        run.ok();
    }
}

/// The upper half of the mesh that the script compares with.
#[test]
fn boundaries() {
    let folder = Folder::new();
    folder.eval("write_mesh(\"whole.msh\", annulus(#{ around: 32, across: 6 }))").ok();
    let mut file = crate::determinism::GmshText::parse(&folder.read("out/whole.msh"));
    file.elements.retain(|(_, nodes)| nodes.iter().all(|&node| file.nodes[node - 1][1] > -1e-9));
    folder.write("half.msh", file.text(|tag| tag));
    folder.script("tests/studies/boundaries.rhai", &["half=half.msh"]).ok();
}

#[test]
fn a_built_in_gas_warns_outside_its_temperatures() {
    let solve = |gas: &str, temperature: u32| {
        Folder::new().eval(&format!(
            "solve(rectangle(#{{ nx: 1, ny: 4 }}), #{{ gas: {gas}, temperature: {temperature}, pressure: 1e3, frequency: 1e4,
            length: 1e-6, boundaries: #{{ bottom: wall(#{{ velocity: [1, 0] }}), top: wall(), left: periodic(\"right\") }} }});"
        ))
    };
    solve("\"N2\"", 77).fails(0, "nitrogen holds from 200 to 400 K");
    solve("\"argon\"", 900).fails(0, "`temperature` of 900 K");
    for run in [
        solve("\"air\"", 400),
        solve("gas(#{ molar_mass: 0.028, viscosity: 5.2e-6, temperature: 77 })", 77),
    ] {
        assert!(run.status == Some(0) && !run.err.contains("extrapolated"), "{run:?}");
    }
}
