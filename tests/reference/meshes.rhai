// Public mesh files, against their index.

let folder = param("shared", "") + "/meshes/";
let index = read_csv(folder + "INDEX.tsv");
assert(index.len() >= 12);
for row in index {
    if row.note.contains("refused") {
        let message = "";
        try { read_mesh(folder + row.file); } catch (error) { message = error; }
        assert(message.contains("plane"), row.file);
        continue;
    }
    let mesh = read_mesh(folder + row.file);
    assert_close(mesh.area, row.total_area, 1e-9);
    let listed = if row.boundary_names == "-" || row.interior_lines > 0 { [] } else { row.boundary_names.split("; ") };
    let names = listed.map(|entry| entry.split("=")[0]);
    assert(names.all(|name| name in mesh.boundaries), row.file);
    assert(mesh.boundaries.all(|name| name in names || name == "unnamed"), `${row.file}: ${mesh.boundaries}`);
}
