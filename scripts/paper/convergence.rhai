// The cylinder: iterations of CIS and GSIS, and the continuum limit on cells far above the mean free path.

import "common" as common;

let device = common::fine_cylinder(param("coarse", 1));
let small = common::fine_cylinder(4);
let limit = param("cis_limit", if common::full() { 100000 } else { 5000 });
let cis_options = common::fv() + #{ method: "cis", max_iterations: limit, keep_unconverged: true };

let rows = [];
let profiles = [];
for point in [[1, 1], [10, 1], [100, 1], [1000, 1e-5]] {
    let setup = common::conditions(device, point[0], point[1]);
    let flows = #{
        fv: solve(device.mesh, setup + common::fv()),
        dg: solve(annulus(), setup),
        cis: solve(small.mesh, setup + cis_options),
    };
    rows.push(#{
        delta: point[0], strouhal: point[1], dg: flows.dg.force, fv: flows.fv.force, gsis_iterations: flows.fv.iterations,
        cis: flows.cis.force, cis_iterations: flows.cis.iterations,
    });
    if point[0] == 1000 {
        for name in flows.keys() {
            profiles += flows[name].adjoint().along_line([0, 1], [0, 4]).map(|row| row + #{ solver: name });
        }
    }
}

let columns = ["delta", "strouhal", "dg", "fv", "gsis_iterations", "cis", "cis_iterations"];
export let items = common::show("convergence", "Force and iterations on the cylinder", rows, columns) + [
    `CIS runs on ${small.mesh.cells} cells, for at most ${limit} iterations; GSIS on ${device.mesh.cells}.`,
    #{
        picture: plot("continuum.png", profiles, #{ x: "y", y: "ux", by: "solver", part: "re", y_label: "adjoint Re ux" }),
        caption: "At δ = 1000, GSIS meets the continuum flow and CIS does not.",
    },
];
