//! `packproof study`, as a user runs it.

#![cfg(feature = "solver")]

mod verify_support;

use serde_json::Value;
use verify_support::Folder;

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn counts_the_curve_and_predictions_agree() {
    let bench = Folder::new(&[]);
    assert_eq!(json(&bench.ok("study count 3 2 --json"))["matrices"], "3");
    bench.run("study count 12 4").ends(0, "15400 solution matrices");
    bench.run("study count 3 4").ends(2, "cannot fill");
    let curve = json(&bench.ok("study curve --json -o curve.csv"));
    assert!((curve["constant"].as_f64().unwrap() - 0.932).abs() < 0.01);

    bench.ok("generate triplets --bins 4 -o triplets.json");
    let prediction = json(&bench.ok("study predict triplets.json --json"));
    assert_eq!((&prediction["bins"], &prediction["matrices"]), (&4.into(), &"15400".into()));
    assert!(bench.read("curve.csv").contains(&format!("\n12,{},", prediction["hardest_bins"])));
    bench.ok("generate boxes -o boxes.json");
    bench.run("study predict boxes.json").ends(2, "one dimension");
}

#[test]
fn a_report_has_every_chart_and_the_figures_of_its_rows() {
    let bench = Folder::new(&[]);
    bench.ok("generate per-bin --items 8,12 --per-bin 2..4 --count 2 -o class.jsonl");
    bench.ok("generate non-irup -o hard.jsonl");
    bench.ok("batch class.jsonl hard.jsonl -o one --bounds");
    bench.ok("batch class.jsonl -o <b>two --seed 1");
    let said =
        bench.run("study report one <b>two -o report").ends(0, "Of 12 instances in common: 12 closed by both").out;
    let non_irup = bench.rows("one").iter().filter(|row| row["irup"] == false).count();
    assert!(
        non_irup > 0 && said.contains(&format!("{non_irup} of 13 instances")) && said.contains("theorem 9 predicts")
    );
    let page = bench.read("report/report.html");
    for chart in ["cactus", "heat-map", "heat-map-2", "bounds", "lp-gaps", "comparison"] {
        assert!(page.contains(&bench.read(&format!("report/{chart}.svg"))), "{chart}");
    }
    assert!(page.contains("&lt;b&gt;two") && !page.contains("<b>") && !page.contains("src=") && !page.contains("NaN"));
    bench.run("study report one -o report -x colour").ends(2, "no instance has a parameter `colour`");
}

#[test]
fn a_report_on_rows_without_results_is_still_a_report() {
    let bench = Folder::new(&[]);
    bench.ok("generate uniform -o a.json");
    bench.run("batch a.json -o out --method matrix").ends(2, "");
    bench.ok("study report out out -o report.html");
    assert!(bench.read("report.html").contains("does not apply"));
}

#[test]
fn the_search_finds_a_minimal_non_irup_instance_and_saves_its_proof() {
    search("", "irup");
    search("--proper", "proper_irup");
}

fn search(flag: &str, property: &str) {
    let bench = Folder::new(&[]);
    let finds =
        json(&bench.ok(&format!("study search -o finds --finds 1 --time-limit 600 --json {flag}")))["finds"].clone();
    let [instance, result, multiple, packing] =
        ["instance", "result", "multiple", "multiple_packing"].map(|key| finds[0][key].as_str().unwrap().to_owned());
    let count = |file: &str| json(&bench.read(file))["items"][0]["count"].as_u64().unwrap();
    let bins = json(&bench.ok(&format!("verify {multiple} {packing} --json")))["value"].as_u64().unwrap();
    assert!(bins <= (finds[0]["optimum"].as_u64().unwrap() - 1) * count(&multiple) / count(&instance));
    assert_eq!(json(&bench.ok(&format!("verify {instance} {result} --json")))["status"], "optimal");

    // The instance itself comes first, and then one without each of its lengths.
    let whole = json(&bench.read(&instance));
    let mut lines = format!("{whole}\n");
    for item in 0..whole["items"].as_array().unwrap().len() {
        let mut part = whole.clone();
        part["items"][item]["count"] = (whole["items"][item]["count"].as_u64().unwrap() - 1).into();
        lines += &format!("{part}\n");
    }
    bench.write("parts.jsonl", &lines);
    bench.ok("batch parts.jsonl -o out --bounds");
    let rows = bench.rows("out");
    assert!(rows[0][property] == false && rows[1..].iter().all(|row| row[property] == true), "{rows:?}");
}

#[test]
fn standard_output_takes_one_document_and_no_folder() {
    let folder = Folder::new(&[("bars", r#"{"goal": "bins", "container": [10], "items": [{"size": [6]}]}"#)]);
    for command in ["bound bars", "irup bars", "study curve"] {
        folder.run(&format!("{command} --json -o -")).ends(2, "-o and --json cannot write to the same place");
    }
    for command in ["batch bars -o", "batch merge out -o", "study search -o", "generate triplets --planted"] {
        folder.run(&format!("{command} -")).ends(2, "written to a folder, and not to standard output");
    }
    assert!(!folder.path().join("-").exists());
}
