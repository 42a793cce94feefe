//! What users have written and stored must keep working. Never edit tests/fixtures; add to it.

use crate::{Folder, Run, repository};

fn fixture(name: &str) -> String {
    std::fs::read_to_string(repository("tests/fixtures").join(name)).unwrap()
}

/// A folder with the script as study.rhai, and its checkpoints in place.
fn stored(script: &str, checkpoints: &[&str]) -> Folder {
    let folder = Folder::new();
    checkpoints.iter().for_each(|name| _ = folder.write(&format!("out/{name}"), fixture(name)));
    folder.write("study.rhai", fixture(script));
    folder
}

/// Runs the study, which must say all of `phrases` and keep its checkpoints.
#[track_caller]
fn resume(folder: &Folder, phrases: &[&str]) -> Run {
    let run = folder.run(&["run", "study.rhai"]);
    let says_all = phrases.iter().all(|phrase| run.err.contains(phrase));
    assert!(says_all && run.status == Some(0) && !run.err.contains("afresh"), "{run:#?}");
    run
}

#[test]
fn the_script_with_every_public_name_still_runs() {
    Folder::new().script("tests/fixtures/names_1.rhai", &[]).ok();
}

#[test]
fn the_script_with_names_of_collisions_still_runs() {
    Folder::new().script("tests/fixtures/collisions_1.rhai", &[]).ok();
}

#[test]
fn the_script_with_names_of_space_still_runs() {
    let run = Folder::new().script("tests/fixtures/space_1.rhai", &[]);
    assert!(run.status == Some(0) && run.err.contains("a warning of the script's own"), "{run:?}");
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
    let code: Vec<&str> = text.lines().filter_map(|line| line.split("//").next()).collect();
    let code = code.join("\n");
    // A variable or a word in a comment is no use of a function or of an option.
    let is_used = |name: &str, is_use: &dyn Fn(&str, &str) -> bool| {
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        code.match_indices(name).any(|(at, _)| {
            let (before, after) = (&code[..at], &code[at + name.len()..]);
            !before.ends_with(is_letter) && !after.starts_with(is_letter) && is_use(before, after)
        })
    };
    let is_call = |before: &str, after: &str| {
        before.ends_with(['.', ':']) || after.starts_with('(') && !before.ends_with("fn ")
    };
    let is_key = |before: &str, after: &str| before.ends_with('.') || after.starts_with(':');
    let functions = functions.filter(|name| !is_used(name.rsplit("::").next().unwrap(), &is_call));
    let missing: Vec<_> = functions.chain(keys.filter(|key| !is_used(key, &is_key))).collect();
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
    for version in [1, 2] {
        let names = [format!("sweep_{version}.jsonl"), format!("optimisation_{version}.json")];
        let folder = stored(&format!("checkpoints_{version}.rhai"), &[&names[0], &names[1]]);
        folder.write("factor.json", "2");
        // The second run reads what the first has migrated.
        for _ in 0..2 {
            let run = resume(&folder, &["3 of 3 cases are done", "going on after"]);
            assert!(!run.err.contains("earlier kgscript"), "{run:?}");
        }
    }
}

#[test]
fn a_search_in_parameters_resumes_whether_it_had_ended_or_not() {
    let name = "optimisation_5.json";
    let folder = stored("checkpoints_parameters_1.rhai", &[name]);
    resume(&folder, &["going on after"]);
    let mut file: serde_json::Value = serde_json::from_str(&fixture(name)).unwrap();
    file["status"] = ().into();
    file["parameters"][0]["value"] = 0.5.into();
    folder.write(&format!("out/{name}"), file.to_string());
    resume(&folder, &["going on after"]);
    file["parameters"][0]["value"] = 3.into();
    folder.write("beyond.json", file.to_string());
    folder.eval("load_design(\"beyond.json\")").fails(1, "outside its bounds");
}

