// Random geometries and conditions converge, dissipate and are reciprocal.

let results = sweep(0..param("count", 24), |seed| {
    let state = 1 + 7919 * (seed + 1);
    let draws = [];
    for k in 0..40 {
        state = state * 48271 % 2147483647;
        draws.push(state / 2147483647);
    }
    let corners = 3 + floor(5 * draws[9]);
    let points = [];
    for k in 0..corners {
        let angle = 2 * PI * (k + 0.45 * draws[10 + k]) / corners;
        points.push([cos(angle), sin(angle)].map(|x| x * (0.4 + draws[20 + k])));
    }
    let body = if draws[1] < 0.3 { ellipse(#{ radii: [1.2, 0.3 + draws[2]] }).rotate(6 * draws[3]) } else { polygon(points) };
    let room = rect(#{ x: [-1.5 - draws[4], 2], y: [-1.5, 1.6 + draws[5]] }).name_side("cavity", |x, y| x < 2);
    let mesh = triangulate(room - body.named("body"), #{ size: 0.7, corner: 0.3, growth: 0.8, gap_cells: 1 });
    let setup = #{
        delta: if seed % 8 == 0 { 0 } else { 10^(6 * draws[6] - 2) },
        strouhal: if seed % 5 == 0 { 0 } else { 30 * 10^(-4 * draws[7]) },
        velocities: polar(#{ speeds: 8, directions: 16 }),
        tol: 1e-8,
        boundaries: #{
            body: wall(#{ accommodation: if draws[8] < 0.5 { 1 } else { draws[30] } }),
            cavity: wall(),
            right: [wall(), far_field(), symmetry()][seed % 3],
        },
    };
    let j = mode_matrix(mesh, setup, [#{ body: [1, 0] }, #{ body: wall(#{ rotation: 1 }) }]).force;
    let scale = sqrt(abs(j[0][0] * j[1][1]));
    assert(j[0][0].re < 0 && j[0][0].re * j[1][1].re > j[0][1].re^2, "the flow must dissipate");
    assert(abs(j[0][1] - j[1][0]) < 1e-5 * scale, "the matrix must be symmetric");
    abs(j[0][1] - j[1][0]) / scale
});
print(`largest asymmetry: ${format(results.reduce(|a, b| max(a, b), 0), 2)}`);
