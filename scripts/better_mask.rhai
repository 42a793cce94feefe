// From a GDSII mask to a better one: a plate over a substrate gets a higher Q, under design rules.

import "std/constraints" as constraints;

// In µm. Layer 1 is the plate, and layer 2 the frame round it; both are symmetric in x and in y.
let square = |half| rect(#{ x: [-half, half], y: [-half, half] });
let plate = read_layout(write_layout("plate.gds", square.call(12), #{ layer: 1 }), #{ layer: 1 });
let frame = read_layout(write_layout("frame.gds", square.call(40) - square.call(20), #{ layer: 2 }), #{ layer: 2 });
let rules = #{ width: param("width", 6), gap: param("gap", 3) };

// A quarter of the gas. The plate is 2 µm thick, 2 µm above the substrate.
let room = rect(#{ x: [0, 30], y: [0, 30] }).extrude([0, 16]).named("sky")
    .name_side("substrate", |x, y, z| z == 0).name_side("mirror", |x, y, z| x == 0 || y == 0);
let gas = room - plate.extrude([2, 4]).named("plate") - frame.extrude([0, 4]).named("frame");
let mesh = triangulate(gas, #{ size: param("size", 3), corner: 0.5, gap_cells: 1 });
let sky = if param("sealed", false) { wall() } else { open_space() };
let setup = #{
    gas: "air", pressure: param("pressure", 3e4), frequency: 2e5, length: 1e-6,
    boundaries: #{ plate: wall(#{ velocity: [0, 0, 1] }), substrate: wall(), frame: wall(), mirror: symmetry(), sky: sky },
};
let quality = |shape| solve(shape, setup).quality_factor(shape.mass("plate", #{ length: 1e-6 }));

// The same mass keeps the frequency. The lattice spans the whole plate, so the mirrors stay true.
let design = ffd(mesh, #{ boundary: "plate", x: [-12, 12], y: [-12, 12], points: 5, mirror: "xy", max_move: 10 });
let area = mesh.body_area("plate");
let best = optimize(design, #{
    objective: |shape| -quality.call(shape),
    equalities: [|shape| shape.body_area("plate") - area],
    constraints: [constraints::min_width("plate", rules.width), constraints::min_gap("plate", ["plate", "frame"], rules.gap)],
    max_evaluations: param("evaluations", 12),
});

let before = quality.call(design.remesh(2).mesh);
print(`Q on ${mesh.cells} prisms: from ${fixed(-best.history[0], 2)} to ${fixed(-best.objective, 2)}`);
print(`Q on fresh meshes: from ${fixed(before, 2)} to ${fixed(-best.fresh_objective, 2)}`);
print(`least width ${fixed(best.mesh.min_width("plate"), 3)} µm, least gap ${fixed(best.mesh.min_gap("plate", ["plate", "frame"]), 3)} µm`);

let quarter = polygon(best.mesh.outline("plate") + [[0, 0]]);
let half = quarter + quarter.mirror("x");
write_layout("better.gds", half + half.mirror("y"), #{ layer: 1 });
plot_design("better.png", best.design);
