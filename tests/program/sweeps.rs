//! Sweeps and optimisations that are killed, resumed, changed and spread over ranks.

use std::process::Stdio;

use crate::{BINARY, Folder, SMALL, assert_same_numbers, wait_until};

/// Each case leaves a file, so that work done again shows. Case 5 stalls if `out/wait` exists.
fn study(folder: &Folder) {
    let sweep = r#"
        let factor = read_json("factor.json");
        let mesh = annulus(#{ around: 8, across: 2 });
        setup.velocities = polar(#{ speeds: 4, directions: 8 });
        let forces = sweep(0..8, |k| {
            sleep(if k == 5 && must_wait.call() { 100 } else { 0 });
            write_json(`ran/${k}`, k);
            print(`case ${k}`);
            #{ force: factor * solve(mesh, setup + #{ delta: 1 + k * param("step", 3) }).force, odd: 1 / (k % 2) }
        }, #{ checkpoint: "study.sweep" });
        print(forces.map(|row| [row.force, row.odd]));"#;
    let flag =
        "let must_wait = || { try { read_json(\"out/wait\"); return true; } catch {} false };";
    folder.write("factor.json", "2").write("study.rhai", format!("{SMALL}{flag}{sweep}"));
}

/// The cases that ran since the last call.
fn ran(folder: &Folder) -> Vec<usize> {
    (0..8).filter(|k| std::fs::remove_file(folder.path(&format!("out/ran/{k}"))).is_ok()).collect()
}

fn serial() -> String {
    let folder = Folder::new();
    study(&folder);
    folder.run(&["run", "study.rhai", "--threads", "1"]).ok().replace("inf", "9e99")
}

fn finish(folder: &Folder, more: &[&str]) -> String {
    folder
        .run(&[&["run", "study.rhai", "--threads", "2"], more].concat())
        .ok()
        .replace("inf", "9e99")
}

#[test]
fn a_killed_sweep_goes_on_where_it_stopped() {
    let (folder, expected) = (Folder::new(), serial());
    study(&folder);
    folder.write("out/wait", "1");
    let mut child = folder
        .tool(BINARY, &["run", "study.rhai", "--threads", "2"])
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait_until(|| {
        folder.path("out/study.sweep").exists()
            && folder.read("out/study.sweep").matches('\n').count() == 8
    });
    child.kill().and_then(|()| child.wait()).unwrap();
    std::fs::remove_file(folder.path("out/wait")).unwrap();
    assert_eq!(ran(&folder), [0, 1, 2, 3, 4, 6, 7]);
    assert_same_numbers(&finish(&folder, &[]), &expected, 1e-9);
    assert_eq!(ran(&folder), [5]);

    let whole = folder.read("out/study.sweep");
    folder.write("out/study.sweep", &whole[..whole.len() - 30]);
    assert_same_numbers(&finish(&folder, &[]), &expected, 1e-9);
    assert_eq!(ran(&folder), [5], "a torn record costs only its case");
    finish(&folder, &[]);
    assert_eq!(ran(&folder), [0; 0]);
}

#[test]
fn a_changed_study_is_never_mixed_in() {
    let folder = Folder::new();
    study(&folder);
    let restarts = |more: &[&str]| {
        folder.run(&[&["run", "study.rhai"], more].concat()).fails(0, "starts afresh");
        assert_eq!(ran(&folder).len(), 8);
    };
    finish(&folder, &[]);
    folder.write("factor.json", "3");
    restarts(&[]);
    folder.write("study.rhai", folder.read("study.rhai").replace("1 + k", "2 + k"));
    restarts(&[]);
    restarts(&["--set", "step=4"]);
    assert!(folder.path("out/study.sweep.old").exists());

    let inside =
        ["eval", "sweep([1], |k| read_json(\"factor.json\"), #{ checkpoint: \"inside\" })"];
    assert_eq!(folder.run(&inside).ok(), "[3]\n");
    assert_eq!(folder.write("factor.json", "4").run(&inside).ok(), "[4]\n");
    folder.write("out/inside", "my notes").run(&inside).fails(1, "not the checkpoint of a sweep");
    assert_eq!(folder.read("out/inside"), "my notes");
}

#[test]
fn a_failing_case_loses_no_other() {
    let folder = Folder::new();
    folder.eval("sweep([1, 0, 4], |x| div(8, x))").fails(1, "case 2 of 3, with the input 0");
    assert_eq!(
        folder.eval("read_json(\"out/sweep-finished.json\").map(|row| row.value)").ok(),
        "[8, 2]\n"
    );
    assert_eq!(
        folder.eval("sweep([1, 0, 4], |x| div(8, x), #{ on_error: \"skip\" })").ok(),
        "[8, (), 2]\n"
    );
    folder
        .eval("let seen = []; sweep([1, 2], |x| seen.push(x));")
        .fails(0, "changes to them are lost");
}

#[test]
fn a_killed_optimisation_goes_on_from_its_best_design() {
    let folder = Folder::new();
    let optimise = r#"
        let count = 0;
        let best = optimize(ffd(mesh, #{ boundary: "inner", points: 3 }), #{
            objective: |shape| {
                count += 1;
                write_json("count", count);
                sleep(if count == 7 { 100 } else { 0 });
                abs2(solve(shape, setup).force)
            },
            max_evaluations: 9, step: 0.05, verify: false, remesh: false, checkpoint: "best.json",
        });
        print([count, best.evaluations, best.objective / best.history[5]]);"#;
    folder.write("a.rhai", format!("{SMALL}{optimise}"));
    let mut child = folder.tool(BINARY, &["run", "a.rhai"]).spawn().unwrap();
    wait_until(|| folder.path("out/count").exists() && folder.read("out/count") == "7\n");
    child.kill().and_then(|()| child.wait()).unwrap();
    let result = crate::numbers(&folder.run(&["run", "a.rhai"]).ok());
    assert!(result[..2] == [4.0, 9.0] && result[2] < 1.0, "{result:?}");
}

#[test]
fn studies_that_share_a_checkpoint_each_keep_their_own_results() {
    let folder = Folder::new();
    // The two walls move alike near the origin, and only their place in the script differs.
    let code = r#"
        let results = [];
        for f in [|x| x + 1, |x| x + 1000] { results += sweep([1, 2], f, #{ checkpoint: "a" }); }
        for k in [1, 2] {
            let mode = wall(#{ velocity: |x, y| [if x > 3 { k } else { 0 }, 0] });
            let setup = #{ delta: 1, strouhal: 1, boundaries: #{ inner: wall(), outer: mode } };
            let force = |around| solve(annulus(#{ around: around, across: 2 }), setup).force.re;
            results += sweep([8], force, #{ checkpoint: "b" });
        }
        let design = ffd(annulus(#{ around: 12, across: 2 }), #{ boundary: "inner", points: 2, max_move: 0.25 });
        for f in [|s| s.centroid("inner")[0], |s| -s.centroid("inner")[0]] {
            results.push(optimize(design, #{ objective: f, verify: false, checkpoint: "c" }).objective < -0.2);
        }
        results[5] = abs(results[5] / results[4] - 4) < 1e-4;
        results.remove(4);
        results"#;
    let resumed = || {
        let run = folder.eval(code);
        let count = run.err.matches("done already").count() + run.err.matches("going on").count();
        assert!(!run.err.contains("afresh"), "{run:?}");
        assert_eq!(run.ok(), "[2, 3, 1001, 1002, true, true, true]\n");
        count
    };
    assert_eq!([resumed(), resumed()], [0, 6]);
    std::fs::remove_file(folder.path("out/a")).unwrap();
    assert_eq!(resumed(), 4);
}

#[test]
fn closures_are_told_apart_within_the_cases_of_a_resumed_sweep() {
    let folder = Folder::new();
    let code = r#"sweep([|x| x + 1, |x| x + 1000], |f| sweep([1], f, #{ checkpoint: "inner" })[0], #{ checkpoint: "outer" })"#;
    let run = || folder.run(&["eval", code, "--threads", "1"]).ok();
    run();
    // As if it had been killed after the first case.
    folder.write(
        "out/outer",
        folder.read("out/outer").split_inclusive('\n').take(2).collect::<String>(),
    );
    std::fs::rename(folder.path("out/inner.turn1"), folder.path("out/inner")).unwrap();
    assert_eq!(run(), "[2, 1001]\n");
}

/// The searches differ only in a constraint, so no sample of the objective tells them apart.
#[test]
fn an_interrupted_sweep_of_searches_gives_each_case_its_own_optimum() {
    let folder = Folder::new();
    let searches = r#"
        let baseline = abs(solve(mesh, setup).force);
        let design = ffd(mesh, #{ boundary: "inner", points: 2, mirror: "xy" });
        print(sweep([2.0, 2.5, 3.0], |area| {
            optimize(design, #{
                objective: |shape| {
                    try { sleep(if area == 2.5 && shape.body_area("inner") < 3 { read_json("out/wait") } else { 0 }); } catch {}
                    abs(solve(shape, setup).force) / baseline
                },
                constraints: [|shape| area - shape.body_area("inner")],
                max_evaluations: 8, verify: false, checkpoint: "search.json",
            }).mesh.body_area("inner")
        }, #{ checkpoint: "areas.sweep" }));"#;
    folder.write("study.rhai", format!("{SMALL}{searches}")).write("out/wait", "100");
    let mut child = folder.tool(BINARY, &["run", "study.rhai", "--threads", "1"]).spawn().unwrap();
    let latest = || std::fs::read_to_string(folder.path("out/search.json")).unwrap_or_default();
    wait_until(|| latest().contains(r#""place":"1:1/1""#));
    child.kill().and_then(|()| child.wait()).unwrap();
    std::fs::remove_file(folder.path("out/wait")).unwrap();
    let resumed = |threads: &str, searches: usize| {
        let run = folder.run(&["run", "study.rhai", "--threads", threads]);
        assert_eq!(run.err.matches("going on after").count(), searches, "{run:?}");
        assert!(!run.err.contains("afresh") && !run.err.contains("anew"), "{run:?}");
        assert_same_numbers(&run.ok(), "[2, 2.5, 3]", 1e-4);
    };
    resumed("1", 1);
    std::fs::remove_file(folder.path("out/areas.sweep")).unwrap();
    resumed("2", 3);
}

#[test]
fn a_checkpoint_outlives_the_mesher_and_no_other_change_of_values() {
    let run = |mesh: &str| {
        let folder = Folder::new();
        let code =
            format!("let mesh = {mesh}; sweep([1], |k| mesh.cells, #{{ checkpoint: \"a\" }})");
        folder.eval(&code).ok();
        folder.write("out/a", folder.read("out/a").replace("\"values\":\"", "\"values\":\"0"));
        folder.eval(&code).err
    };
    let meshed = run("triangulate(circle(#{}))");
    assert!(
        meshed.contains("1 of 1 cases are done") && meshed.contains("have changed"),
        "{meshed}"
    );
    assert!(run("annulus(#{})").contains("afresh"));
}

#[test]
fn a_copied_study_is_checked_against_its_own_files() {
    let folder = Folder::new();
    let script = r#"
        let f = |k| { import "parts/lib" as lib; k * read_json("factor.json") + lib::offset() };
        print(sweep([1, 2], f, #{ checkpoint: "cases" }));"#;
    let run = |name: &str, factor: &str, offset: &str| {
        let file = |file: &str| format!("{name}/{file}");
        folder.write(&file("study.rhai"), script).write(&file("factor.json"), factor);
        folder.write(&file("parts/lib.rhai"), "fn offset() { read_json(\"offset.json\") }");
        folder.write(&file("parts/offset.json"), offset);
        if name != "original" {
            folder.write(&file("out/cases"), folder.read("original/out/cases"));
        }
        let run = folder.run(&["run", &file("study.rhai"), "--out", &file("out")]);
        (run.err.contains("2 of 2 cases are done"), run.ok())
    };
    assert_eq!(run("original", "2", "10"), (false, "[12, 14]\n".into()));
    assert_eq!(run("other_factor", "3", "10"), (false, "[13, 16]\n".into()));
    assert_eq!(run("other_offset", "2", "20"), (false, "[22, 24]\n".into()));
    std::fs::remove_file(folder.path("original/factor.json")).unwrap();
    assert_eq!(run("moved", "2", "10"), (true, "[12, 14]\n".into()));
}

#[test]
fn what_an_objective_reads_is_an_input_unless_it_writes_it_too() {
    let folder = Folder::new();
    let code = r#"
        let design = ffd(annulus(#{ around: 12, across: 2 }), #{ boundary: "inner", points: 2, max_move: 0.25 });
        let objective = |shape| {
            let count = 0;
            let sign = 1;
            try { count = read_json("out/count"); } catch {}
            try { sign = read_json("sign.json"); } catch {}
            write_json("count", count + 1);
            sign * shape.centroid("inner")[0]
        };
        optimize(design, #{ objective: objective, verify: false, checkpoint: "best" }).mesh.centroid("inner")[0] > 0"#;
    let run = || {
        let run = folder.eval(code);
        (run.err.contains("going on"), run.err.contains("sign.json has changed"), run.ok())
    };
    assert_eq!(run(), (false, false, "false\n".into()));
    assert_eq!(run(), (true, false, "false\n".into()));
    folder.write("sign.json", "-1");
    assert_eq!(run(), (false, true, "true\n".into()));
    folder.write("sign.json", "2");
    assert_eq!(run(), (false, true, "false\n".into()));
}

/// Each case waits for the other's file, so they end only if they run at once.
const MEET: &str = "sweep([0, 1], |k| { write_json(`${k}`, k); loop { try { return read_json(`out/${1 - k}`); } catch { sleep(0.01); } } })";

#[test]
fn a_sweep_at_the_top_of_a_module_is_like_any_other() {
    let folder = Folder::new();
    let run = |module: &str| {
        let code = "import \"cases\" as cases; cases::results";
        folder.write("cases.rhai", format!("export const results = {module};"));
        folder.run(&["eval", code, "--threads", "2", "--timeout", "60"])
    };
    assert_eq!(run(MEET).ok(), "[1, 0]\n");
    run("sweep([1, 0], |x| div(8, x))").fails(1, "are saved as sweep-finished.json");
}

#[test]
#[cfg(feature = "mpi")]
fn two_ranks_share_the_cases() {
    let (folder, expected) = (Folder::new(), serial());
    study(&folder);
    let launch = |arguments: &[&str]| {
        let mut command = folder.tool(
            "mpirun",
            &[&["--oversubscribe", "-n", "2", BINARY, "--threads", "1"], arguments].concat(),
        );
        command.env("OMPI_ALLOW_RUN_AS_ROOT", "1").env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
        // Both ranks are on this machine, so they need no network.
        command.env("OMPI_MCA_btl", "self,vader").env("OMPI_MCA_oob_tcp_if_include", "lo");
        crate::Run::from(command.output().unwrap())
    };
    for cases in [8, 0] {
        assert_same_numbers(
            &launch(&["run", "study.rhai"]).ok().replace("inf", "9e99"),
            &expected,
            1e-9,
        );
        assert_eq!(ran(&folder).len(), cases);
    }
    folder.write("meet.rhai", format!("export const results = {MEET};"));
    let meet = "import \"meet\" as meet; meet::results";
    assert_eq!(launch(&["eval", meet, "--timeout", "60"]).ok(), "[1, 0]\n");

    let warned = "sweep([1, 2, 3, 4], |delta| solve(mesh, setup + #{ delta: delta, max_iterations: 2, keep_unconverged: true }).force);";
    let run = launch(&["eval", &format!("{SMALL} {warned}")]);
    assert_eq!(run.err.matches("did not converge").count(), 1, "{run:?}");

    let optimise = "optimize(ffd(mesh, #{ boundary: \"inner\", points: 2 }), #{ objective: |s| s.area, max_evaluations: 3, verify: false, checkpoint: \"best\" });";
    let resumes = || launch(&["eval", &format!("{SMALL} {optimise}")]);
    resumes().ok();
    resumes().fails(0, "going on after");

    // Two ranks on one node each get half of its memory.
    let huge = format!(
        "{SMALL} solve(annulus(#{{ around: 600, across: 400 }}), setup + #{{ scheme: \"fv\", velocities: cubic(#{{ points: 128 }}) }})"
    );
    let free = |run: crate::Run| {
        let before = run.err.split_once(" GB are free").unwrap_or_else(|| panic!("{run:?}")).0;
        *crate::numbers(before).last().unwrap()
    };
    assert!(free(launch(&["eval", &huge])) < 0.75 * free(folder.eval(&huge)));
    launch(&["eval", "sweep([1, 0, 0, 4], |x| div(8, x))"]).fails(1, "case 2 of 4");
}
