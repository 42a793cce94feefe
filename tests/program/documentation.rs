//! The manual's code runs, and its reference is current.

use crate::{Folder, repository};

fn rhai_blocks(markdown: &str) -> Vec<&str> {
    markdown.split("```rhai\n").skip(1).map(|block| block.split("```").next().unwrap()).collect()
}

fn reference() -> String {
    Folder::new().run(&["doc", "--markdown"]).ok()
}

#[test]
fn the_reference_is_current() {
    assert!(
        reference() == std::fs::read_to_string(repository("docs/reference.md")).unwrap(),
        "run `make docs`"
    );
}

#[test]
fn every_example_in_the_reference_runs() {
    let (folder, text) = (Folder::new(), reference());
    let blocks = rhai_blocks(&text);
    assert_eq!(blocks.len(), 1 + text.matches("\n### ").count());
    assert!(blocks.iter().all(|block| !block.trim().is_empty()), "every function needs an example");
    let examples: String = blocks[1..].iter().map(|block| format!("{{\n{block}}};\n")).collect();
    folder.write("all.rhai", format!("{}{examples}", blocks[0])).run(&["run", "all.rhai"]).ok();
}

/// The blocks of a page run in order, as one script.
#[test]
fn the_code_in_the_manual_runs() {
    let pages = std::fs::read_dir(repository("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([repository("README.md")]);
    for page in pages.filter(|page| {
        page.extension().is_some_and(|kind| kind == "md") && !page.ends_with("reference.md")
    }) {
        let text = std::fs::read_to_string(&page).unwrap();
        Folder::new()
            .write("page.rhai", rhai_blocks(&text).concat())
            .run(&["run", "page.rhai"])
            .ok();
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
            .filter(|link| !link.contains(':'))
        {
            assert!(page.parent().unwrap().join(link).exists(), "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_first_page_of_help_leads_to_an_optimised_shape() {
    let folder = Folder::new();
    let help = folder.run(&["doc"]).ok();
    let printed = crate::numbers(&folder.eval(help.split("\n\n").nth(1).unwrap()).ok());
    assert!(printed[2] < 0.6 * printed[0].hypot(printed[1]), "{printed:?}");
}
