//! What users have written and stored must keep working. Never edit tests/fixtures; add to it.

use crate::{Folder, repository};

#[test]
fn the_script_with_every_public_name_still_runs() {
    Folder::new().script("tests/fixtures/names_1.rhai", &[]).ok();
}

#[test]
fn every_documented_name_is_in_such_a_script() {
    let scripts =
        std::fs::read_dir(repository("tests/fixtures")).unwrap().map(|entry| entry.unwrap().path());
    let text: String = scripts
        .filter(|path| path.extension().is_some_and(|kind| kind == "rhai"))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    let reference = Folder::new().run(&["doc", "--markdown"]).ok();
    let functions = reference.lines().filter_map(|line| {
        line.strip_prefix("### `")?.split(['(', ' ']).next()?.rsplit('.').next()
    });
    let keys = reference.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let missing: Vec<_> = functions
        .chain(keys)
        .filter(|name| !words.contains(&name.rsplit("::").next().unwrap()))
        .collect();
    assert!(missing.is_empty(), "add a new fixture that uses {missing:?}");
}

#[test]
fn stored_designs_open_whole() {
    let folder = Folder::new();
    // Every control point of both files has moved by (0.25, 0), and the ring has 12 × 2 cells.
    for file in ["design_1.json", "optimisation_1.json"] {
        let path = repository("tests/fixtures").join(file);
        let checks = "assert(design.variables == [0.25, 0.25, 0.25, 0.25]);
            assert_close(design.mesh.centroid(\"inner\")[0], 0.25);
            assert_close(design.mesh.area, 15 * PI);";
        folder.eval(&format!("let design = load_design({path:?}); {checks}")).ok();
        folder.write(
            "new.json",
            std::fs::read_to_string(path).unwrap().replace("\"version\":1", "\"version\":99"),
        );
        folder.eval("load_design(\"new.json\")").fails(1, "use a newer kgscript");
    }
}

#[test]
fn stored_checkpoints_resume() {
    let folder = Folder::new();
    for file in ["sweep_1.jsonl", "optimisation_1.json"] {
        folder.write(
            &format!("out/{file}"),
            std::fs::read(repository("tests/fixtures").join(file)).unwrap(),
        );
    }
    let run = folder.script("tests/fixtures/checkpoints_1.rhai", &[]);
    assert!(
        run.err.contains("3 of 3 cases are done") && run.err.contains("going on after"),
        "{run:?}"
    );
    run.ok();
}
