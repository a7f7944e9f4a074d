//! Files added to a store and removed from it.

use cairn::ColumnType::{Float, Integer, Text};
use cairn_loader::Load;

use crate::support::{Scratch, column};

fn store() -> Scratch {
    let scratch = Scratch::new();
    let text = "source,label,target,km,zip\na,x,b,1,A1\na,x,b,2,B2\nb,y,c,3,C3\n";
    scratch.load(Load::new(), &[scratch.file("first.csv", text)]).unwrap();
    scratch
}

#[test]
fn additions_follow_the_stored_columns_and_may_leave_them_out() {
    let scratch = store();
    let files = [
        scratch.file("bare.tsv", "c\tx\td\n"),
        scratch.file("rich.csv", "to;from;type;zip;km\na;d;z;1,50;1,5\n"),
        scratch.file("last.jsonl", r#"{"from":"d","to":"d"}"#),
    ];
    let summary = Load::new().add(scratch.store(), &files).unwrap();
    assert_eq!((summary.edges, summary.nodes), (3, 1));
    let content = scratch.content();
    assert_eq!(content.brief(), "a>x>b a>x>b b>y>c c>x>d d>z>a d>edge>d");
    let columns = [
        column("km", Float, &["1.0", "2.0", "3.0", "_", "1.5", "_"]),
        column("zip", Text, &["A1", "B2", "C3", "_", "1,50", "_"]),
    ];
    assert_eq!(content.edge_columns, columns);
}

#[test]
fn a_bad_row_cancels_the_whole_change() {
    let scratch = store();
    let before = scratch.content();
    let file = [scratch.file("more.csv", "source,label,target,km\nc,x,d,4\nd,x,e,far\n")];
    let error = Load::new().add(scratch.store(), &file).unwrap_err().to_string();
    assert!(error.contains("more.csv: line 3") && error.contains("`far`"), "{error}");
    let file = [scratch.file("less.csv", "source,label,target\na,x,b\nb,y\n")];
    assert!(Load::new().remove(scratch.store(), &file).is_err());
    assert_eq!(scratch.content(), before);
}

#[test]
fn removal_takes_every_equal_edge_and_counts_rows_that_match_none() {
    let scratch = store();
    let file = [scratch.file("less.csv", "source,label,target,km\na,x,b,far\nb,x,c,\nq,x,r,\n")];
    let summary = Load::new().remove(scratch.store(), &file).unwrap();
    assert_eq!((summary.edges, summary.unmatched), (2, 2));
    let content = scratch.content();
    assert_eq!((content.brief().as_str(), content.nodes.len()), ("b>y>c", 3));
}

#[test]
fn triples_and_deduplicated_rows_are_not_added_twice() {
    let scratch = store();
    let triple = [scratch.file("t.nt", "<e:a> <e:p> <e:b> .\n")];
    let added = [(); 2].map(|()| Load::new().add(scratch.store(), &triple).unwrap().edges);
    assert_eq!(added, [1, 0]);
    let again = [scratch.path("first.csv")];
    assert_eq!(Load::new().dedup(true).add(scratch.store(), &again).unwrap().repeats, 3);
    assert_eq!(scratch.load(Load::new().dedup(true), &again).unwrap().0.brief(), "a>x>b b>y>c");
}

#[test]
fn additions_keep_declared_types_and_may_have_no_number_at_all() {
    let scratch = store();
    let files = [
        scratch.file("more.csv", "from,to,km,code:string\nc,d,NA,1.50\n"),
        scratch.file("more.jsonl", r#"{"from":"d","to":"e","gene":"1e3"}"#),
    ];
    Load::new().add(scratch.store(), &files).unwrap();
    let columns = scratch.content().edge_columns;
    assert_eq!(columns[0], column("km", Integer, &["1", "2", "3", "_", "_"]));
    assert_eq!(columns[2], column("code", Text, &["_", "_", "_", "1.50", "_"]));
    assert_eq!(columns[3], column("gene", Text, &["_", "_", "_", "_", "1e3"]));
}

#[test]
fn a_column_that_was_loaded_empty_gets_its_type_from_an_addition() {
    let scratch = Scratch::new();
    scratch.load(Load::new(), &[scratch.file("empty.csv", "from,to,km,zip,id:string\n")]).unwrap();
    let file = [scratch.file("more.csv", "from,to,km,zip:string,id\na,b,5,10115,1.50\n")];
    Load::new().add(scratch.store(), &file).unwrap();
    let columns = [("km", Integer, "5"), ("zip", Text, "10115"), ("id", Text, "1.50")];
    let columns = columns.map(|(name, kind, value)| column(name, kind, &[value]));
    assert_eq!(scratch.content().edge_columns, columns);
}
