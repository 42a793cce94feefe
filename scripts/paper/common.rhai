// What the scripts of the paper share. With `--set full=true` they run at the paper's size.

import "std/devices" as devices;

fn full() { param("full", false) }

// The paper's scheme, with its 32 × 32 velocities at full size.
fn fv() { #{ scheme: "fv", velocities: cubic(#{ points: if full() { 32 } else { 16 } }) } }

// For that scheme: 20 000 cells with wall cells of 1e-3 at full size. `coarse` divides both counts.
fn fine_cylinder(coarse) {
    let cells = if full() { [200, 100] } else { [96, 48] };
    devices::cylinder(#{ around: div(cells[0], coarse), across: div(cells[1], coarse), grading: 2.5 })
}

fn conditions(device, delta, strouhal) { #{ delta: delta, strouhal: strouhal, boundaries: device.boundaries } }

// Prints a table, keeps it as CSV, and returns it as items of a report.
fn show(name, title, rows, columns) {
    print(title + "\n" + table(rows, #{ columns: columns, digits: 4 }) + "\n");
    write_csv(`${name}.csv`, rows, #{ columns: columns });
    [#{ heading: title }, #{ table: rows, columns: columns, digits: 4 }]
}
