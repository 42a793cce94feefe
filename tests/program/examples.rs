//! Every bundled script runs, at reduced size, to a result that is known from elsewhere.

use crate::{Folder, numbers, repository};

/// Runs the script, then Rhai `checks`, in which `n` holds the numbers of each printed line.
fn check(name: &str, settings: &[&str], checks: &str) {
    let folder = Folder::new();
    let printed: Vec<Vec<f64>> = folder
        .script(&format!("scripts/{name}.rhai"), settings)
        .ok()
        .lines()
        .map(numbers)
        .collect();
    let run = folder.eval(&format!("let n = {printed:?}; {checks}"));
    assert_eq!(run.status, Some(0), "{printed:?}\n{}", run.err);
}

macro_rules! examples {
    ($($test:ident: $name:literal, $settings:expr, $checks:expr;)*) => {
        const TESTED: &[&str] = &[$($name),*];
        $(
            #[test]
            fn $test() {
                check($name, $settings, $checks);
            }
        )*
    };
}

/// The paper's reductions, less the margins that the two layouts are allowed.
const CYLINDER: &str =
    "assert(n[1][0] >= 62.8 && abs(n[1][1] - n[1][0]) <= 0.5 && n[2][0] >= 1 && n[2][0] <= 1.001)";
const TABLE: &str = "let rows = read_csv(`out/${name}.csv`); assert(rows.len() > 0 && rows.all(|row| min(row.percent, row.on_fresh_mesh) >= row.paper - margin));";

