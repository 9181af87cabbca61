//! `packproof generate`, as a user runs it.

#![cfg(feature = "solver")]

mod verify_support;

use verify_support::Folder;

#[test]
fn an_instance_does_not_depend_on_what_else_is_generated() {
    let bench = Folder::new(&[]);
    let sweep = bench.ok("generate uniform --items 10..30:10 --max 0.4,0.5 --count 3 --seed 7");
    let alone = bench.ok("generate --seed 7 uniform --items 20 --max 0.50 --count 2");
    assert_eq!(sweep.lines().count(), 18);
    assert!(sweep.contains(&alone));
    assert!(!sweep.contains(&bench.ok("generate uniform --items 20 --seed 8")));
}

#[test]
fn files_and_folders_are_read_back_and_planted_packings_verify() {
    let bench = Folder::new(&[]);
    bench.ok("generate non-guillotine --dimensions 3 --count 2 -o all.jsonl --planted packings");
    bench.ok("generate non-guillotine --dimensions 3 --count 2 -o each/");
    let name = "non-guillotine_dimensions=3_items=20_side=100_bins=1_seed=0_number=2.json";
    bench.ok(&format!("verify each/{name} packings/{name}"));
    bench.ok(&format!("verify all.jsonl --pick 2 packings/{name}"));
    bench.run(&format!("verify all.jsonl --pick 1 packings/{name}")).ends(1, "");
}

#[test]
fn a_bad_combination_is_named_and_leaves_the_old_file() {
    let bench = Folder::new(&[]);
    bench.write("old.jsonl", "kept");
    bench
        .run("generate uniform --min 0.1,0.9 -o old.jsonl")
        .ends(2, "min=0.9 max=0.5 demand=1: there is no whole length");
    bench.run("generate berkey-wang --class 7 -o old.jsonl").ends(2, "--class must be a whole number from 1 to 6");
    bench.run("generate guillotine --side 2 -o old.jsonl").ends(2, "raise --side");
    bench.run("generate uniform --planted packings").ends(2, "plants no packing");
    assert_eq!(bench.read("old.jsonl"), "kept");
}

#[test]
fn the_non_irup_families_lack_the_property_and_triplets_have_their_optimum() {
    let bench = Folder::new(&[]);
    bench.ok("generate non-irup --pairs 0,3 --count 3 -o divisible.jsonl");
    bench.ok("generate non-irup-snark --vertices 10,12 --pairs 0,2 -o snarks.jsonl");
    bench.ok("generate triplets --bins 6 --count 2 -o triplets.jsonl");
    bench.ok("batch divisible.jsonl snarks.jsonl triplets.jsonl -o out --bounds");
    let rows = bench.rows("out");
    assert!(rows.len() == 12 && rows[..10].iter().all(|row| row["proper_irup"] == false), "{rows:?}");
    assert_eq!((&rows[6]["lp_value"], &rows[6]["value"]), (&"3".into(), &4.into()));
    assert!(rows[10..].iter().all(|row| row["value"] == 6 && row["irup"] == true));
}
