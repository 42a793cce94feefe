// Adjoint gradients against central differences.
import "common" as common;

fn check(name, design, limit, f) {
    let result = check_gradient(design, f);
    print(`${name}: ${format(result.rel_error, 2)}`);
    assert(result.rel_error <= limit && result.differences.some(|slope| slope != 0), name);
}

let rule = #{ velocities: polar(#{ speeds: 8, directions: 16 }) };
let design = common::bent(ffd(common::ring(), common::lattice()), 0.15);
for delta in [0, 1, 10, 100] {
    let setup = common::cylinder(delta) + rule;
    check(`force at delta ${delta}`, design, 1e-5, |shape| abs2(solve(shape, setup).force));
    check(`mixed at delta ${delta}`, design, 1e-5, |shape| {
        let flow = solve(shape, setup);
        let other = solve(shape, setup + #{ strouhal: 0.3 });
        ln(abs(flow.force / other.force)) + flow.force_on("outer", [1, 0.5]).im * sqrt(shape.body_area("inner"))
    });
}

let setup = common::cylinder(3) + rule;
let driven = |motion| setup + #{ boundaries: #{ inner: wall(motion), outer: wall() } };
let rotating = driven.call(#{ rotation: 1, about: [0.2, 0.1] });
let bending = driven.call(#{ velocity: |x, y| [y * I, 1 + x^2] });
let maxwell = driven.call(#{ velocity: [1, 0.3], rotation: 0.5, accommodation: 0.8 });
check("torque", design, 1e-5, |shape| abs(solve(shape, rotating).force));
check("mode shape", design, 1e-5, |shape| solve(shape, bending).power.re);
check("accommodation", design, 1e-4, |shape| abs(solve(shape, maxwell).force));
check("torque of another motion", design, 1e-4, |shape| solve(shape, maxwell).torque_on("inner", [1, 0]).im);
check("order 1", design, 1e-5, |shape| abs(solve(shape, setup + #{ order: 1 }).force));
check("steady", design, 1e-5, |shape| solve(shape, setup + #{ strouhal: 0 }).force.re);
check("turned speeds", design, 1e-5, |shape| abs(solve(shape, setup + #{ delta: 0.1, velocities: polar(#{ speeds: 12, directions: 16, turn: 0.3 }) }).force));
let stream = setup + #{ boundaries: #{ inner: wall(), outer: far_field(#{ velocity: [1, 0], temperature: 0.5 }) } };
check("far field", design, 1e-5, |shape| abs(solve(shape, stream).force_on("inner", [1, 0])));
let resonator = rule + #{ pressure: 1e4, frequency: 1e6, length: 2e-6, boundaries: setup.boundaries };
check("quality factor", design, 1e-5, |shape| solve(shape, resonator).quality_factor(1e-8 * shape.body_area("inner")));
check("modes", design, 1e-5, |shape| mode_matrix(shape, setup, [#{ inner: [1, 0] }, #{ inner: [0, 1] }]).damping[0][1]);
check("measures", design, 1e-7, |shape| {
    let moments = shape.second_moments("inner");
    let centre = shape.centroid("inner");
    shape.perimeter("inner") * moments.xx / moments.yy + moments.xy + centre[0] * centre[1] + shape.extent("inner").width + shape.area + shape.second_differences[1]
});
check("a remeshed design", design.remesh(), 1e-5, |shape| abs(solve(shape, setup).force));

// A body that stands on a symmetry plane, between periodic sides.
let bump = rect(#{ x: [-2, 2], y: [0, 2] }) - polygon([[-0.7, 0], [0.8, 0], [0.5, 0.6], [-0.3, 0.8]]).named("inner");
let mesh = triangulate(bump, #{ size: 0.6, corner: 0.5, growth: 0.8, gap_cells: 0, periodic: [["left", "right"]] });
let cut = setup + #{ boundaries: #{ inner: common::moving([1, 0]), bottom: symmetry(), top: wall(), left: periodic("right") } };
let halved = common::bent(ffd(mesh, #{ boundary: "inner", points: [3, 2] }), 0.05);
check("symmetry plane", halved, 1e-4, |shape| abs(solve(shape, cut).force) / shape.body_area("inner"));
assert(halved.mesh.extent("bottom").height == 0);
