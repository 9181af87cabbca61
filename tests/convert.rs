//! `packproof convert`, and the schemas of what it writes.

mod verify_support;

use std::collections::BTreeSet;

use packproof::{Instance, Solution};
use serde_json::{Value, json};
use verify_support::{Folder, convert};

const PIECES: &str = r###"{"format": "packproof-instance/1", "name": "pieces", "goal": "strip", "container": [9, null], "kerf": 0,
    "rotation": "orthogonal", "items": [
    {"name": "=SUM(A1)", "size": [2, 1], "count": 1, "rotation": [[2, 1]]},
    {"boxes": [{"at": [0, 0], "size": [2, 1]}, {"at": [0, 1], "size": [1, 1]}], "rotation": "none"},
    {"outline": [[0, 0], [3, 0], [3, 3], [0, 3]], "holes": [[[1, 1], [2, 1], [2, 2], [1, 2]]]},
    {"polygon": [[0, 0], [2, 0], [0, 2]], "step": 1},
    {"cells": ["#.", "##"], "cell": 0.5}]}"###;
const LAID: &str = r#"{"packing": [{"repeat": 1, "placements": [{"item": 0, "at": [0, 0], "size": [1, 2]}, {"item": 1, "at": [1, 0]},
    {"item": 2, "at": [3, 0]}, {"item": 3, "at": [6, 0], "axes": [-2, 1]}, {"item": 4, "at": [4, 1]}]}]}"#;

#[test]
fn an_instance_survives_csv() {
    let instances = [
        r#"{"goal": "bins", "container": [10], "kerf": 0.125, "items": [{"name": "Total", "size": [1.125], "count": 3}, {"size": [2]}]}"#,
        r#"{"goal": "strip", "container": [null, 5], "items": [{"name": "=1+1, \"x\"", "size": [1, 2], "rotation": "orthogonal"},
            {"name": "'=2", "size": [3, 4], "count": 0, "rotation": [[2, 1]]}]}"#,
        r#"{"goal": "fit", "container": [5, 6, 7, 8], "rotation": "upright", "items": [{"size": [1, 2, 3, 4]}]}"#,
        r#"{"goal": "bins", "container": [9], "items": [{"size": [1]}, {"size": [1]}, {"size": [1]}, {"size": [3], "count": 3}]}"#,
    ];
    for instance in instances {
        let csv = convert(instance, "--to csv").ends(0, "qty").out;
        assert!(!csv.contains("\n=") && !csv.contains("\n\"="), "{csv}");
        assert_eq!(convert(&csv, "").out, convert(instance, "").out, "{csv}");
    }
    convert(PIECES, "--to csv").ends(2, "is a union of boxes");
}

#[test]
fn a_packing_survives_csv() {
    let folder = Folder::new(&[("i", PIECES), ("s", LAID)]);
    folder.run("convert i s -o s.csv").ends(0, "");
    assert!(folder.read("s.csv").contains(",'=SUM(A1),"));
    assert_eq!(folder.run("convert i s.csv").out, folder.run("convert i s").out);
    folder.run("verify i s.csv").ends(0, "length 3 for 5 items");
    folder.run("convert i s -o s.xlsx").ends(2, "--to");
    folder.run("convert i s -o i --to json").ends(2, "would be lost");
    folder.pipe("x,y,w,h\n0,0,7,7\n", "convert i -").ends(2, "matches no item");
}

fn schema(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(format!("{}/schema/{name}.schema.json", env!("CARGO_MANIFEST_DIR"))).unwrap())
        .unwrap()
}

