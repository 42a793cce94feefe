//! One wrong script for each message. After a change, review with `cargo insta review`.

use crate::{Folder, repository};

#[test]
fn messages() {
    let (folder, mut count) = (Folder::new(), 0);
    let files = |folder: &str| {
        std::fs::read_dir(repository(folder))
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.is_file())
    };
    for path in files("tests/errors/with") {
        folder.write(
            &format!("with/{}", path.file_name().unwrap().display()),
            std::fs::read(&path).unwrap(),
        );
    }
    for path in files("tests/errors") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let run = folder.write(name, std::fs::read(&path).unwrap()).run(&["run", name]);
        assert_eq!(run.status, Some(1), "{name}: {run:?}");
        insta::with_settings!({ snapshot_path => "../errors/snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name.trim_end_matches(".rhai"), run.err);
        });
        count += 1;
    }
    assert!(count > 50);
}
