// The table of the optimised accelerometer. Its stators and far field are our assumption.

import "optimisations" as optimisations;
import "std/constraints" as constraints;
import "std/devices" as devices;

let device = devices::accelerometer(#{ fillet: 0.1 });
let limits = [constraints::keep_area(device.mesh, "shuttle"), constraints::curvature(0.4)];
let options = #{ constraints: limits, algorithm: "slsqp", tol: 1e-4 };
export let items = optimisations::run("accelerometer", device, 0.1, [[1, 35.5], [10, 44.3], [100, 52.6]], options);
