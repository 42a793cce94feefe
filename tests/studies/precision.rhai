// A solve to an accuracy sweeps prisms in single precision, but only where the force bears that.
fn block(x, y, z) { rect(#{ x: x, y: y }).extrude(z) }
let room = block([0, 4], [0, 3], [0, 3]).named("box").name_side("odd", |x, y, z| x == 0).name_side("even", |x, y, z| y == 0);
let gas = room - block([-2, 2], [-1, 1], [1, 2]).named("body");

// A thin gas; one so dense that rounding would be most of its damping; and drives beyond the range of single precision.
for row in [[0.1, 0.1, 1], [1e4, 1e-4, 1], [1, 0.1, 1e-30], [1, 0.1, 1e30]] {
    let walls = #{ body: wall(#{ velocity: [row[2], 0, 0] }), box: wall(), odd: antisymmetry(), even: symmetry() };
    let setup = #{ delta: row[0], strouhal: row[1], boundaries: walls, check_mesh: false };
    let rough = solve(gas, setup + #{ accuracy: 0.05 });
    let rule = rough.velocities;
    let velocities = polar(#{ speeds: rule.speeds, axial: rule.axial, directions: rule.directions });
    let exact = solve(rough.mesh, setup + #{ velocities: velocities });
    assert(abs(rough.force.re / exact.force.re - 1) < 0.1 * rough.error, `${row}: ${rough.force} against ${exact.force}`);
}
