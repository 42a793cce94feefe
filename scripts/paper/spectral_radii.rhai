// The spectral radius of CIS and GSIS against the rarefaction.

import "common" as common;
import "std/ranges" as ranges;

let grid = ranges::grid(#{ strouhal: [0.01, 1], delta: ranges::logarithmic(0.1, 1000, 41) });
let rows = grid.map(|point| point + #{ cis: spectral_radius(point + #{ method: "cis" }), gsis: spectral_radius(point) });

let decades = rows.filter(|row| row.delta in [0.1, 1, 10, 100, 1000]);
export let items = common::show("spectral_radii", "Spectral radii", decades, ["delta", "strouhal", "cis", "gsis"]) + [#{
    picture: plot("spectral_radii.png", rows, #{ x: "delta", y: ["cis", "gsis"], by: "strouhal", log: "xy", x_label: "δ", y_label: "spectral radius" }),
}];
