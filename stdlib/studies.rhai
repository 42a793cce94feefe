// Common studies. Those that give rows suit table, write_csv and plot.

/// studies::forces(mesh, setup, cases) -> array
/// Solves `setup + case` for each case, and adds `force` and `iterations` to the case's map.
/// > import "std/studies" as studies;
/// > print(table(studies::forces(mesh, setup, [#{ delta: 1 }, #{ delta: 100 }])))
fn forces(mesh, setup, cases) {
    sweep(cases, |changes| {
        let flow = solve(mesh, setup + changes);
        changes + #{ force: flow.force, iterations: flow.iterations }
    })
}

/// studies::against_pressure(mesh, setup, pressures, mass) -> array
/// For a setup in SI units, rows of `pressure`, `knudsen`, `damping`, `stiffness`,
/// `quality_factor` and `frequency_shift`.
/// > import "std/studies" as studies;
/// > let resonator = #{ frequency: 1e5, length: 2e-6, depth: 1e-4, boundaries: setup.boundaries };
/// > print(table(studies::against_pressure(mesh, resonator, [1e3, 1e5], 3e-12)))
fn against_pressure(mesh, setup, pressures, mass) {
    sweep(pressures, |pressure| {
        let flow = solve(mesh, setup + #{ pressure: pressure });
        #{
            pressure: pressure,
            knudsen: flow.knudsen,
            damping: flow.damping,
            stiffness: flow.stiffness,
            quality_factor: flow.quality_factor(mass),
            frequency_shift: flow.frequency_shift(mass),
        }
    })
}

/// studies::refinement(mesh, setup, levels) -> array
/// Rows of `cells`, `force` and its relative `change`, as the mesh is refined `levels` times.
/// > import "std/studies" as studies;
/// > print(table(studies::refinement(mesh, setup, 1)))
fn refinement(mesh, setup, levels) {
    assert(type_of(levels) == "i64" && levels in 0..=10, `levels must be an integer from 0 to 10, not ${levels}`);
    let rows = [];
    for level in 0..=levels {
        let finer = mesh.refine(level);
        let force = solve(finer, setup).force;
        let change = if level > 0 { abs(force / rows[-1].force - 1) };
        rows.push(#{ cells: finer.cells, force: force, change: change });
    }
    rows
}

/// studies::reduction(initial, optimised, setup) -> map
/// The force `before` and `after` a change of mesh, and the `percent` by which its amplitude fell.
/// > import "std/studies" as studies;
/// > studies::reduction(mesh, annulus(#{ inner: 0.8, around: 24, across: 6 }), setup).percent
fn reduction(initial, optimised, setup) {
    let before = solve(initial, setup).force;
    let after = solve(optimised, setup).force;
    #{ before: before, after: after, percent: 100 * (1 - abs(after / before)) }
}
