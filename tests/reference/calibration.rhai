// `flow.error` against the true error, on devices that are drawn at random. The truth is a solve with
// a wide margin that aims eight times lower in the plane, and four times in space. It also aims below
// the estimate, or it might keep the same velocities and so hide their error.
import "drawn_at_random" as devices;

let first = param("seed", 21000);
let counts = #{ plane: param("planar", 200), space: param("spatial", 60) };

let cases = [];
for dimension in ["plane", "space"] {
    for seed in first..first + counts[dimension] { cases.push(#{ dimension: dimension, seed: seed }); }
}
let rows = sweep(cases, |row| {
    let is_planar = row.dimension == "plane";
    let device = if is_planar { devices::planar(row.seed) } else { devices::spatial(row.seed) };
    let flow = solve(device.gas, device.setup);
    let lower = if is_planar { #{ times: 8, least: 2e-5 } } else { #{ times: 4, least: 5e-4 } };
    let aim = min(device.setup.accuracy / lower.times, max(2 * flow.error / lower.times, lower.least));
    let truth = solve(device.wide, device.setup + #{ accuracy: aim, max_cells: 12000 });
    let error = max(abs(flow.force / truth.force - 1), abs(flow.force.re / truth.force.re - 1));
    row + #{ device: device.name, error: error, estimate: flow.error, doubt: truth.error, warned: flow.error > device.setup.accuracy }
}, #{ checkpoint: "calibration.jsonl" });

write_csv("calibration.csv", rows);
let verdicts = [];
for dimension in ["plane", "space"].filter(|dimension| counts[dimension] > 0) {
    let quiet = rows.filter(|row| row.dimension == dimension && !row.warned);
    let ratios = quiet.map(|row| row.error / row.estimate);
    ratios.sort();
    verdicts.push(#{
        dimension: dimension,
        devices: counts[dimension],
        warned: counts[dimension] - quiet.len(),
        within: ratios.filter(|ratio| ratio <= 1).len() / quiet.len(),
        worst: ratios[-1],
        median_margin: 1 / ratios[floor(ratios.len() / 2)],
    });
}
print(table(verdicts, #{ columns: ["dimension", "devices", "warned", "within", "worst", "median_margin"], digits: 3 }));

let line = [1e-5, 3e-2].map(|size| #{ dimension: "equal", estimate: size, error: size });
plot("calibration.png", rows + line, #{ x: "estimate", y: "error", by: "dimension", log: "xy", style: counts.values().filter(|count| count > 0).map(|count| "points") + ["line"], x_label: "flow.error", y_label: "true error" });
for verdict in verdicts {
    assert(verdict.within >= 0.9 && verdict.worst <= 2 && verdict.warned <= 0.05 * verdict.devices && verdict.median_margin <= 4, `${verdict}`);
}
