//! `packproof solve` and `packproof bound`, as a user runs them.

#![cfg(feature = "solver")]

use std::path::Path;
use std::process::{Command, Output};

use packproof::{Instance, Item, Settings, Solution, Status};

fn packproof(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_packproof"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments);
    command
}

/// The exit code, standard output and standard error.
fn parts(output: Output) -> (i32, String, String) {
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn run(arguments: &[&str]) -> (i32, String, String) {
    parts(packproof(arguments).output().unwrap())
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// Too many different boxes for any search to finish.
fn endless() -> Instance {
    let mut rng = fastrand::Rng::with_seed(1);
    let items = (0..60).map(|_| Item::new([0; 3].map(|_| rng.u32(150..600)), 1)).collect();
    Instance::strip([None, Some(1000), Some(1000)], items)
}

#[test]
fn each_example_is_settled_and_verifies() {
    let folder = tempfile::tempdir().unwrap();
    let result = folder.path().join("result.json");
    for (name, summary) in [
        ("bars", "optimal: 20 containers for 92 items.\nIt cannot be beaten, because "),
        ("shelves", "optimal: 3 containers for 24 items.\nIt cannot be beaten, because "),
        ("four-axes", "optimal: length 10 for 9 items.\nIt cannot be beaten, because "),
        ("crate", "infeasible: the items do not fit, because "),
        ("non-irup", "optimal: 6 containers for 25 items.\nIt cannot be beaten, because "),
    ] {
        let instance = format!("instances/{name}.json");
        let (code, output, _) = run(&["solve", &instance, "-o", text(&result)]);
        assert!(code == 0 && output.starts_with(summary), "{name}: {output}");
        assert_eq!(run(&["verify", &instance, text(&result)]).0, 0, "{name}");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1, "a draft was left behind");
}

#[test]
fn help_describes_each_command() {
    for words in [&["--help"][..], &["help"], &["solve", "--help"], &["help", "solve"]] {
        let (code, output, _) = run(words);
        assert!(code == 0 && output.contains("Find the best packing and prove it best"), "{words:?}: {output}");
    }
}

#[test]
fn json_is_alone_on_standard_output() {
    for flags in [&["--json"][..], &["-o", "-"], &["--json", "-o", "-"], &["--json", "--explain"]] {
        let (code, output, _) = run(&[&["solve", "instances/crate.json"], flags].concat());
        assert_eq!((code, Solution::from_json(&output).unwrap().status), (0, Some(Status::Infeasible)));
    }
}

#[test]
fn explain_names_the_items_that_do_not_fit() {
    let (code, output, _) =
        run(&["solve", "instances/shelves.json", "--goal", "fit", "--container", "2440x900", "--explain"]);
    assert_eq!(code, 0);
    assert!(
        output.ends_with(":\n  1 of \"tall side\" (item 0), 1800 x 300\n  1 of \"back\" (item 6), 900 x 720\nWithout any one of them, the rest fit.\n"),
        "{output}"
    );
}

#[test]
fn bad_usage_is_refused_before_any_work() {
    for (flags, cause) in [
        (&["-o", "instances/bars.json"][..], "it is an input of this command"),
        (&["-o", "no/such/folder.json"], "its folder does not exist"),
        (&["--method", "matrix"], "does not apply to one dimension; these do: auto, price"),
        (&["--time-limit", "soon"], "expected a number of seconds"),
        (&["--json", "--draw", "-"], "the same place"),
        (&["-o", "docs/../a", "--draw", "a"], "-o and --draw cannot write to the same place"),
        (&["-o", "a.svg"], "a result is JSON; --draw"),
        (&["-o", "a.csv"], "`packproof convert` turns it into CSV"),
        (&["result.json"], "-o names a file to write"),
        (&["--threads", "0"], "a whole number from 1 up"),
    ] {
        let (code, _, errors) = run(&[&["solve", "instances/bars.json"], flags].concat());
        assert!(code == 2 && errors.contains(cause), "{errors}");
    }
}

#[test]
fn with_no_time_there_is_still_a_packing_or_an_unknown_result() {
    let folder = tempfile::tempdir().unwrap();
    let (instance, result) = (folder.path().join("instance.json"), folder.path().join("result.json"));
    std::fs::write(&instance, endless().to_json()).unwrap();
    let files = [text(&instance), text(&result)];
    let (code, output, _) = run(&["solve", files[0], "-o", files[1], "--time-limit", "0"]);
    assert!(code == 0 && output.starts_with("feasible: length "), "{output}");
    assert_eq!(run(&["verify", files[0], files[1]]).0, 0);

    let closed = ["--goal", "fit", "--container", "3400x1000x1000"];
    assert_eq!(run(&[&["solve", files[0], "-o", files[1], "--time-limit", "0"][..], &closed].concat()).0, 3);
    assert_eq!(run(&[&["verify", files[0], files[1]][..], &closed].concat()).0, 3);
}

#[test]
fn the_stop_token_ends_a_run_with_its_best_answer() {
    let mut settings = Settings::default();
    settings.time_limit = std::time::Duration::MAX;
    let stop = settings.stop.clone();
    let outcome = packproof::solve_with(&endless(), &settings, |progress| {
        if progress.value.is_some() && progress.lower_bound.is_some() {
            stop.set();
        }
    });
    let verdict = packproof::verify(&endless(), &outcome.unwrap().solution).unwrap();
    assert!(verdict.is_valid() && verdict.status == Status::Feasible && verdict.lower_bound.is_some());
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_ends_a_run_with_its_best_answer() {
    let folder = tempfile::tempdir().unwrap();
    let (instance, result) = (folder.path().join("instance.json"), folder.path().join("result.json"));
    std::fs::write(&instance, endless().to_json()).unwrap();
    for signal in ["INT", "TERM"] {
        let mut solve = packproof(&["solve", text(&instance), "-o", text(&result), "--time-limit", "1e9"]);
        let child = solve.stdout(std::process::Stdio::piped()).spawn().unwrap();
        // The solver's thread starts after the signal handlers are in place.
        while std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() < 2 {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        assert!(
            Command::new("sh").args(["-c", &format!("kill -s {signal} {}", child.id())]).status().unwrap().success()
        );
        let (code, output, _) = parts(child.wait_with_output().unwrap());
        assert!(code == 0 && output.starts_with("feasible: length "), "{output}");
        assert_eq!(run(&["verify", text(&instance), text(&result)]).0, 0);
        std::fs::remove_file(&result).unwrap();
    }
}

#[test]
fn a_saved_bound_is_accepted() {
    let folder = tempfile::tempdir().unwrap();
    let result = folder.path().join("bound.json");
    for (name, bound) in [("bars", 20), ("shelves", 3)] {
        let instance = format!("instances/{name}.json");
        let (code, output, _) = run(&["bound", &instance, "--time-limit", "1", "--json", "-o", text(&result)]);
        let table: serde_json::Value = serde_json::from_str(&output).unwrap();
        assert_eq!((code, &table["lower_bound"], &table["bounds"][0]["method"]), (0, &bound.into(), &"volume".into()));
        let (code, output, _) = run(&["verify", &instance, text(&result), "--json"]);
        let verdict: serde_json::Value = serde_json::from_str(&output).unwrap();
        assert_eq!((code, &verdict["verdict"], &verdict["lower_bound"]), (0, &"valid".into(), &bound.into()));
    }
}
