// Small problems that the studies share.

fn ring() { annulus(#{ around: 16, across: 4 }) }

fn moving(velocity) { wall(#{ velocity: velocity }) }

fn cylinder(delta) {
    #{ delta: delta, strouhal: 1, boundaries: #{ inner: moving([1, 0]), outer: wall() } }
}

fn lattice() { #{ boundary: "inner", x: [-1.5, 1.5], y: [-1.5, 1.5], points: [3, 3], max_move: 1 } }

// A design away from its symmetric start.
fn bent(design, size) { design.with_variables(design.variables.map(|x, k| size * sin(3 * k + 1))) }

// A body that is neither round nor central, in a box.
fn lopsided() {
    let body = ellipse(#{ radii: [0.9, 0.5], center: [0.3, -0.2] }).rotate(0.4).named("inner");
    triangulate(rect(#{ x: [-2, 2.5], y: [-2, 1.5] }).named("outer") - body, #{ size: 0.8, growth: 0.9, gap_cells: 0 })
}

fn total(rows, term) { rows.reduce(|sum, row| sum + term.call(row), 0) }

fn fails(action, text) {
    let message = "no error";
    try { action.call(); } catch (error) { message = `${error}`; }
    assert(message.contains(text), `expected an error with "${text}", and got: ${message}`);
}

// A function that gives the next number between 0 and 1, by Park and Miller's recurrence.
fn generator(seed) {
    let state = 1 + 7919 * (seed + 1);
    || {
        for round in 0..3 { state = state * 48271 % 2147483647; }
        state / 2147483647
    }
}
