// The table of the optimised cylinder.

import "optimisations" as optimisations;
import "std/constraints" as constraints;
import "std/devices" as devices;

let device = devices::cylinder(#{});
let options = #{ constraints: [constraints::keep_area(device.mesh, "inner")] };
export let items = optimisations::run("cylinder", device, 1, [[1, 33.1], [10, 62.8], [100, 84.0]], options);
