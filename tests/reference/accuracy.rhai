// Refinement to a target, from the default annulus.
import "cases" as cases;

let every = cases::EVERY;
let quick = ["cylinder_force (1, 0.1, 1.0)", "cylinder_force (1000, 1, 1.0)"];
let chosen = |row| row.delta >= 1 && (every || row.name in quick);
let count = 0;
for row in cases::all(["cylinder_force", "cylinder_torque"]).filter(chosen) {
    let motion = if row["case"] == "cylinder_torque" { #{ rotation: 1 } } else { #{ velocity: [1, 0] } };
    let start = timestamp();
    let flow = solve(annulus(), #{ delta: row.delta, strouhal: row.S, accuracy: 1e-4, boundaries: #{ inner: wall(motion), outer: wall() } });
    let error = abs(flow.force / row.value - 1);
    let estimate = flow.error_estimate().total;
    print(`${row.name}: error ${format(error, 2)}, estimate ${format(estimate, 2)}, ${flow.mesh.cells} cells, ${fixed(start.elapsed, 1)} s`);
    assert(error < 2e-4 && estimate <= 1e-4 && estimate >= error / 3);
    count += 1;
}
assert(count >= quick.len());
