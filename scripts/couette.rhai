// Oscillatory Couette flow: the shear wave between a sliding wall and a resting one.

import "std/devices" as devices;

let device = devices::gap(#{ accommodation: param("accommodation", 1), cells: param("cells", 24) });
let setup = #{ strouhal: param("strouhal", 1), boundaries: device.boundaries };
let flows = sweep(param("deltas", [0.1, 1, 10, 100]), |delta| solve(device.mesh, setup + #{ delta: delta }));

let rows = flows.map(|flow| #{ delta: flow.delta, moving: flow.force, resting: flow.force_on("top", [1, 0]) });
print(table(rows, #{ digits: 5 }));

let profile = |flow| {
    let points = flow.along_line([0.5, 0], [0.5, 1]);
    #{ x: points.map(|point| point.y), y: points.map(|point| abs(point.ux)), label: `δ = ${format(flow.delta)}` }
};
plot("couette.png", flows.map(profile), #{ x_label: "distance from the sliding wall", y_label: "velocity amplitude" });
