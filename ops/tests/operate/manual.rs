//! That no procedure of the manual goes untested.

use pitlink_harness::manual::{checkout, page};

#[test]
fn each_procedure_names_tests_that_exist() {
    let sources = ["authorities", "certificates", "drills", "members"].map(|module| {
        std::fs::read_to_string(checkout().join(format!("ops/tests/operate/{module}.rs"))).unwrap()
    });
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
