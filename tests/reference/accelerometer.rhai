// A whole comb accelerometer in open air: a mass with 24 × 8 holes and 44 fingers, on four springs.
// At 0.1 Pa it must meet the value from test molecules. It takes minutes; the benchmark runs it too.
import "cases" as cases;

let is_whole = param("whole", false);
let pressure = param("pressure", 0.1);

// In µm. One quadrant is drawn, and mirrored into the other three.
fn layer(quadrant, bottom) {
    for axis in ["x", "y"] { quadrant += quadrant.mirror(axis); }
    quadrant.extrude([bottom, 12])
}
fn bar(x, y) { rect(#{ x: x, y: y }) }
fn row(shape, count) { shape.repeat(count, [10, 0]) }

let body = bar([0, 120], [0, 40]) + row(bar([3.5, 6.5], [40, 90]), 11) - row(bar([2.5, 7.5], [2.5, 7.5]).repeat(4, [0, 10]), 12);
let fixed_parts = layer(row(bar([-1.5, 1.5], [45, 95]), 12), 2) + layer(bar([0, 111.5], [95, 105]) + bar([114, 124], [140, 150]), 0);
let plan = bar([-140, 140], [-165, 165]).named("sky");

// A spring bends as a beam that is clamped at its anchor and guided at the mass.
let bending = |x, y, z| {
    let along = (140 - abs(y)) / 100;
    [3 * along^2 - 2 * along^3, 0, 0]
};
let boundaries = #{ mass: wall(#{ velocity: [1, 0, 0] }), springs: wall(#{ velocity: bending }), stator: wall(), substrate: wall(), sky: open_space() };
if !is_whole {
    plan = plan & bar([0, 999], [0, 999]).name_side("odd", "left").name_side("even", "bottom");
    boundaries += #{ odd: antisymmetry(), even: symmetry() };
}
let room = plan.extrude([0, 40]).name_side("substrate", "floor").name_side("sky", "ceiling");
let gas = room - layer(body, 2).named("mass") - layer(bar([118, 120], [40, 140]), 2).named("springs") - fixed_parts.named("stator");

let flow = solve(gas, #{ gas: "air", pressure: pressure, frequency: 7e4, length: 1e-6, accuracy: 0.02, collisions: param("collisions", "shakhov"), boundaries: boundaries });
let copies = if is_whole { 1 } else { 4 };
let error = if pressure <= 0.1 { cases::miss_in_vacuum("accelerometer", copies * flow.force) };
print(`damping: ${copies * flow.damping}, estimate: ${flow.error}, cells: ${flow.mesh.cells}, iterations: ${flow.iterations}`);
if error != () { print(`error: ${error}`); }
assert(max(error ?? 0, flow.error) <= 0.02);
