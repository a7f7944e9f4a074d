//! RDF's terms, prefixes and blank nodes.

use cairn::Database;
use cairn_loader::{Load, OnError};

use crate::support::{Scratch, assert_warns, loaded, loaded_with, refused, refused_with};

#[test]
fn turtle_triples_and_quads_give_one_graph_without_repeats() {
    let triples = concat!(
        "<http://e/a> <http://e/p> <http://e/\\u00E9> .\n",
        "<http://e/a> <http://e/p> \"two\\nlines \\u0041\"@en .\n",
        "<http://e/a> <http://e/p> \"5\"^^<http://www.w3.org/2001/XMLSchema#integer> .\n",
        "<http://e/a> <http://e/p> \"s\"^^<http://www.w3.org/2001/XMLSchema#string> . # note\n",
        "<http://e/a> <http://e/p> \"s\" .\n",
    );
    let content = loaded(triples);
    let five = "\"5\"^^<http://www.w3.org/2001/XMLSchema#integer>";
    assert_eq!(content.nodes, ["http://e/a", "http://e/é", "\"two\\nlines A\"@en", five, "\"s\""]);
    assert_eq!(content.edges.len(), 4);

    let turtle = "# note\nBASE <http://e/x/y>\nPREFIX e: <../>\ne:a e:p <../é>, '''two\nlines A'''@EN, 5; e:p 's', 's' .";
    assert_eq!(loaded(turtle), content);
    assert_eq!(loaded(format!("\u{feff}{}", triples.replace('\n', "\r"))), content);
    let (quads, summary) =
        loaded_with(Load::new(), "input", triples.replace(" .\n", " <http://e/g> .\n"));
    assert_eq!(quads, content);
    assert_warns(&summary, "graph names");
}

#[test]
fn turtle_may_start_like_triples() {
    let text = "<http://e/a> <http://e/p> <http://e/b> .\n<http://e/b> <http://e/p> 1, 2 .";
    assert_eq!(loaded(text).edges.len(), 3);
    assert_eq!(loaded("<a>,<b>\n").brief(), "<a>>edge><b>");
}

#[test]
fn prefixes_are_stored_and_relative_iris_resolve() {
    let scratch = Scratch::new();
    let file = [scratch.file("my data.ttl", "@prefix e: <http://e/> . <#a> e:p <b> .")];
    let (content, _) = scratch.load(Load::new(), &file).unwrap();
    assert!(
        content.nodes[0].starts_with("file:///") && content.nodes[0].ends_with("/my%20data.ttl#a")
    );
    let graph = Database::open(scratch.store()).unwrap().graph();
    assert_eq!(graph.prefixes(), [("e".to_owned(), "http://e/".to_owned())]);
    let (content, _) = scratch.load(Load::new().base("http://b/c"), &file).unwrap();
    assert_eq!(content.nodes, ["http://b/c#a", "http://b/b"]);
}

#[test]
fn blank_nodes_of_different_files_stay_apart() {
    let scratch = Scratch::new();
    let files = [
        scratch.file("1.nt", "<e:p> <e:e> _:b .\n_:b <e:e> _:f2_b .\n"),
        scratch.file("2.nt", "_:b <e:e> <e:q> .\n"),
    ];
    let (content, _) = scratch.load(Load::new(), &files).unwrap();
    assert_eq!(content.nodes, ["e:p", "_:b", "_:f1_f2_b", "_:f2_b", "e:q"]);
    for nodes in [6, 7] {
        Load::new().add(scratch.store(), &files[1..]).unwrap();
        assert_eq!(scratch.content().nodes.len(), nodes);
    }
}

#[test]
fn unlabelled_nodes_get_the_same_names_in_every_load() {
    let text = "@prefix : <e:> . :a :p [ :q ( 1 [] ) ] .";
    let content = loaded(text);
    assert_eq!(content.nodes.iter().filter(|name| name.starts_with("_:")).count(), 4);
    assert_eq!(loaded(text), content);
}

#[test]
fn mistakes_name_their_line() {
    let triples = "<e:a> <e:p> <e:b> .\n<e:a> <e:p> <e:c>\n<e:a> <e:p> <e:d> .\n";
    refused(triples, &["line 2"]);
    let skipping = Load::new().on_error(OnError::Skip);
    let (content, summary) = loaded_with(skipping.clone(), "input", triples);
    assert_eq!(
        (content.nodes, summary.skipped),
        (["e:a", "e:b", "e:d"].map(String::from).into(), 1)
    );
    refused_with(
        skipping,
        "t.ttl",
        "@prefix : <e:> .\n:a :p :b .\n:a x:p :b .\n",
        &["line 3", "x"],
    );
    refused("@prefix : <e:> .\n:a :p [ :q :b", &["line 2"]);
}

#[test]
fn nesting_is_bounded_but_brackets_in_text_are_free() {
    let deep = "([".repeat(6000);
    refused(format!("@prefix : <e:> .\n:a :p {}", "(".repeat(10_001)), &["line 2", "10000"]);
    let text = format!(
        "@prefix : <e:> . # {deep}\n:a :p '', '\\'{deep}', \"\"\"a\"\"{deep}\"\"\", <e:{}> .",
        "(".repeat(10_001)
    );
    assert_eq!(loaded(text).edges.len(), 4);
}

#[test]
fn trig_loads_the_triples_of_all_its_graphs_once() {
    let text = "@prefix e: <http://e/> .\ne:g { e:a e:p _:b . _:b e:p e:c }\n\
        GRAPH e:h { e:a e:p _:b }\n{ e:c e:p e:a }\n";
    for name in ["graphs.trig", "input"] {
        let (content, summary) = loaded_with(Load::new(), name, text);
        assert_eq!(content.brief().replace("http://e/", ""), "a>p>_:b _:b>p>c c>p>a");
        assert_warns(&summary, "graph names");
    }
}
