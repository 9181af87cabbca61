//! Other tools' solutions.

mod verify_support;

use verify_support::{Folder, verify};

const BARS: &str = r#"{"goal": "bins", "container": [10], "kerf": 0.5,
    "items": [{"name": "long", "size": [5.5], "count": 3}, {"name": "short", "size": [4], "count": 3}]}"#;
const SHEETS: &str = r#"{"goal": "bins", "container": [10, 6], "rotation": "orthogonal",
    "items": [{"name": "door", "size": [4, 6], "count": 3}, {"name": "lid", "size": [6, 2]}]}"#;
const CRATE: &str = r#"{"goal": "fit", "container": [5, 3, 1], "rotation": "orthogonal", "items": [{"name": "a", "size": [1, 2, 3], "count": 2}]}"#;

#[test]
fn bars_are_read_in_every_form() {
    let forms = [
        "5.5 4\n4, 5.5\n5.5,4\n",
        "Cutting plan\nBar 1: 5,5 + 4\n2 x [5 1/2, 4]\n",
        "[5.5, 4]\n[5.5 mm; 4mm]\n5.5\t4",
        "[[5.5, 4], [5.5, 4], [4, 5.5]]",
        "bar,length,repeat\nA,5.5,3\n,4,\n",
        "bar,name\n1,long\n1,short\n2,long\n2,short\n3,short\n3,long\n",
        "solver log\nObjective: 3\nSolution:\n2 x [i=1, i=2]\n1 x [i=2, i=1]\n",
        "PYSOL=(3,[[(2,[(0,0),(1,0),]),(1,[(1,0),(0,0),]),],])\n",
        "TYPE,ID,COPIES,BIN,X,LX\nBIN,0,3,0,0,10\nITEM,0,3,0,0,5.5\nITEM,1,3,0,6,4\n",
    ];
    for form in forms {
        verify(BARS, form, "").ends(0, "3 containers for 6 items");
        verify(BARS, form, "--kerf 0.6").ends(1, "invalid");
    }
    verify(BARS, "Objective: 2\n3 x [i=1, i=2]\n", "").ends(1, "the value is given as 2");
    verify(BARS, "Bins of type 1: 1\n1 x [i=1]\nBins of type 2: 1\n1 x [i=2]\n", "").ends(2, "several stock sizes");
    verify(BARS, "[[5.5, 4], [5.5, 4], [4, 5.5],]", "").ends(2, "trailing comma");
    verify(BARS, "3 x [5.5 3.9]", "").ends(1, "the piece at 6 is 3.9, and no item has that size");
    verify("length\n5\n5.5\n", "5,5", "--container 20").ends(2, "could be one length or two");
}

#[test]
fn sheets_are_read_in_every_form() {
    let forms = [
        r#"[[0, 0, 0, 4, 6, null], [0, 4, 0, 6, 4, null], [0, 4, 4, 6, 2, null], [1, 0, 0, 4, 6, null]]"#,
        r#"[[0, "0", "0", "4", "6", "door"], [0, 4, 0, 6, 4, 17], [0, 4, 4, 6, 2, "lid"], [1, 0, 0, 4, 6, "door#3"]]"#,
        "0,0,0,4,6,\n0,4,0,6,4,\n0,4,4,6,2,None\n1,0,0,4,6,\n",
        "0,0,0,4,6,,\n0,4,0,6,4,,\n0,4,4,6,2,lid,\n1,0,0,4,6,,\n",
        "bin,item,x,y,rotated\n0.0,0.0,0.0,0.0,0.0\n0.0,0.0,4.0,0.0,1.0\n0.0,1.0,4.0,4.0,0.0\n1.0,0.0,0.0,0.0,0.0\n",
        "Sheet;Part;X;Y;Rotated\nA;door;0;0;no\nB;door;0;0;no\nA;door;4,0;0;yes\nA;lid;4;4;no\n",
        "bin,item,x,y,w,h,rotated\n0,1,0,0,4,6,0\n0,1,4,0,4,6,1\n0,2,4,4,6,2,0\n1,1,0,0,4,6,0\n",
        r#"[{"bin": 0, "x": 0, "y": 0, "width": 4, "height": 6}, {"bin": 0, "x": 4, "y": 0, "width": 6, "height": 4},
            {"bin": 0, "x": 4.000, "y": 4, "width": 6, "height": 2}, {"bin": 1, "x": 0, "y": 0, "width": 4, "height": 6}]"#,
        r#"{"packing": [{"placements": [{"item": "door", "at": [0, 0]}, {"at": [4, 0], "size": [6, 4]},
            {"item": 1, "at": [4, 4], "colour": "red"}]}, {"placements": [{"item": 0, "at": [0, 0]}]}]}"#,
        "TYPE,ID,COPIES,BIN,X,Y,LX,LY,GROUP_ID\nBIN,0,1,0,0,0,10,6,\nITEM,0,1,0,0,0,4,6,0\nITEM,0,1,0,4,0,6,4,0\n\
         ITEM,1,1,0,4,4,6,2,0\nBIN,0,1,1,0,0,10,6,\nITEM,0,1,1,0,0,4,6,0\n",
    ];
    for form in forms {
        verify(SHEETS, form, "").ends(0, "2 containers for 4 items");
        verify(SHEETS, form, "--rotation none").ends(1, "1 violation").ends(1, "\"door\" (item 0) at (4, 0) is turned");
    }
    verify(SHEETS, "bin,name,x,y,rotated\n0,Tür,0,0,yes\n", "").ends(2, "no item is named `Tür`");
    let defective = "TYPE,ID,COPIES,BIN,X,Y,LX,LY\nBIN,0,1,0,0,0,10,6\nDEFECT,0,1,0,1,1,1,1\n";
    verify(SHEETS, defective, "--partial").ends(2, "--ignore defects");
    verify(SHEETS, defective, "--partial --ignore defects").ends(0, "defects are ignored");
    verify(SHEETS, "PLATE_ID,COPIES,NODE_ID,X,Y,WIDTH,HEIGHT,TYPE,CUT,PARENT\n", "").ends(2, "guillotine");
    verify(SHEETS, r#"{"packing": [{"placements": [{"item": 0, "at": [0, 0], "rotated": true}]}]}"#, "")
        .ends(2, "a turn is given as `size`");
}

