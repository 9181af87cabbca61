//! `packproof irup`, as a user runs it.

#![cfg(feature = "solver")]

use std::process::{Command, Output};

use serde_json::{Value, json};

fn cut_list(capacity: u64, items: &[(u64, u64)]) -> Value {
    let items: Vec<Value> = items.iter().map(|(length, count)| json!({"size": [length], "count": count})).collect();
    json!({"goal": "bins", "container": [capacity], "items": items})
}

/// Runs each command on the instance, in one folder, and returns what the last one gave.
fn run(instance: &Value, commands: &[&[&str]]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("list.json"), instance.to_string()).unwrap();
    let run =
        |words: &&[&str]| Command::new(env!("CARGO_BIN_EXE_packproof")).current_dir(&folder).args(*words).output();
    commands.iter().map(run).collect::<Result<Vec<_>, _>>().unwrap().pop().unwrap()
}

fn report(instance: &Value) -> Value {
    let output = run(instance, &[&["irup", "list.json", "--json"]]);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn smallest_non_irup() -> Value {
    cut_list(16, &[(10, 1), (8, 1), (7, 1), (3, 1), (2, 2)])
}

#[test]
fn known_lists_have_their_known_values() {
    let ten = [4, 6, 6, 9, 16, 29, 32, 37, 40, 62].map(|length| (length, 1));
    for (instance, ordinary, proper, optimum, gap, verdict) in [
        (cut_list(81, &ten), "3", "3", 4, "1", "fails"),
        (smallest_non_irup(), "2", "13/6", 3, "1", "fails"),
        (cut_list(30, &[(15, 3), (10, 5), (6, 9)]), "149/30", "149/30", 6, "31/30", "fails"),
        (cut_list(60, &[(30, 1), (22, 1), (20, 1), (19, 1), (12, 2)]), "29/15", "11/5", 3, "16/15", "fails"),
        (cut_list(45, &[(27, 3), (23, 3), (15, 6), (11, 6), (9, 10)]), "44/5", "44/5", 9, "1/5", "holds"),
    ] {
        let report = report(&instance);
        let found =
            ["/ordinary/value", "/proper/value", "/value", "/ordinary/gap", "/verdict"].map(|at| report.pointer(at));
        assert_eq!(json!(found), json!([ordinary, proper, optimum, gap, verdict]));
        assert_eq!(report["reason"].is_string(), verdict == "fails");
    }
}

#[test]
fn the_primal_and_the_dual_name_the_items_of_the_file() {
    let report = report(&cut_list(10, &[(4, 3), (9, 1)]));
    let cut =
        |repeat: &str, item: u8, copies: u8| json!({"repeat": repeat, "items": [{"item": item, "copies": copies}]});
    assert_eq!(report["proper"]["primal"], json!([cut("1", 1, 1), cut("3/2", 0, 2)]));
    assert_eq!(report["proper"]["dual"], json!([{"item": 1, "price": "1"}, {"item": 0, "price": "1/2"}]));
}

#[test]
fn the_summary_says_why_rounding_up_fails() {
    let summary = String::from_utf8(run(&smallest_non_irup(), &[&["irup", "list.json"]]).stdout).unwrap();
    for text in ["13/6 (2.1667)", "IRUP fails", "more copies of a length", "proper LP does reach"] {
        assert!(summary.contains(text), "{text} in {summary}");
    }
}

#[test]
fn the_saved_result_and_the_best_bound_pass_verify() {
    for command in ["irup", "bound"] {
        let commands: [&[&str]; 2] =
            [&[command, "list.json", "-o", "out.json"], &["verify", "list.json", "out.json", "--json"]];
        let verdict: Value = serde_json::from_slice(&run(&smallest_non_irup(), &commands).stdout).unwrap();
        assert_eq!((&verdict["verdict"], &verdict["lower_bound"]), (&json!("valid"), &json!(3)));
    }
}

#[test]
fn other_problems_are_refused_by_name() {
    for (instance, cause) in [
        (json!({"goal": "bins", "container": [4, 4], "items": [{"size": [1, 1]}]}), "one dimension"),
        (json!({"goal": "fit", "container": [4], "items": [{"size": [1]}]}), "`bins`"),
        (cut_list(4, &[(5, 1)]), "longer than the container"),
    ] {
        let output = run(&instance, &[&["irup", "list.json"]]);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(2) && message.contains("list.json") && message.contains(cause),
            "{message}"
        );
    }
}
