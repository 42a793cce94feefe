// The force in open gas is the same where open_space() cuts through the viscous layer.
let blade = rect(#{ x: [0, 60], y: [0, 0.5] }).named("blade");
let air = #{ pressure: 1e5, frequency: 1e6, length: 1e-6, depth: 1, accuracy: 0.01,
    boundaries: #{ blade: wall(#{ velocity: [1, 0] }), odd: antisymmetry(), even: symmetry(), sky: open_space() } };
let force = |margin| {
    let room = rect(#{ x: [0, 60 + margin], y: [0, 0.5 + margin] }).named("sky");
    solve(room.name_side("odd", |x, y| x == 0).name_side("even", |x, y| y == 0) - blade, air).force
};
let far = force.call(30);
for margin in [0.5, 2] { assert_close(force.call(margin), far, 0.01); }
