// `accuracy` from drawings alone. The true error is taken from a solve that is twenty times stricter.
import "cases" as cases;
import "shapes" as shapes;

let target = 1e-3;
let quick = ["rounded (50, 0.02)", "perforated (40, 0.002)", "cavity (1000, 0.1)", "vented (10000.0, 0.003)", "rippled (5, 0.01)"];
let every = cases::EVERY;
let errors = [];
for drawing in shapes::all().filter(|drawing| every || drawing.name in quick) {
    let start = timestamp();
    let flow = solve(drawing.gas, drawing.setup);
    let seconds = start.elapsed;
    let exact = solve(drawing.gas, drawing.setup + #{ accuracy: target / 20 }).force;
    let error = max(abs(flow.force / exact - 1), abs(flow.force.re / exact.re - 1));
    print(`${drawing.name}: error ${format(error, 2)}, estimate ${format(flow.error, 2)}, ${flow.mesh.cells} cells, ${flow.velocities.count} velocities, ${fixed(seconds, 1)} s`);
    assert(flow.error <= target && error <= 3 * target);
    assert(flow.mesh.cells <= 2500 || !drawing.name.starts_with("wide plate"));
    errors.push(error);
}
assert(errors.len() >= quick.len() && errors.filter(|error| error > target).len() <= errors.len() / 15);