#[test]
fn a_stored_checkpoint_follows_its_study_to_another_folder() {
    let copy = |factor: &str| {
        let folder = stored("checkpoints_files_1.rhai", &["sweep_files_1.jsonl"]);
        folder.write("base.json", "100").write("data/factor.json", factor);
        folder
    };
    assert_eq!(resume(&copy("2"), &["2 of 2 cases are done"]).out, "[102, 104]\n");
    assert_eq!(copy("3").run(&["run", "study.rhai"]).ok(), "[103, 106]\n");
}

#[test]
fn results_in_monatomic_air_are_restored_with_a_warning() {
    let (name, warning) = ("sweep_air_1.jsonl", "`sweep_air_1.jsonl` holds results of an earlier");
    let folder = stored("checkpoints_air_1.rhai", &[name, "optimisation_air_1.json"]);
    let run = resume(&folder, &["2 of 2", "going on after 3", warning, "molecule: \"monatomic\""]);
    assert!(
        crate::numbers(&run.out).iter().all(|force| fixture(name).contains(&format!("{force:?}")))
    );
    assert_eq!(crate::numbers(&run.out).len(), 2);

    let first_case: String = fixture(name).split_inclusive('\n').take(2).collect();
    folder.write(&format!("out/{name}"), first_case);
    for done in ["1 of 2", "2 of 2"] {
        assert_eq!(resume(&folder, &[done]).err.matches(warning).count(), 1);
    }
    std::fs::remove_file(folder.path(&format!("out/{name}"))).unwrap();
    for phrases in [&[][..], &["2 of 2"]] {
        assert!(!resume(&folder, phrases).err.contains(warning));
    }
}

#[test]
fn results_for_a_plate_in_a_far_field_are_restored_with_a_warning() {
    let folder = stored("checkpoints_plate_1.rhai", &["sweep_plate_1.jsonl"]);
    let run = resume(&folder, &["1 of 1 cases are done", "open_space()"]);
    assert!(!run.err.contains("monatomic"), "{run:?}");
}

#[test]
fn designs_and_checkpoints_in_space_open_whole() {
    let folder = stored("masks_1.rhai", &["sweep_prisms_2.jsonl", "optimisation_3.json"]);
    resume(&folder, &["1 of 1 cases are done", "going on after"]);
    // The post, of 2 × 2 × 1 in a room of 6 × 6 × 2, has moved by (0.25, 0).
    for file in ["design_3.json", "optimisation_3.json"] {
        let path = repository("tests/fixtures").join(file);
        let checks =
            "assert_close(mesh.centroid(\"post\")[0], 0.25); assert_close(mesh.volume, 68)";
        folder.eval(&format!("let mesh = load_design({path:?}).mesh; {checks}")).ok();
    }
}

/// A study that captures the results of a solve, with the checkpoints of version 1 whose names end in
/// `ending`, written this many seconds after the script.
fn solved_before(ending: &str, delay: i64, edit: [&str; 2]) -> Folder {
    let folder = Folder::new();
    folder.write("study.rhai", fixture("checkpoints_solved_1.rhai").replace(edit[0], edit[1]));
    let shift = std::time::Duration::from_secs(delay.unsigned_abs());
    let now = std::time::SystemTime::now();
    for (kind, extension) in [("sweep", "jsonl"), ("optimisation", "json")] {
        let name = format!("out/{kind}_solved_1.{extension}");
        folder.write(&name, fixture(&format!("{kind}_solved_{ending}.{extension}")));
        let file = std::fs::File::options().write(true).open(folder.path(&name)).unwrap();
        file.set_modified(if delay < 0 { now - shift } else { now + shift }).unwrap();
    }
    folder
}

