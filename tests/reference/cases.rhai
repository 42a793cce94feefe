// The reference values as records, and the problem that each belongs to.
import "std/devices" as devices;
import "values" as values;

// Whether to run the slow cases too, as `make validate` does.
export const EVERY = param("every", false);

fn record(kind, delta, strouhal, re, im) {
    #{ "case": kind, delta: delta, S: strouhal, accommodation: 1.0, re: re, im: im }
}

fn single(kind, row) { record(kind, row[0], row[1], row[2], row[3]) }

fn both_walls(kind, row) {
    let alpha = #{ accommodation: 1.0 * row[2] };
    [
        record(kind, row[0], row[1], row[3], row[4]) + alpha + #{ wall: "moving" },
        record(kind, row[0], row[1], row[5], row[6]) + alpha + #{ wall: "resting" },
    ]
}

// Closed forms, for a unit of a flat wall and for a circle of radius 1.
fn free_molecular(alpha) {
    let forces = #{
        face_normal: 2 * (2 - alpha) / sqrt(PI) + alpha * sqrt(PI) / 2,
        face_tangential: alpha / sqrt(PI),
        circle_force: sqrt(PI) * (4 - alpha + alpha * PI / 2),
        circle_torque: 2 * sqrt(PI) * alpha,
    };
    let rows = [];
    for kind in forces.keys() { rows.push(record(`free_molecular_${kind}`, 0, 0, -forces[kind], 0) + #{ accommodation: alpha }); }
    rows
}

fn records() {
    let rows = [];
    for row in values::CYLINDER_FORCE { rows.push(single("cylinder_force", row)); }
    for row in values::CYLINDER_TORQUE { rows.push(single("cylinder_torque", row)); }
    for row in values::CYLINDER_SLOPE { rows.push(single("cylinder_dforce_dinner_radius", row)); }
    for row in values::GAP_SLIDING { rows += both_walls("planar_couette", row); }
    for row in values::GAP_SQUEEZING { rows += both_walls("planar_normal", row); }
    for alpha in [1.0, 0.8, 0.5, 0.0] { rows += free_molecular(alpha); }
    for row in values::POLYATOMIC_CYLINDER { rows.push(single("polyatomic_cylinder_force", row) + #{ gas: row[4] }); }
    for row in values::POLYATOMIC_GAP {
        for side in both_walls("polyatomic_planar_normal", row) { rows.push(side + #{ gas: row[7] }); }
    }
    for row in values::OPEN_CYLINDER { rows.push(single("open_cylinder_force", row) + #{ rel_error: row[4] }); }
    for row in values::SOLIDS { rows.push(single(row[4], row) + #{ motion: row[5] }); }
    rows
}

// The records of these kinds.
fn all(kinds) {
    let cases = records().filter(|row| row["case"] in kinds);
    for kind in kinds { assert(cases.some(|row| row["case"] == kind), `no reference value for ${kind}`); }
    cases.map(|row| row + #{ value: complex(row.re, row.im), name: `${row["case"]} (${row.delta}, ${row.S}, ${row.accommodation})` })
}

// `ring` is the mesh for the cylinders.
fn solved(row, ring) {
    let kind = row["case"];
    let setup = #{ delta: row.delta, strouhal: row.S };
    if "gas" in row { setup.molecule = values::MOLECULES[row.gas]; }
    let alpha = #{ accommodation: row.accommodation };
    if kind.contains("cylinder") || kind.contains("circle") {
        let motion = if kind.contains("torque") { #{ rotation: 1 } } else { #{ velocity: [1, 0] } };
        let outer = if kind.contains("circle") { far_field() } else { wall() };
        return solve(ring, setup + #{ boundaries: #{ inner: wall(motion + alpha), outer: outer } });
    }
    let gap = devices::gap(alpha + #{ velocity: direction(row) });
    solve(gap.mesh, setup + #{ boundaries: gap.boundaries + if kind.contains("face") { #{ top: far_field() } } else { #{} } })
}

fn direction(row) { if row["case"].contains("normal") { [0, 1] } else { [1, 0] } }

// The relative error of a whole device's force or of its damping, whichever is larger.
fn miss_in_vacuum(device, force) {
    let parts = values::IN_VACUUM[device];
    max(abs(force / complex(parts[0], parts[1]) - 1), abs(force.re / parts[0] - 1))
}
