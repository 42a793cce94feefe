// Bodies that mirror planes and periodic sides cut.
import "common" as common;

let gas = #{ delta: 3, strouhal: 0.5, check_mesh: false, velocities: polar(#{ speeds: 4, directions: 8 }) };
let room = rect(#{ x: [0, 4], y: [0, 4] });

// A quarter, between planes of either kind.
let quarter = ffd(triangulate(room - circle(#{}).named("body"), #{ size: 0.6 }), #{ boundary: "body", points: 2, max_move: 3 });
for planes in [[antisymmetry(), symmetry(), [1, 0]], [symmetry(), antisymmetry(), [0, 1]]] {
    let sides = #{ left: planes[0], bottom: planes[1], body: common::moving(planes[2]), right: wall(), top: wall() };
    assert(check_gradient(quarter, |shape| solve(shape, gas + #{ boundaries: sides }).force.re).rel_error < 1e-5);
}

// Stretched to three times its length, it has passed most of the nodes on its plane.
let long = quarter;
for step in 1..=8 {
    let moves = quarter.control_points.reduce(|all, point| all + [step * point[0] / 4, 0], []);
    long = long.with_variables(moves).remesh();
}
assert_close(long.remesh(2).mesh.area, 16 - 3 * (16 - quarter.mesh.area), 1e-6);

// A bar through a periodic cell. The mesh knows its sides, or is told of them.
let bar = polygon([[-1, 1.5], [1, 1.5], [1.5, 1], [3, 1.5], [5, 1.5], [5, 2.5], [-1, 2.5]]).named("body");
let pairs = [["left", "right"]];
let cell = gas + #{ boundaries: #{ left: periodic("right"), body: common::moving([1, 0]), top: wall(), bottom: wall() } };
let drag = |shape| solve(shape, cell).force.re;
let tied = common::bent(ffd(triangulate(room - bar, #{ size: 0.8, corner: 1, periodic: pairs }), #{ boundary: "body", points: 2 }), 0.1);
for design in [tied, tied.remesh(), load_design(save_design("tied.json", tied))] {
    assert(check_gradient(design, drag).rel_error < 1e-5);
}
let strip = rectangle(#{ width: 4, height: 2, nx: 4, ny: 3 });
let film = gas + #{ boundaries: #{ left: periodic("right"), bottom: common::moving([1, 0]), top: wall() } };
let lattice = #{ boundary: "bottom", points: [3, 2] };
common::fails(|| check_gradient(ffd(strip, lattice), |shape| solve(shape, film).force.re), "would move the periodic sides");
assert(check_gradient(common::bent(ffd(strip, lattice + #{ periodic: pairs }), 0.1), |shape| solve(shape, film).force.re).rel_error < 1e-5);
common::fails(|| ffd(strip, lattice + #{ periodic: [["left", "top"]] }), "do not match");
