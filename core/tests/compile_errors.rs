//! Each fault that the compiler reports, with its message. `TRYBUILD=overwrite` stores new ones.

#[test]
fn faults_are_reported_at_their_token() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/chart_errors/*.rs");
    cases.compile_fail("tests/capsule_errors/*.rs");
    cases.compile_fail("tests/soundness_errors/*.rs");
}
