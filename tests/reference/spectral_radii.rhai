// The Fourier analysis.
import "cases" as cases;

let worst = 0;
for row in cases::all(["spectral_radius_cis", "spectral_radius_gsis", "spectral_radius_gsis_q_not_updated"]) {
    let kind = row["case"];
    let options = #{ delta: row.delta, strouhal: row.S, wave_number: row.theta, method: if kind.contains("_cis") { "cis" } else { "gsis" } };
    for adjoint in [true, false] {
        worst = max(worst, abs(spectral_radius(options + #{ adjoint: adjoint, update_heat_flux: !kind.contains("not_updated") }) / row.re - 1));
    }
}
print(`largest relative error: ${format(worst, 2)}`);
assert(worst < 1e-5);
