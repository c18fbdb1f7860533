//! Each fault that the compiler reports, with its message. `TRYBUILD=overwrite` stores new ones.

#[test]
fn faults_are_reported_at_their_token() {
    trybuild::TestCases::new().compile_fail("tests/chart_errors/*.rs");
}