examples! {
    // Four guided beams of 100 × 1.8 × 10 µm carry the mass and 13/35 of their own. Their ends give a little.
    from_mask: "from_mask", &["holes=4,2", "accuracy=0.3"],
        "let mass = 2320e-18 * 10 * (39.8 * 19.8 - 8 * 5.2^2 + 4 * 2.8 * 50 + 13 / 35 * 4 * 180); let rigid = sqrt(4 * 160e9 * 10e-6 * (1.8 / 100.2)^3 / mass) / (2 * PI); assert(n[0][0] < rigid && n[0][0] > 0.93 * rigid); assert_close(n[1][0], 1e6 / 9.81 * sqrt(4 * 1.380649e-23 * 300 * 2 * PI * n[0][0] / (mass * n[0][1])), 0.03)";
    // Q falls with the pressure, and the search raises it at the same frequency.
    resonator: "resonator", &["pressures=2"],
        "assert(n[2][2] > 5 * n[3][2] && n[4][1] > 1.1 * n[4][0]); assert_close(n[4][0], n[3][2], 0.02); assert_close(n[4][2], 1, 0.02)";
    // Two guided beams of 200 × 4 × 12 µm on each side carry a mass, its fingers, and 13/35 of their own. Their ends give.
    gyroscope: "gyroscope", &["holes=2,4", "modes=drive", "pressure=1e5", "accuracy=0.3"],
        "let mass = 2329e-18 * 12 * (40 * 80 - 8 * 64 + 4 * 120 + 13 / 35 * 4 * 800); let rigid = sqrt(4 * 169e9 * 12e-6 * (4 / 200)^3 / mass) / (2 * PI); assert(n[0][0] < rigid && n[0][0] > 0.93 * rigid)";
    // Two bars of 200 × 8 × 20 µm twist, with Saint-Venant's 0.249 and the shear moduli of 51 and 80 GPa as bounds.
    scanning_mirror: "scanning_mirror", &["accuracy=0.3"],
        "let inertia = 2329e-30 * 20 * PI * 400^4 / 4; let bound = |shear| sqrt(2 * shear * 0.249 * 20 * 8^3 / 200 * 1e-18 / inertia) / (2 * PI); assert(n[0][0] > 0.98 * bound.call(51e9) && n[0][0] < bound.call(80e9))";
    // Southwell's sum of a clamped plate and a membrane is a lower bound, and close.
    microphone: "microphone", &["radius=50", "accuracy=0.3"],
        "let plate = 10.216 / 50e-6^2 * sqrt(160e9 * 1e-12 / (12 * (1 - 0.22^2) * 2320)); let taut = 2.405 / 50e-6 * sqrt(2e7 / 2320); assert_close(n[0][1], hypot(plate, taut) / (2 * PI), 0.02); assert(n[1][1] > 0)";
    optimize_cylinder: "optimize_cylinder", &[], CYLINDER;
    // A narrower plate of the same mass squeezes less gas. The two meshes agree on the gain, and
    // the rules hold to 1 %.
    better_mask: "better_mask", &["size=8", "evaluations=3", "sealed=true"], "assert_close(n[1][1] / n[1][0], n[0][2] / n[0][1], 0.01); assert(n[1][1] > 1.05 * n[1][0] && n[2][0] > 0.99 * 6 && n[2][1] > 0.99 * 3); assert_close(read_layout(\"out/better.gds\").area, 24 * 24, 1e-3)";
    accelerometer: "accelerometer", &["size=0.5", "evaluations=16"], "assert(n[1][1] > 0.87 * 44.3)";
    sweep: "sweep", &["deltas=1,100", "strouhals=1"],
        r#"let rows = read_csv("out/sweep.csv"); assert_close(rows[0].force, -8.656337 - 1.538066 * I, 1e-3); assert_close(rows[1].force, -5.618713 - 12.639119 * I, 1e-3);"#;
    multi_pressure: "multi_pressure", &["around=24", "across=6", "evaluations=8"], "assert(n[2][1] < 0.9 && n[3][1] < 0.9 && n[4][1] < 0.9)";
    // Reynolds' film, μ b (L/d)³, which slip and the open ends move by a fifth each; then a spring,
    // softer than gas that is trapped and adiabatic.
    squeeze_film: "squeeze_film", &["pressure=1e5", "size=0.6", "count=11", "frames=2"],
        "assert_close(n[2][1], 18.523e-6 * 200e-6 * 1000, 0.35); assert(abs(n[2][2]) < 0.1 * n[2][1] && n[3][2] > 0 && n[3][2] < 5 / 3 * 1e5 * 10 * 200e-6 / (2e7 * PI))";
    quality_factor: "quality_factor", &["size=1", "count=26"],
        "assert_close(n[2][0] * n[2][1], n[3][0] * n[3][1], 0.02); assert(n[7][1] < n[6][1]); assert_close(n[8][0], n[7][1], 0.01)";
    // Sader, Chon and Mulvaney (1999) measured 17.36 kHz and 55.5; the thickness is fitted to the first.
    cantilever: "cantilever", &[], "assert_close(n[1][0], 17.36, 0.01); assert_close(n[1][1], 55.5, 0.1)";
    // The gap rings at S = k π √(5/6), less (γ − 1) √(2 S κ) for the walls' thermal layers, with κ = 3 / (4δ).
    acoustic_modes: "acoustic_modes", &[], "for k in [1, 2] { let s = k * PI * sqrt(5 / 6); assert_close(n[k - 1][0], s - 2 / 3 * sqrt(s / 200), 0.01); }";
    // More overlap adds at least the Couette drag of two gaps, 2 μ b / (1 + 2 slip) for each gap's length.
    comb_cell: "comb_cell", &["size=0.6", "overlaps=4,6"], "assert(n[3][1] - n[2][1] > 2 * 2 * 18.523e-6 * 25e-6 / 1.08)";
    torsional_mirror: "torsional_mirror", &["size=0.8"], "assert_close(n[4][1], n[5][0], 0.01); assert_close(n[4][0], n[0][0], 0.01); assert(abs(n[4][2]) < 0.01 * sqrt(n[4][0] * n[6][2]))";
    // Reynolds's film at δ = 10, where rarefaction leaves 10 / (12 × 1.386) of it (Sharipov, 1999).
    // Each edge counts as half a gap to one gap farther out.
    plate: "plate", &["accuracy=0.3", "pressures=38430"],
        "let film = |e| 0.601 * 18.523e-12 * (60 + 2 * e) * (40 + 2 * e)^3 / 8 * (1 - 0.62 * (40 + 2 * e) / (60 + 2 * e)); assert(n[2][1] > film.call(1) && n[2][1] < film.call(2))";
    // Likewise, for a disc that tilts: π μ R⁶ / (8 d³).
    tilting_mirror: "tilting_mirror", &["accuracy=0.3", "pressure=19220"],
        "let film = |e| 0.601 * PI * 18.523e-24 * (50 + e)^6 / (8 * 64); assert(n[0][0] > film.call(2) && n[0][0] < film.call(4))";
    // Škvor's film round a hole, and Poiseuille's flow through it with Sampson's ends. Neither slips.
    perforated_cell: "perforated_cell", &["accuracy=0.3"],
        "let b = PI * 2.5^2 / 100; let film = 12 / 8 * (b / 2 - b^2 / 8 - ln(b) / 4 - 3 / 8); let hole = 8 * (6 + 3 * PI * 2.5 / 8) / 2.5^4; assert_close(n[0][0], 18.523e-12 * 100^2 / PI * (film + hole), 0.1)";
    // The same for 864 square holes, in which slip and the plate's edges can only lower it.
    perforated_plate: "perforated_plate", &["accuracy=0.3", "sides=5", "strips=1,2,3"],
        "let film = 12 / 8 * (1 / 8 - 1 / 128 + ln(4) / 4 - 3 / 8) / PI; let hole = 28.45 * (6 + 3 * sqrt(PI) * 5 / 8) / 5^4; let share = n[2][1] / (864 * 18.523e-12 * 100^2 * (film + hole)); assert(share > 0.8 && share < 1)";
    // The resting walls take up the finger's momentum, and the gaps have at least Couette's drag.
    comb_finger: "comb_finger", &["accuracy=0.3"],
        "assert_close(n[1][0] + n[2][0] + n[3][0], n[0][0], 0.02); let couette = 18.523e-12 * (2 * 15 * 6 + 30 * 3) / (2 * 1.08); assert(n[0][0] > couette && n[0][0] < 4 * couette)";
    // Each section ends at its share of a round one's stiffness, 3 E (π r⁴ / 4) / L³, and the stiffer is less damped.
    pareto: "pareto", &["shares=0.6,0.8", "pressures=2e4", "around=24", "across=5", "evaluations=10"],
        "let round = 3 * 169e9 * PI / 4 * 16e-24 / 1e-12; assert_close(n[2][1], 0.6 * round, 0.01); assert_close(n[3][1], 0.8 * round, 0.01); assert(n[3][2] < n[2][2])";
    // One evaluation, so the start: a plate of 20 µm with four holes of 3, four springs of 50 × 2.5 and four anchors of 8.
    quieter: "quieter", &["holes=2", "accuracy=0.3", "evaluations=1"],
        "assert_close(n[1][0], n[0][0], 0.05); assert_close(read_layout(\"out/quieter.gds\").area, 400 - 4 * 9 + 4 * 125 + 4 * 64, 1e-6)";
    couette: "couette", &["deltas=1,10"], "assert_close(n[2][1], -0.522156, 2e-3); assert_close(n[3][1], -0.284281, 2e-3)";
    paper_spectral_radii: "paper/spectral_radii", &[], r#"assert_close(read_csv("out/spectral_radii.csv")[0].gsis, 0.9829593, 1e-6)"#;
    paper_convergence: "paper/convergence", &["coarse=2", "cis_limit=200"],
        r#"let rows = read_csv("out/convergence.csv"); for row in rows { assert_close(row.fv, row.dg, 0.04); } assert(abs(rows[3].cis / rows[3].dg) > 2)"#;
    paper_sensitivities: "paper/sensitivities", &["coarse=2", "deltas=1"], r#"let rows = read_csv("out/sensitivities.csv"); assert(rows[0].fv_error < 0.03 && rows.all(|row| row.dg_error < 1e-5))"#;
    paper_cylinder: "paper/cylinder_optimisation", &["deltas=1,100"], &format!("let name = \"cylinder\"; let margin = 0.3; {TABLE}");
    paper_accelerometer: "paper/accelerometer_optimisation", &["deltas=100"], &format!("let name = \"accelerometer\"; let margin = 2; {TABLE}");
    paper_damping: "paper/accelerometer_damping", &["count=2", "deltas=100"], r#"let rows = read_csv("out/accelerometer_forces.csv"); assert(rows.len() > 0); for row in rows { assert_close(row.fv, row.dg, 0.02); }"#;
}

#[test]
fn every_piece_of_evidence_asserts_something() {
    for entry in std::fs::read_dir(repository("scripts/evidence")).unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.contains("assert") || text.contains("common::compare("), "{path:?}");
        Folder::new().run(&["check", path.to_str().unwrap()]).ok();
    }
}

#[test]
fn no_script_is_left_out() {
    let (folder, listed) = (Folder::new(), Folder::new().run(&["examples"]).ok());
    for prefix in ["", "paper/"] {
        let paths = std::fs::read_dir(repository("scripts").join(prefix))
            .unwrap()
            .map(|entry| entry.unwrap().path());
        for path in paths.filter(|path| path.is_file()) {
            let name = format!("{prefix}{}", path.file_stem().unwrap().display());
            // These only hold or join the parts of other scripts.
            assert!(
                TESTED.contains(&name.as_str())
                    || ["beam_section", "paper/all", "paper/common", "paper/optimisations"]
                        .contains(&name.as_str()),
                "{name}"
            );
            assert!(prefix == "paper/" || listed.contains(&name), "{name} is not bundled");
            folder.run(&["check", path.to_str().unwrap()]).ok();
        }
    }
}