/// The part of JSON Schema that ours use. Any other keyword fails the test.
fn conforms(value: &Value, schema: &Value, root: &Value) -> bool {
    let list = |rule: &Value| rule.as_array().cloned().unwrap_or_else(|| vec![rule.clone()]);
    let has = |key: &Value| value.get(key.as_str().unwrap()).is_some();
    let members = || value.as_object().into_iter().flatten();
    let (number, length) = (value.as_f64(), value.as_array().map(|list| list.len() as f64));
    let is = |kind: &Value| match kind.as_str().unwrap() {
        "object" => value.is_object(),
        "array" => value.is_array(),
        "string" => value.is_string(),
        "number" => value.is_number(),
        "boolean" => value.is_boolean(),
        "integer" => number.is_some_and(|number| number.fract() == 0.0),
        _ => value.is_null(),
    };
    schema.as_object().unwrap().iter().all(|(keyword, rule)| match &**keyword {
        "$schema" | "$defs" | "title" | "description" | "default" => true,
        "$ref" => conforms(value, root.pointer(&rule.as_str().unwrap()[1..]).unwrap(), root),
        "type" => list(rule).iter().any(is),
        "const" | "enum" => list(rule).contains(value),
        "oneOf" => list(rule).iter().filter(|option| conforms(value, option, root)).count() == 1,
        "anyOf" => list(rule).iter().any(|option| conforms(value, option, root)),
        "required" => list(rule).iter().all(has),
        "properties" | "dependentSchemas" => members().all(|(key, member)| {
            rule.get(key)
                .is_none_or(|inner| conforms(if keyword == "properties" { member } else { value }, inner, root))
        }),
        "dependentRequired" => members().all(|(key, _)| rule.get(key).is_none_or(|keys| list(keys).iter().all(has))),
        "additionalProperties" => members().all(|(key, _)| schema["properties"].get(key).is_some()),
        "items" => value.as_array().into_iter().flatten().all(|element| conforms(element, rule, root)),
        "minItems" => length.is_none() || length >= rule.as_f64(),
        "maxItems" => length <= rule.as_f64(),
        "minimum" => number.is_none() || number >= rule.as_f64(),
        "exclusiveMinimum" => number.is_none() || number > rule.as_f64(),
        _ => panic!("the keyword {keyword} is not checked"),
    })
}

fn is_valid(name: &str, text: &str) -> bool {
    let schema = schema(name);
    conforms(&serde_json::from_str(text).unwrap(), &schema, &schema)
}

#[test]
fn the_schemas_accept_what_is_read_and_written() {
    let folder = Folder::new(&[("i", PIECES), ("s", LAID)]);
    assert!(is_valid("instance", PIECES) && is_valid("instance", &folder.run("convert i").out));
    assert!(is_valid("result", LAID) && is_valid("result", &folder.run("verify i s -o -").out));
    folder.write("bracket.obj", include_str!("../instances/bracket.obj"));
    assert!(is_valid("instance", &folder.run("convert bracket.obj --goal volume").out));
    assert!(is_valid(
        "result",
        r#"{"packing": [{"placements": [{"item": 0, "at": [0, 0, 0], "quaternion": [2, 1, 0, 0]}]}]}"#
    ));
    let proved =
        r#"{"status": "infeasible", "packing": [], "proof": {"steps": [{"slab": {"kind": 0, "axis": 0}}, "volume"]}}"#;
    assert!(is_valid("result", &Solution::from_json(proved).unwrap().to_json()));
    for file in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/instances")).unwrap().map(|file| file.unwrap().path())
    {
        if file.extension().is_some_and(|extension| extension == "json") {
            assert!(is_valid("instance", &std::fs::read_to_string(&file).unwrap()), "{}", file.display());
        }
    }
}

#[test]
fn the_schema_refuses_what_the_reader_refuses() {
    let edits = [
        ("\"kerf\": 0", "\"kerf\": -1"),
        ("\"kerf\"", "\"gap\""),
        ("\"strip\"", "\"area\""),
        ("\"orthogonal\"", "\"any\""),
        ("\"count\": 1", "\"count\": 1.5"),
        ("\"size\": [2, 1], \"count\"", "\"size\": [2, 0], \"count\""),
        ("\"cell\": 0.5", "\"size\": [1, 1]"),
        ("\"cell\": 0.5", "\"holes\": []"),
        ("\"cell\": 0.5", "\"hull\": true"),
        ("\"cell\": 0.5", "\"step\": 1"),
        (", \"step\": 1", ""),
        ("instance/1", "instance/2"),
    ];
    for (from, to) in edits {
        let edited = PIECES.replace(from, to);
        assert!(!is_valid("instance", &edited), "{to}");
        convert(&edited, "").ends(2, "error");
    }
}