#[test]
fn checkpoints_that_rest_on_an_earlier_solve_resume() {
    let done = ["3 of 3 cases are done", "going on after 3"];
    for (delay, sample) in [(60, "2 of its cases anew"), (-60, "3 of its cases anew")] {
        let folder = solved_before("1", delay, ["", ""]);
        let run = resume(&folder, &[done[0], done[1], sample, "its objective anew"]);
        let ratios = crate::numbers(&run.out);
        let is_stored =
            |ratio: &f64| fixture("sweep_solved_1.jsonl").contains(&format!("{ratio:?}"));
        assert!(ratios.len() == 3 && ratios.iter().all(is_stored), "{run:?}");
        assert!(!resume(&folder, &done).err.contains("anew"));
    }
    let run = solved_before("air_1", 60, ["", ""]).run(&["run", "study.rhai", "--set", "gas=air"]);
    assert!(done.iter().all(|phrase| run.err.contains(phrase)), "{run:?}");
    assert_eq!(run.err.matches("molecule: \"monatomic\"").count(), 2, "{run:?}");
}

#[test]
fn such_checkpoints_are_not_taken_for_an_edited_study() {
    let edits = [
        (["3e3", "4e3"], "sweep"),
        (["/ size", "/ size * 1.5"], "optimisation"),
        (["0.1 }", "0.2 }"], "optimisation"),
    ];
    for (edit, kind) in edits {
        let run = solved_before("1", -60, edit).run(&["run", "study.rhai"]);
        let is_set_aside = |line: &str| line.contains("afresh") && line.contains(kind);
        assert!(run.status == Some(0) && run.err.lines().any(is_set_aside), "{run:?}");
    }
}

#[test]
fn checkpoints_on_a_mesh_that_another_solver_chose_resume() {
    let folder = Folder::new();
    folder.write("study.rhai", fixture("checkpoints_meshed_1.rhai"));
    let names = ["sweep_meshed_2.jsonl", "optimisation_meshed_3.json"];
    names.iter().for_each(|name| _ = folder.write(&format!("out/{name}"), fixture(name)));
    let done = ["3 of 3 cases are done", "going on after 3"];
    let run = resume(&folder, &[done[0], done[1], "2 of its cases anew", "its objective anew"]);
    let is_stored = |ratio: &f64| fixture(names[0]).contains(&format!("{ratio:?}"));
    assert!(crate::numbers(&run.out).iter().filter(|ratio| is_stored(ratio)).count() == 3);

    // Now that they know their script, a change that no sample would show is seen.
    let run = folder.run(&["run", "study.rhai", "--set", "middle=0.25"]);
    assert!(run.err.matches("afresh").count() == 2 && !run.err.contains("anew"), "{run:?}");
}

#[test]
fn checkpoints_that_know_their_script_resume_with_other_last_digits() {
    let names = ["sweep_script_2.jsonl", "optimisation_script_2.json"];
    let folder = Folder::new();
    for (stored, name) in names.iter().zip(["sweep_solved_1.jsonl", "optimisation_solved_1.json"]) {
        folder.write(&format!("out/{name}"), fixture(stored));
    }
    folder.write("study.rhai", fixture("checkpoints_solved_1.rhai"));
    let run = resume(&folder, &["3 of 3 cases are done", "going on after 3"]);
    assert!(!run.err.contains("delete it"), "{run:?}");
}

#[test]
fn checkpoints_that_know_their_place_resume() {
    let names = ["sweep_3.jsonl", "optimisation_4.json", "optimisation_4.json.turn1"];
    let run = resume(&stored("checkpoints_3.rhai", &names), &["3 of 3 cases are done"]);
    assert!(
        run.err.matches("going on after").count() == 2 && !run.err.contains("anew gives"),
        "{run:?}"
    );
    // The post, of 2 × 2 in a periodic cell of 4 × 4, has moved by (0.2, 0).
    let path = repository("tests/fixtures/optimisation_4.json");
    let checks = "assert_close(mesh.centroid(\"post\")[0], 0.2, 0.01); assert_close(mesh.area + mesh.body_area(\"post\"), 16)";
    Folder::new().eval(&format!("let mesh = load_design({path:?}).mesh; {checks}")).ok();
}
