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
    // Each case waits for the other's file, so one rank alone would never finish.
    let meet = "sweep([0, 1], |k| { write_json(`${k}`, k); loop { try { return read_json(`out/${1 - k}`); } catch { sleep(0.01); } } })";
    assert_eq!(launch(&["eval", meet, "--timeout", "60"]).ok(), "[1, 0]\n");
    launch(&["eval", "sweep([1, 0, 0, 4], |x| div(8, x))"]).fails(1, "case 2 of 4");
}
