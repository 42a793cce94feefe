//! Commands, flags, exit statuses, and scripts as people save them.

use std::io::Write;
use std::process::Stdio;

use crate::{BINARY, Folder, Run, SMALL};

#[test]
fn statuses_and_streams() {
    let folder = Folder::new();
    assert_eq!(folder.eval("-1 / 4").ok(), "-0.25\n");
    assert_eq!(
        folder.write("a.rhai", "print(1); throw \"no\";").run(&["check", "a.rhai"]).ok(),
        ""
    );
    let run = folder.run(&["run", "a.rhai"]);
    assert_eq!(run.out, "1\n");
    run.fails(1, "a.rhai:1");
    folder.write("b.rhai", "let = ;").run(&["check", "b.rhai"]).fails(1, "syntax error");
    folder.run(&["run", "none.rhai"]).fails(2, "none.rhai");
    folder.run(&["run", "a.rhai", "--threads", "0"]).fails(2, "--threads");
    folder.run(&["doc", "solv"]).fails(2, "did you mean `solve`");
    assert!(folder.run(&["examples"]).ok().contains("optimize_cylinder"));
}

#[test]
fn parameters_are_read_as_people_type_them() {
    let folder = Folder::new();
    let set = |default: &str, text: &str| {
        folder.run(&["eval", &format!("[param(\"p\", {default})]"), "--set", &format!("p={text}")])
    };
    for (default, text, value) in [
        ("1", "1e-3", "0.001"),
        ("1", ".5", "0.5"),
        ("1.0", "−2", "-2.0"),
        ("1", " 7 ", "7"),
        ("[1]", "1,10, 1e2", "[1, 10, 100.0]"),
        ("[1]", "[.5]", "[0.5]"),
        ("[[1, 2]]", "[[3, 4], [5, 6]]", "[[3, 4], [5, 6]]"),
        ("[[1, 2]]", "[[3, 4]]", "[[3, 4]]"),
        ("[[1, 2]]", "[3, 4]", "[[3, 4]]"),
        ("[\"a\"]", "air, helium", "[\"air\", \"helium\"]"),
        ("\"a\"", "10", "\"10\""),
        ("true", "no", "false"),
    ] {
        assert_eq!(set(default, text).ok(), format!("[{value}]\n"));
    }
    set("1", "0,5").fails(1, "decimal point");
    let run = folder.run(&["eval", "print(1); param(\"delta\", 1)", "--set", "detla=2"]);
    assert_eq!(run.out, "", "a misspelt name is caught before the run");
    run.fails(1, "did you mean `delta`");
    folder.run(&["eval", "param(\"a\" + \"b\", 1)", "--set", "c=2"]).fails(1, "never asks");
}

#[test]
fn scripts_run_in_any_usual_encoding() {
    let (folder, text) = (
        Folder::new(),
        "#!/usr/bin/env kgscript\n// δ\n/// Three slashes\nprint(`a\nµ` + 1 / 2);\n",
    );
    let utf16: Vec<u8> =
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        text.into(),
        format!("\u{FEFF}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        utf16,
    ] {
        assert_eq!(folder.write("a.rhai", bytes).run(&["run", "a.rhai"]).ok(), "a\nµ0.5\n");
    }
    folder
        .write("a.rhai", b"1;\n// \xE7\xE0\xE7\xEE\xF0")
        .run(&["run", "a.rhai"])
        .fails(1, "line 2 is not valid UTF-8");
}

#[test]
fn runaway_scripts_stop_even_inside_try() {
    let folder = Folder::new();
    folder
        .run(&["eval", "loop { try { loop {} } catch {} }", "--timeout", "0.2"])
        .fails(1, "--timeout");
    folder.eval("let a = [1]; loop { a += a; }").fails(1, "past the limit");
    folder.eval("let s = \"x\"; loop { s += s; }").fails(1, "past the limit");
    folder.eval(&format!("{}1{}", "(".repeat(500), ")".repeat(500))).fails(1, "nests more than");
    assert_eq!(
        folder.eval("fn depth(n) { if n == 0 { 0 } else { 1 + depth(n - 1) } } depth(150)").ok(),
        "150\n"
    );
}

#[test]
fn piped_input_runs_without_prompts_and_survives_errors() {
    let input = "import \"std/ranges\" as r;\nfn twice(x) {\n  2 * x\n}\nlet n =\n1; // one\nlet next = || n + 1;\nn = 7; let lost = 1; oops\n\
        twice(next.call())\nr::sum([ans, 1])\n`a\nb`\nlost\nlet I = 3;\nI\n";
    let folder = Folder::new();
    let mut child = folder
        .tool(BINARY, &[])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!(run.out, "4\n5\na\nb\n3\n");
    assert!(!run.err.contains('\x1b'));
    run.fails(1, "unknown variable `lost`");
}

#[test]
#[cfg(target_os = "linux")]
fn jobs_past_the_memory_are_refused() {
    let folder = Folder::new();
    let limited = |code: &str| {
        Run::from(
            folder
                .tool(
                    "sh",
                    &["-c", "ulimit -v 1500000; exec \"$0\" eval \"$1\" --threads 2", BINARY, code],
                )
                .output()
                .unwrap(),
        )
    };
    limited(&format!("{SMALL} solve(mesh, setup).force")).ok();
    limited(&format!("{SMALL} solve(mesh.refine(5), setup)"))
        .fails(1, "GB are free; use a coarser mesh");
    limited(&format!("{SMALL} solve(mesh.refine(4), setup + #{{ scheme: \"fv\", velocities: cubic(#{{ points: 64 }}) }})")).fails(1, "GB are free");
    limited("[1, 2, 3, 4, 5].map(|k| annulus(#{ around: 2000, across: 990 }))").fails(1, "memory");
    limited("triangulate(circle(#{}), #{ size: 1e-4, growth: 0.01 })").fails(1, "past the limit");
    let many = "optimize(ffd(annulus(), #{ boundary: \"inner\", points: 50 }), #{ objective: |s| s.area, algorithm: \"slsqp\" })";
    limited(many).fails(1, "past SLSQP's limit");
    limited("let a = [1]; loop { a = [a, a]; }").fails(1, "outgrown the memory");
}

#[test]
fn coarse_cells_and_a_missed_accuracy_draw_warnings() {
    let folder = Folder::new();
    assert_eq!(folder.eval(&format!("{SMALL} solve(mesh, setup);")).err, "");
    folder
        .eval(&format!("{SMALL} solve(mesh, setup + #{{ delta: 1000 }});"))
        .fails(0, "boundary layer on `inner` is not resolved");
    let sound = "solve(annulus(#{ outer: 30, around: 32 }), setup + #{ delta: 100 });";
    folder.eval(&format!("{SMALL} {sound}")).fails(0, "the mesh is coarse for this flow");
    assert_eq!(
        folder.eval(&format!("{SMALL} solve(annulus(), setup + #{{ delta: 100 }});")).err,
        ""
    );
    let cis = "scheme: \"fv\", method: \"cis\", velocities: cubic(#{ points: 16 })";
    folder.eval(&format!("{SMALL} solve(mesh, setup + #{{ {cis} }});")).fails(0, "is inaccurate");
    folder
        .eval(&format!("{SMALL} solve(mesh, setup + #{{ accuracy: 1e-4, max_cells: 1500 }});"))
        .fails(0, "could not be reached");
}
