//! Help, completions and mistakes on the command line.

use crate::sandbox::{Sandbox, assert_contains};

#[test]
fn an_unknown_command_is_bad_usage() {
    let message = Sandbox::new().fails(2, &["completion"]);
    assert_contains(&message, "completions");
}

#[test]
fn the_help_of_each_query_command_has_examples() {
    let sandbox = Sandbox::new();
    for command in ["query", "resume", "cursors", "explain", "disjoint", "completions"] {
        let help = sandbox.ok(&[command, "--help"]);
        assert_contains(help.split_once("Examples:").unwrap().1, &format!("cairn {command}"));
    }
}

#[test]
fn bash_completes_flags_and_their_values() {
    let sandbox = Sandbox::new();
    let script = sandbox.ok(&["completions", "bash"]);
    for (previous, typed, completed) in [
        ("db", "--where-e", "--where-edge"),
        ("--mode", "tr", "trail"),
        ("--strategy", "rep", "representative"),
    ] {
        let ask = format!(
            "COMP_WORDS=(cairn query {previous} {typed}); COMP_CWORD=3; _cairn cairn {typed} {previous}"
        );
        sandbox.write("try.sh", format!("{script}\n{ask}; echo $COMPREPLY"));
        let bash = std::process::Command::new("bash").arg(sandbox.path("try.sh")).output();
        assert_eq!(String::from_utf8(bash.unwrap().stdout).unwrap().trim(), completed);
    }
}