#[test]
fn py3dbp_is_read_as_json_and_as_it_prints() {
    let item = |x, code| {
        format!(
            r#"{{"name": "a", "width": "1.000", "height": "2.000", "depth": "3.000", "position": [{x}, 0, 0], "rotation_type": {code}}}"#
        )
    };
    let bins = |code| {
        format!(r#"{{"bins": [{{"items": [{}, {}]}}, {{"items": []}}]}}"#, item("0", 3), item("\"3.000\"", code))
    };
    verify(CRATE, &bins(2), "").ends(0, "the container holds 2 items");
    for code in [0, 1, 3, 4, 5] {
        verify(CRATE, &bins(code), "").ends(1, "outside");
    }
    verify(SHEETS, &bins(2), "").ends(2, "in 3D, and the instance is in 2D");
    let printed = "::: box(5.000x3.000x1.000, max_weight:9.000) vol(15.000)\nFITTED ITEMS:\n\
        ====> a(1.000x2.000x3.000, weight: 1.000) pos([0, 0, 0]) rt(3) vol(6.000)\n\
        ====> a(1.000x2.000x3.000, weight: 1.000) pos([Decimal('3.000'), 0, 0]) rt(2) vol(6.000)\nUNFITTED ITEMS:\n\
        ====> b(1.000x2.000x3.000, weight: 1.000) pos([0, 0, 0]) rt(5) vol(6.000)\n";
    verify(CRATE, printed, "").ends(0, "the container holds 2 items");
}

#[test]
fn a_stock_that_the_file_limits_is_held_to() {
    let folder = Folder::new(&[
        ("items.csv", "X,COPIES\n4,2\n"),
        ("bins.csv", "X,COPIES\n9,1\n"),
        ("one", "4 4"),
        ("two", "4\n4"),
    ]);
    folder.run("verify items.csv one").ends(0, "valid");
    folder.run("verify items.csv two").ends(1, "uses 2 containers, and the stock is 1");
}

#[test]
fn repeats_are_split_between_items_of_one_size() {
    let instance = r#"{"goal": "bins", "container": [10], "items": [{"size": [5], "count": 1000000001}, {"size": [5], "count": 999999999}]}"#;
    verify(instance, "1000000000 x [5 5]", "").ends(0, "1000000000 containers");
    verify(instance, "1000000001 x [5 5]", "").ends(1, "2 surplus");
}

/// Items of one size with random rules, each laid in a way that it allows: some matching is valid.
#[test]
fn matching_by_size_finds_a_valid_matching_if_there_is_one() {
    let orders = [[1, 2, 3], [2, 1, 3], [1, 3, 2], [3, 1, 2], [2, 3, 1], [3, 2, 1]];
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..40 {
        let (mut items, mut rows) = (Vec::new(), Vec::new());
        for _ in 0..rng.usize(2..9) {
            let (allowed, count): (Vec<_>, _) =
                ((0..rng.usize(1..4)).map(|_| orders[rng.usize(..6)]).collect(), rng.u32(1..4));
            items.push(format!(r#"{{"size": [1, 2, 3], "count": {count}, "rotation": {allowed:?}}}"#));
            rows.extend((0..count).map(|_| allowed[rng.usize(..allowed.len())]));
        }
        rng.shuffle(&mut rows);
        let instance = format!(r#"{{"goal": "bins", "container": [3, 3, 3], "items": [{}]}}"#, items.join(","));
        let rows: Vec<String> =
            rows.iter().zip(0..).map(|([a, b, c], bin)| format!("{bin},0,0,0,{a},{b},{c}\n")).collect();
        verify(&instance, &format!("bin,x,y,z,lx,ly,lz\n{}", rows.concat()), "").ends(0, "valid");
    }
}

#[test]
fn a_line_before_the_json_is_told_as_a_fault_of_json() {
    let commented = "// exported\n[{\"name\": \"lid\", \"x\": 0, \"y\": 0}, {\"name\": \"door\", \"x\": 0, \"y\": 2}]";
    let folder = Folder::new(&[("sheets", SHEETS), ("plan.json", commented), ("table.json", "name,x,y\nlid,0,0\n")]);
    folder.run("verify sheets plan.json").ends(2, "line 1, column 1: not valid JSON");
    folder.run("verify sheets table.json --partial").ends(0, "1 of 4 items");
}
