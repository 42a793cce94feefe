// Fitted collisions, and the wall with a normal accommodation, in plane gaps.
import "std/devices" as devices;
import "cases" as cases;
import "boltzmann_values" as values;

fn records(rows, velocity) {
    rows.map(|row| #{
        setup: #{ delta: row[0], strouhal: row[1], collisions: "fitted" }, velocity: velocity,
        surface: #{ accommodation: row[2], normal_accommodation: row[3] },
        boltzmann: row[4], space: complex(row[5], row[6]), plane: complex(row[7], row[8]),
        name: `${velocity} at ${row.extract(0, 4)}`,
    })
}

fn miss(force, truth) { max(abs(force / truth - 1), abs(force.re / truth.re - 1)) }

fn judge(title, rows, limit, error_of) {
    let errors = sweep(rows, error_of);
    print(`${title}: ${rows.len()} within ${format(max(errors), 2)}`);
    for (row, k) in rows { assert(errors[k] < limit, `${title}, ${row.name}: ${errors[k]}`); }
}

let gaps = records(values::SLIDING, [1, 0]) + records(values::SQUEEZING, [0, 1]);
judge("gaps in the plane", gaps, 1e-3, |row| {
    let gap = devices::gap(row.surface + #{ velocity: row.velocity });
    miss(solve(gap.mesh, row.setup + #{ boundaries: gap.boundaries, accuracy: 5e-4 }).force, row.plane)
});

// A column between mirrors.
let column = rect(#{ x: [0, 1], y: [0, 1] }).name_side("ends", "left").name_side("ends", "right").name_side("sides", "bottom").name_side("sides", "top");
let column = column.extrude([0, 1]).name_side("piston", "floor").name_side("lid", "ceiling");
judge("gaps in space", gaps.filter(|row, k| k % (if cases::EVERY { 3 } else { 19 }) == 0), 3e-3, |row| {
    let boundaries = #{
        piston: wall(row.surface + #{ velocity: [row.velocity[0], 0, row.velocity[1]] }), lid: wall(row.surface),
        ends: if row.velocity[0] == 0 { symmetry() } else { antisymmetry() }, sides: symmetry(),
    };
    miss(solve(column, row.setup + #{ boundaries: boundaries, accuracy: 2e-3 }).force, row.space)
});

// Half a wave of a wall, so long that the film flows as in a channel and has no edge. By Reynolds's
// equation the force is then −length / (2 k² U), where U is the channel's mean velocity.
let films = records(values::FLOWING, [0, 1]).filter(|row| cases::EVERY || row.setup.delta >= 1);
let flow_rate = |row| {
    let length = 2000 / min(row.setup.delta, 3);
    let k = PI / length;
    let boundaries = #{ bottom: wall(row.surface + #{ velocity: |x, y| [0, cos(k * x)] }), top: wall(row.surface), left: symmetry(), right: symmetry() };
    let film = rectangle(#{ width: length, nx: 8, ny: 16, grading: [0, 2.5] });
    let velocities = polar(#{ speeds: 8, directions: if row.setup.delta < 1 { 128 } else { 64 } });
    -length / (2 * k^2 * solve(film, row.setup + #{ boundaries: boundaries, velocities: velocities }).force.re)
};
judge("wide films", films, 1e-3, |row| abs(flow_rate.call(row) / row.plane.re - 1));
let diffuse = films.filter(|row| row.surface.accommodation == 1 && row.setup.delta >= 0.3);
judge("wide films against Boltzmann's equation", diffuse, 0.01, |row| abs(flow_rate.call(row) / row.boltzmann - 1));

let mesh = annulus(#{ around: 32, across: 8 });
for delta in [0.1, 1, 10, 100, 1000] {
    let setup = #{ delta: delta, strouhal: 1, check_mesh: false, boundaries: #{ inner: wall(#{ velocity: [1, 0] }), outer: wall() } };
    let counts = ["shakhov", "fitted"].map(|model| solve(mesh, setup + #{ collisions: model }).iterations);
    assert(counts[1] <= counts[0] + 2, `${counts} iterations at ${delta}`);
}

// Gradients in the conditions and in the wall; `random_gradients.rhai` has those in the shape.
let block = rect(#{ x: [0, 4], y: [0, 4] }).extrude([0, 3]).named("outer") - rect(#{ x: [1, 3], y: [1, 2.5] }).extrude([1, 2]).named("inner");
for both in [[annulus(#{ around: 16, across: 4 }), [1, 0]], [triangulate(block, #{ size: 3, corner: 1, gap_cells: 0 }), [1, 0, 0.5]]] {
    let force = |p| solve(both[0], #{
        delta: p.delta, strouhal: 0.5, molecule: "air", collisions: "fitted", tol: 1e-9, check_mesh: false, velocities: polar(#{ speeds: 4, directions: 8 }),
        boundaries: #{ inner: wall(#{ velocity: both[1], accommodation: 0.8, normal_accommodation: p.normal }), outer: wall() },
    }).force.re;
    assert(check_gradient(parameters(#{ delta: [3, 5, 4], normal: [0.4, 0.8, 0.6] }), force).rel_error < 1e-5);
}

// The scattering wall is reciprocal on curves too, and a sealed gas keeps its mass.
let surface = #{ accommodation: 0.7, normal_accommodation: 0.4 };
let ring = annulus(#{ around: 14, across: 4 });
let moved = |name, velocity| {
    let boundaries = #{ inner: wall(surface), outer: wall(surface) };
    boundaries[name] = wall(surface + #{ velocity: velocity });
    solve(ring, #{ delta: 2, strouhal: 0.7, molecule: "air", collisions: "fitted", tol: 1e-11, check_mesh: false, boundaries: boundaries })
};
let swirl = |x, y| [0.3 * y * y, 1 + x];
let flow = moved.call("inner", [1, 0.5]);
assert_close(flow.force_on("outer", swirl), moved.call("outer", swirl).force_on("inner", [1, 0.5]), 1e-8);
let breathing = moved.call("inner", |x, y| [x, y]);
assert_close(I * 0.7 * breathing.mean.density * ring.area, 2 * ring.body_area("inner"), 1e-8);
