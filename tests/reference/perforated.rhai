// The perforated study against a direct solve, in air at one atmosphere.
import "std/perforated" as perforated;

let plate = #{ holes: param("holes", [8, 8]), pitch: 10, hole: param("hole", 5.0), thickness: 6, gap: 2 };
let setup = #{ gas: "air", pressure: 101325, frequency: 2e4, length: 1e-6 };

let start = timestamp();
let quarter = perforated::quarter(plate);
let flow = solve(quarter.solid, setup + #{ boundaries: quarter.boundaries, accuracy: 0.02 });
let direct = 4 * flow.damping;
print(`direct: ${format(direct, 4)} N s/m, estimate ${format(flow.error, 2)}, ${flow.mesh.cells} prisms, ${flow.iterations} iterations, ${fixed(start.elapsed, 0)} s`);
assert(flow.error <= 0.02 && flow.iterations <= 40);

let start = timestamp();
let study = perforated::damping(setup, plate + #{ strips: [2, 4, 8] });
let miss = max(abs(study.damping / direct - 1), abs(study.force / (4 * flow.force) - 1));
print(`study:  ${format(study.damping, 4)} N s/m, estimate ${format(study.error, 2)}, off by ${format(miss, 2)}, ${fixed(start.elapsed, 0)} s`);
assert(miss <= min(0.03, study.error + flow.error));
