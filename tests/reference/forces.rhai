// Every force and torque, with default velocities, and the honesty of its error estimate.
import "cases" as cases;

let every = cases::EVERY;
let kinds = [
    "cylinder_force", "cylinder_torque", "planar_couette", "planar_normal", "free_molecular_face_normal",
    "free_molecular_face_tangential", "free_molecular_circle_force", "free_molecular_circle_torque",
];
let ring = annulus(#{ across: 14, grading: 2.5 });
// A polygon that spins also pushes, so a torque needs short edges.
let round = annulus(#{ around: 192, across: 8 });
let results = sweep(cases::all(kinds), |row| {
    let flow = cases::solved(row, if row["case"].contains("torque") { round } else { ring });
    let resting = row.get("wall") == "resting";
    let force = if resting { flow.force_on("top", cases::direction(row)) } else { flow.force };
    // A mirror that slides or spins feels no force to compare with.
    let error = abs(force - row.value) / if row.value == 0 { 1 } else { abs(flow.force) };
    let slow = flow.mesh.cells > 100 && row.delta < 100 && !every;
    let estimate = if resting || row.value == 0 || slow { () } else { flow.error_estimate().total };
    #{ name: row.name, error: error, estimate: estimate, iterations: flow.iterations }
});
print(table(results, #{ columns: ["name", "error", "estimate", "iterations"], digits: 2 }));
for result in results {
    assert(result.error < 2e-3 && result.iterations <= if result.name.contains("cylinder") { 25 } else { 50 }, `${result}`);
    // Below the solver's tolerance there is nothing to estimate.
    assert(result.estimate == () || result.estimate + 1e-6 >= result.error / 3, `${result}`);
}
