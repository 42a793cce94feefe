//! The language, where it differs from stock Rhai.

use crate::Folder;

studies!(closures, comparisons);

#[test]
fn its_public_names_still_work() {
    Folder::new().script("tests/fixtures/language_1.rhai", &[]).ok();
}

#[test]
fn a_comment_changes_nothing() {
    let folder = Folder::new();
    for comment in ["/// a\n", "//! \"a\n", "/** a */", "/**/", "/***/", "/* a /** ` */ */"] {
        let code = format!("{comment} fn f() {{ 5 {comment} - 2 }} `${{[f(), {comment} -1]}}`");
        assert_eq!(folder.eval(&code).ok(), "[3, -1]\n", "{comment}");
    }
    let texts =
        r##"["/// \" /*", `/** ${"}"} // \${ //`, #"" /**/"#, '"'].reduce(|a, b| a + b, "")"##;
    assert_eq!(folder.eval(texts).ok(), "/// \" /*/** } // ${ //\" /**/\"\n");
    folder.eval("1; /* reads out/*.csv */ 2").fails(1, "comment never ends");
}

#[test]
fn any_space_is_a_space_outside_quotes() {
    let folder = Folder::new();
    for space in ['\u{A0}', '\u{2009}', '\u{202F}', '\u{3000}', '\u{200B}', '\u{FEFF}'] {
        let code = "let_a_=_\"_\";_`${a_+_a}_`".replace('_', &space.to_string());
        assert_eq!(folder.eval(&code).ok(), format!("{space}{space}{space}\n"));
    }
}

#[test]
fn scripts_and_modules_may_be_windows_1252() {
    let folder = Folder::new();
    folder.write("unit.rhai", b"export const NAME =\xA0\"\xB5m\xB2\";");
    folder.write("a.rhai", b"import \"unit\" as unit; print(`Fl\xE4che in ${unit::NAME}`);");
    assert_eq!(folder.run(&["run", "a.rhai"]).ok(), "Fläche in µm²\n");
}

#[test]
fn an_error_keeps_its_column_in_a_line_that_was_edited() {
    let code = "let n = 0; for k in 0..2 { n += 1; let f = [|| k + n]; switch k { _ => gpa } }";
    let column = code.find("gpa").unwrap() + 1;
    Folder::new().eval(code).fails(1, &format!(":1:{column} "));
}

#[test]
fn closures_that_must_share_a_loops_variable_are_warned_of() {
    let run =
        Folder::new().eval("let k = 0; let f = []; while k < 2 { f.push(|| k *= 2); k += 1 }");
    assert!(run.status == Some(0) && run.err.contains("both change `k`"), "{run:?}");
}

#[test]
fn a_closure_that_takes_a_function_for_a_variable_is_warned_of() {
    let folder = Folder::new();
    let hidden = folder.eval("fn f(x) { 1 } let f = |x| 2; let g = || f.call(0); g.call()");
    assert!(hidden.err.contains("not the variable"), "{hidden:?}");
    let plain = folder.eval("fn f(x) { 1 } let g = |f| f + 1; let f = f(0); g.call(f)");
    assert!(plain.err.is_empty() && plain.status == Some(0), "{plain:?}");
}

#[test]
fn help_finds_what_a_designer_means() {
    let folder = Folder::new();
    for (subject, found) in [
        ("Q", "flow.quality_factor("),
        ("quality", "flow.quality_factor("),
        ("quality factor", "kgscript examples quality_factor"),
        ("squeeze", "kgscript examples squeeze_film"),
        ("squeeze", "devices::plate("),
        ("drag", "flow.damping"),
        ("accommodation", "wall: "),
        ("eigenfrequency", "elastic_modes("),
        ("Brownian noise", "device("),
        ("etch bias", "region.offset("),
        ("process corner", "tolerances::spread("),
        ("curve fit", "fit("),
        ("logarithmic", "constant ratio"),
    ] {
        let help = folder.run(&["doc", subject]).ok();
        assert!(help.contains(found), "{subject}: {help}");
    }
    folder.run(&["doc", "zebra"]).fails(2, "nothing speaks of");
}
