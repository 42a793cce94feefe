// SI units, against closed forms.
import "common" as common;
import "std/devices" as devices;

// A thin film tends to Reynolds' μ L³ / d³ per unit depth; slip and the ends fade as it thins.
let errors = [20, 80, 320].map(|length| {
    let device = devices::plate(#{ width: length, size: 0.5 });
    let flow = solve(device.mesh, #{ gas: "air", pressure: 1e5, frequency: 1e-4, length: 1e-4, boundaries: device.boundaries });
    abs(flow.damping / (18.523e-6 * length^3) - 1)
});
print(`Reynolds film: ${errors.map(|error| format(error, 2))}`);
assert(errors[2] < errors[1] / 3 && errors[1] < errors[0] / 3 && errors[2] < 0.02);

// In high vacuum the damping is that of free molecules, in proportion to the pressure.
let open = #{ gas: "argon", temperature: 350, frequency: 1e4, length: 2e-6, depth: 5e-5, boundaries: #{ inner: common::moving([1, 0]), outer: far_field() } };
let speed = sqrt(2 * 8.314462618 * 350 / 0.039948);
let ring = annulus(#{ around: 128, across: 2 });
for pressure in [0.01, 1] {
    let flow = solve(ring, open + #{ pressure: pressure });
    let damping = sqrt(PI) * (3 + PI / 2) * pressure * 2e-6 * 5e-5 / speed;
    assert_close(flow.damping, damping, 1e-3);
    assert_close(flow.newtons("inner", [1, 0]), -damping, 1e-3);
    assert_close(flow.quality_factor(1e-12), 1e-12 * 2 * PI * 1e4 / damping, 1e-3);
    assert_close(flow.delta, pressure * 2e-6 / (22.724e-6 * (350 / 300)^0.84 * speed));
    assert_close(flow.strouhal, 2 * PI * 1e4 * 2e-6 / speed);
    assert_close(flow.knudsen * flow.delta, sqrt(PI) / 2);
}
let spinning = solve(ring, open + #{ pressure: 1, boundaries: #{ inner: wall(#{ rotation: 1 }), outer: far_field() } });
assert_close(spinning.damping, 2 * sqrt(PI) * (2e-6)^3 * 5e-5 / speed, 2e-3);

// A sealed gap, squeezed slowly, is an isothermal spring of p A / d.
let gap = devices::gap(#{ velocity: [0, 1], cells: 8 });
let neon = gas(#{ molar_mass: 0.02018, viscosity: 3.18e-5 });
let sealed = solve(gap.mesh, #{ gas: neon, pressure: 1e4, frequency: 100, length: 1e-6, depth: 1e-3, boundaries: gap.boundaries });
assert_close(sealed.stiffness, 1e4 * 1e-3, 1e-5);
assert_close(sealed.added_mass, -10 / (2 * PI * 100)^2, 1e-5);
assert_close(sealed.frequency_shift(1), 100 * 10 / (2 * (2 * PI * 100)^2), 1e-5);

// With Pr = 1 the model is BGK, whose viscous slip coefficient is 1.016191.
let couette = devices::gap(#{ cells: 40 });
let slip = |prandtl| (-1 / solve(couette.mesh, #{ delta: 30, prandtl: prandtl, velocities: polar(#{ speeds: 8, directions: 48 }), boundaries: couette.boundaries }).force.re - 30) / 2;
assert_close(slip.call(1), 1.016191, 2e-4);
assert_close(slip.call(2 / 3), 1.018372, 2e-4);
