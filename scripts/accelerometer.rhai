// Reshapes the shuttle of the paper's accelerometer, under the paper's constraints.

import "std/constraints" as constraints;
import "std/devices" as devices;
import "std/objectives" as objectives;
import "std/studies" as studies;

let device = devices::accelerometer(#{ fillet: 0.1, size: param("size", 0.3) });
let setup = #{ delta: param("delta", 10), strouhal: 0.1, boundaries: device.boundaries };

let best = optimize(ffd(device.mesh, device.lattice), #{
    objective: objectives::amplitude(setup),
    constraints: [constraints::keep_area(device.mesh, "shuttle"), constraints::curvature(0.4)],
    algorithm: param("algorithm", "slsqp"),
    max_evaluations: param("evaluations", 30),
    tol: 1e-4,
});

let result = studies::reduction(device.mesh, best.mesh, setup);
let fresh = 100 * (1 - sqrt(best.fresh_objective) / abs(result.before));
print(`force:     ${format(result.before, 4)} at first, ${format(result.after, 4)} after ${best.evaluations} evaluations (${best.status})`);
print(`reduction: ${fixed(result.percent, 1)} %, and ${fixed(fresh, 1)} % on a fresh, finer mesh`);

save_design("accelerometer.json", best.design);
write_outline("accelerometer.dxf", best.mesh, "shuttle");
plot_mesh("accelerometer_mesh.png", best.mesh);
plot_design("accelerometer_shape.png", best.design);
plot_field("accelerometer_pressure.png", solve(best.mesh, setup), "pressure");
