// Every module of the standard library.
import "common" as common;
import "std/constraints" as constraints;
import "std/devices" as devices;
import "std/objectives" as objectives;
import "std/options" as options;
import "std/ranges" as ranges;
import "std/studies" as studies;

assert(ranges::linear(1, 2, 3) == [1, 1.5, 2] && ranges::linear(4, 9, 1) == [4]);
assert(ranges::logarithmic(0.1, 1000, 5) == [0.1, 1, 10, 100, 1000]);
assert(ranges::grid(#{ a: [1, 2], b: ["x"] }) == [#{ a: 1, b: "x" }, #{ a: 2, b: "x" }]);
assert(ranges::sum([1, 2.5, I]) == 3.5 + I);
assert(options::with_defaults(#{ a: 2 }, #{ a: 1, b: 3 }) == #{ a: 2, b: 3 });
common::fails(|| devices::plate(#{ widht: 3 }), "did you mean `width`");

let mesh = common::ring();
let setup = common::cylinder(10);
let force = solve(mesh, setup).force;
let terms = [objectives::amplitude(setup), objectives::relative(objectives::damping(setup), mesh)];
assert_close(objectives::damping(setup).call(mesh), -force.re);
assert_close(objectives::weighted(terms, [2, 3]).call(mesh), 2 * abs2(force) + 3);

let larger = annulus(#{ inner: 2, around: 16, across: 4 }).translate([0.5, 0]);
assert_close(constraints::keep_area(mesh, "inner").call(larger), -3 * PI);
assert_close(constraints::keep_centroid(mesh, "inner", 0.1).call(larger)[0], 0.4);
assert(constraints::max_size("inner", [5, 3]).call(larger).map(|excess| excess > 0) == [false, true]);
assert(constraints::curvature(0.4).call(ffd(mesh, common::lattice()).mesh).all(|excess| excess == -0.4));

assert_close(devices::cylinder(#{}).mesh.area, 15 * PI);
assert_close(devices::accelerometer(#{}).mesh.body_area("shuttle"), 15 * 3.9 / 2.6^2);
assert_close(devices::plate(#{ width: 4, thickness: 0.5 }).mesh.body_area("plate"), 2);
assert_close(devices::comb_cell(#{}).mesh.area, 24 * 6 - 2 * 24);
assert(devices::gap(#{ cells: 7 }).mesh.cells == 7);

assert(studies::forces(mesh, setup, [#{ delta: 1 }, #{ delta: 10 }])[1].force == force);
let levels = studies::refinement(mesh, setup, 2);
assert(levels[2].cells == 16 * mesh.cells && levels[2].change < levels[1].change / 3);
assert_close(studies::reduction(mesh, mesh.scale(2), setup + #{ delta: 0, strouhal: 0 }).percent, -100);
let vacuum = studies::against_pressure(mesh, #{ frequency: 1e5, length: 1e-6, boundaries: setup.boundaries }, [0.1, 1], 1e-9);
assert_close(vacuum[0].quality_factor / vacuum[1].quality_factor, 10, 1e-3);
