//! Help, completions and mistakes on the command line.

use crate::sandbox::{Sandbox, assert_contains};

#[test]
fn an_unknown_command_is_bad_usage() {
    let message = Sandbox::new().fails(2, &["completion"]);
    assert_contains(&message, "completions");
}