/// The reader lists the keys that it knows when it meets one that it does not.
#[test]
fn the_schema_has_the_keys_that_the_reader_has() {
    let schema = schema("instance");
    for (document, properties) in [
        (json!({"?": 0}), &schema["properties"]),
        (json!({"items": [{"?": 0}]}), &schema["$defs"]["item"]["properties"]),
    ] {
        let message = Instance::from_json(&document.to_string()).unwrap_err().to_string();
        let known = message.split('`').skip(3).step_by(2);
        assert_eq!(
            known.collect::<BTreeSet<_>>(),
            properties.as_object().unwrap().keys().map(String::as_str).collect()
        );
    }
}

/// Checks LRAT's unit-propagation steps as a third party would, from the two texts alone.
#[cfg(feature = "solver")]
fn lrat_refutes(dimacs: &str, lrat: &str) -> bool {
    let numbers = |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<i64>>();
    let mut clauses: Vec<Vec<i64>> = dimacs.lines().skip(1).map(numbers).collect();
    assert!(dimacs.lines().next().unwrap().ends_with(&format!(" {}", clauses.len())));
    clauses.iter_mut().for_each(|clause| assert_eq!(clause.pop(), Some(0)));
    for line in lrat.lines().map(numbers) {
        let parts: Vec<&[i64]> = line[1..].split(|&number| number == 0).collect();
        let mut falsified = parts[0].to_vec();
        let conflict = parts[1].iter().any(|&hint| {
            let open: Vec<i64> =
                clauses[hint as usize - 1].iter().copied().filter(|literal| !falsified.contains(literal)).collect();
            assert!(open.len() <= 1);
            falsified.extend(open.iter().map(|literal| -literal));
            open.is_empty()
        });
        clauses.push(parts[0].to_vec());
        assert!(conflict && line[0] == clauses.len() as i64);
    }
    clauses.last().is_some_and(Vec::is_empty)
}

#[cfg(feature = "solver")]
#[test]
fn a_clause_proof_is_exported_for_other_checkers() {
    let folder = Folder::new(&[("crate.json", include_str!("../instances/crate.json"))]);
    assert_eq!(folder.run("solve crate.json --method clauses -o proof.json").code, 0);
    assert_eq!(folder.run("convert crate.json proof.json -o proof.cnf").code, 0);
    assert!(lrat_refutes(&folder.read("proof.cnf"), &folder.run("convert crate.json proof.json --to lrat").out));

    assert_eq!(folder.run("solve crate.json --method matrix -o sweep.json").code, 0);
    for (words, cause) in [
        ("crate.json sweep.json", "has no `clauses` step"),
        ("crate.json proof.json --step 99", "with --step"),
        ("crate.json proof.json --container 90x90x90", "is not valid"),
        ("crate.json", "name a result"),
    ] {
        let run = folder.run(&format!("convert {words} --to cnf"));
        assert!(run.code == 2 && run.err.contains(cause), "{run:?}");
    }
}

#[cfg(feature = "solver")]
#[test]
fn an_equivalent_instance_is_smaller_and_has_the_same_answer() {
    let folder = Folder::new(&[("crate.json", include_str!("../instances/crate.json"))]);
    assert_eq!(folder.run("convert crate.json --equivalent -o small.json").code, 0);
    let small = packproof::Instance::from_json(&folder.read("small.json")).unwrap();
    assert!(small.container.iter().all(|&side| side < Some(40.into())), "{small:?}");
    assert!(folder.run("solve small.json").out.starts_with("infeasible"));
}
