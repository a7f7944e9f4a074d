//! The types that attributes get.

use cairn::ColumnType::{self, Boolean, Float, Integer, Text};
use cairn_loader::{Load, Summary};

use crate::support::{Column, assert_warns, column, loaded, loaded_with, refused};

fn read(delimiter: char, heading: &str, values: &[&str]) -> (Column, Summary) {
    let rows = values.iter().map(|value| format!("a{delimiter}b{delimiter}\"{value}\"\n"));
    let header = format!("from{delimiter}to{delimiter}{heading}\n");
    let (mut content, summary) =
        loaded_with(Load::new(), "e.csv", rows.fold(header, |all, row| all + &row));
    (content.edge_columns.remove(0), summary)
}

#[test]
fn a_column_takes_the_narrowest_type_that_fits_all_its_values() {
    let cases: [(char, &[&str], ColumnType, &[&str]); 9] = [
        (',', &["1", "", " -20 "], Integer, &["1", "_", "-20"]),
        (',', &["1", "2.5", "1e3"], Float, &["1.0", "2.5", "1000.0"]),
        (',', &["TRUE", "false"], Boolean, &["true", "false"]),
        (',', &["3", "NA", "NaN"], Integer, &["3", "_", "_"]),
        (',', &["1,200.25", "2,500"], Float, &["1200.25", "2500.0"]),
        (';', &["1,500", "2"], Float, &["1.5", "2.0"]),
        (';', &["2.500", "1.200,25"], Float, &["2500.0", "1200.25"]),
        (';', &["1\u{a0}200,25", "-0,5"], Float, &["1200.25", "-0.5"]),
        (';', &["2.500", "1.5"], Float, &["2.5", "1.5"]),
    ];
    for (delimiter, values, kind, expected) in cases {
        assert_eq!(read(delimiter, "v", values).0, column("v", kind, expected), "{values:?}");
    }
}

#[test]
fn text_that_a_number_would_change_stays_text() {
    for values in [
        &["12", "007"][..],
        &["+493012345"],
        &["12345678901234567890123"],
        &["9007199254740993", "0.5"],
        &["12e4567890"],
        &["1e-999"],
        &["NA"],
        &["NA", "EU"],
        &["1,5", "2.5"],
        &["1,2", "1,2,3"],
        &["1", "true"],
    ] {
        assert_eq!(read(',', "v", values).0, column("v", Text, values));
    }
}

#[test]
fn surprises_are_pointed_out() {
    assert_warns(&read(',', "v", &["1", "about 2", "3"]).1, "`about 2` on line 3");
    assert_warns(&read(',', "v", &["1", "n/a"]).1, "taken as missing");
    let (ambiguous, summary) = read(',', "v", &["1,500", "2"]);
    assert_eq!(ambiguous, column("v", Text, &["1,500", "2"]));
    assert_warns(&summary, "decimals or thousands");
}

#[test]
fn a_header_may_declare_the_type() {
    assert_eq!(read(',', "v:string", &["1"]).0, column("v", Text, &["1"]));
    assert_eq!(read(',', "v:Double", &["1"]).0, column("v", Float, &["1.0"]));
    assert_eq!(read(',', "v:int", &["007"]).0, column("v", Integer, &["7"]));
    assert_eq!(read(',', "v:int", &[""]).0, column("v", Integer, &["_"]));
    assert_eq!(read(',', "dc:date", &["1"]).0, column("dc:date", Integer, &["1"]));
    refused("from,to,v:int\na,b,1\na,b,1.5\n", &["line 3", "`1.5`", "int"]);
}

#[test]
fn the_last_value_of_a_long_file_can_still_decide() {
    let text = format!("from;to;v\n{}a;b;1,5\n", "a;b;2.500\n".repeat(30_000));
    let (_, kind, values) = &loaded(text).edge_columns[0];
    assert_eq!((*kind, &*values[0], &*values[30_000]), (Float, "2500.0", "1.5"));
}

#[test]
fn the_first_value_of_an_unnamed_column_costs_no_other_value() {
    let bare = loaded("1 2 0.5 1200000000\n2 3 1.5 1300000000\n");
    assert_eq!(bare.edge_columns[0].2, ["0.5", "1.5"]);
    let half_named = loaded("source,target,km,\na,b,5,\nb,c,6,late\n");
    assert_eq!(half_named.edge_columns[0].2, ["5", "6"]);
    assert_eq!(half_named.edge_columns[1].2, ["_", "late"]);
}
