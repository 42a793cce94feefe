// The scheme in space converges with every law and gas, and its shortcuts change no force.

fn block(x, y, z) { rect(#{ x: x, y: y }).extrude(z) }

let coarse = #{ size: 2, corner: 0.5, gap_cells: 0, growth: 1 };
let few = #{ velocities: polar(#{ speeds: 4, directions: 8 }), check_mesh: false };
let room = rect(#{ x: [0, 2], y: [0, 2] }).extrude([0, 3]);
let mesh = triangulate(room - block([-1, 1], [-1, 1], [1, 2]).named("plate"), coarse);
let walls = #{ plate: wall(#{ velocity: [0, 0, 1] }), left: symmetry(), bottom: symmetry(), right: wall(), top: wall(), floor: wall(), ceiling: wall() };

// Sweeps alone reach the same flow.
let thin = few + #{ delta: 1, strouhal: 0.5, tol: 1e-7, boundaries: walls };
assert_close(solve(mesh, thin + #{ method: "cis" }).force, solve(mesh, thin).force, 1e-6);

let facing = #{ right: symmetry(), top: symmetry() };
let slippery = #{ accommodation: 0.3 };
for changes in [
    [#{ delta: 0, strouhal: 0.1 }, #{}],
    [#{ delta: 0.05, strouhal: 0.01 }, facing],
    [#{ delta: 30, strouhal: 0 }, #{}],
    [#{ delta: 1000, strouhal: 1e-3 }, facing + #{ ceiling: open_space() }],
    [#{ delta: 10, strouhal: 0.1 }, #{ left: antisymmetry(), plate: wall(slippery + #{ velocity: [1, 0, 0] }), floor: wall(slippery) }],
    [#{ delta: 20, strouhal: 0.5, molecule: "hydrogen" }, #{}],
] {
    let setup = few + changes[0] + #{ boundaries: walls + changes[1] };
    let exact = solve(mesh, setup + #{ tol: 1e-8 });
    let early = solve(mesh, setup);
    print(`${changes[0]}: ${early.iterations} and ${exact.iterations} iterations`);
    assert(abs(early.force - exact.force) < 4e-6 * abs(exact.force.re));
    assert(exact.iterations <= 50);
}

// One mode of a large mesh takes a short collar if the gas outside bears little, and two take the full one.
let sky = block([0, 14], [0, 14], [0, 5]).named("sky").name_side("substrate", "floor").name_side("mirror", |x, y, z| x == 0 || y == 0);
let large = triangulate(sky - block([0, 10], [0, 10], [0.5, 1.5]).named("plate"), #{ size: 1.6, corner: 0.3, gap_cells: 0 });
assert(large.cells > 1000);
let open = few + #{ delta: 20, strouhal: 1e-3, boundaries: #{ plate: wall(), substrate: wall(), mirror: symmetry(), sky: open_space() } };
let modes = [#{ plate: [0, 0, 1] }, #{ plate: |x, y, z| [x / 10, y / 10, 0] }];
let both = mode_matrix(large, open, modes).force;
for k in 0..2 { assert_close(mode_matrix(large, open, [modes[k]]).force[0][0], both[k][k], 1e-3); }
