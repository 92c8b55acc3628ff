//! That no procedure of the manual goes untested.

use std::fs;

use pitlink_harness::manual::{checkout, page};

#[test]
fn each_procedure_names_tests_that_exist() {
    let folders = ["ops/tests/operate", "chaos-tests/tests/failure_cases"];
    let files = folders.iter().flat_map(|folder| fs::read_dir(checkout().join(folder)).unwrap());
    let sources: Vec<_> =
        files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let (procedures, testing) = (page("procedures.md"), page("testing.md"));
    for title in procedures.lines().filter_map(|line| line.strip_prefix("## ")) {
        let row = format!("| [{title}](procedures.md#");
        let named = testing.lines().find(|line| line.starts_with(&row)).expect(title);
        assert!(named.contains('`'), "{title} has no test");
        for test in named.split('`').skip(1).step_by(2) {
            assert!(sources.iter().any(|it| it.contains(&format!("async fn {test}()"))), "{test}");
        }
    }
}
