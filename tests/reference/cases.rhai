// The converged values of reference.json, and the problem that each belongs to.
import "std/devices" as devices;

// Whether to run the slow cases too, as `make validate` does.
export const EVERY = param("every", false);

fn all(kinds) {
    let cases = read_json(param("shared", "") + "/reference.json").filter(|row| row["case"] in kinds);
    assert(cases.len() > 0);
    cases.map(|row| row + #{ value: complex(row.re, row.im), name: `${row["case"]} (${row.delta}, ${row.get("S") ?? 0}, ${row.get("accommodation") ?? 1})` })
}

// `ring` is the mesh for the cylinders.
fn solved(row, ring) {
    let kind = row["case"];
    let setup = #{ delta: row.delta, strouhal: row.get("S") ?? 0 };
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
