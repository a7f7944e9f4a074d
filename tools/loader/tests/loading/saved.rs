//! A table gives the same graph however people and their programs save it.

use cairn_loader::Load;

use crate::support::{Scratch, assert_warns, chain, loaded, loaded_with, refused, refused_with};

const CLEAN: &str = "source,label,target,km\nZürich,rail,Saint Gallen,1.5\n007,bus,Zürich,20\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_graph() {
    let (header, rows) = CLEAN.split_once('\n').unwrap();
    let quoted = CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\"")));
    let quoted: String = quoted.collect();
    let texts = [
        format!("\u{feff}{CLEAN}"),
        format!("\u{feff}{quoted}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        quoted.trim_end().to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace("1.5", "\"1,5\""),
        CLEAN.replace(',', ", "),
        quoted.replace(',', " , "),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace('\n', "\n\n  \n,,,\n"),
        format!("sep=:\n{}", CLEAN.replace(',', ":")),
        format!(" Source , LABEL,target ,km \n{rows}"),
        format!("Trains from here to there\n\n{CLEAN}"),
        format!("Trains,,,\n,,,\nSaved:,today\n# by me\n{CLEAN}"),
        format!("{header}\n\u{feff}{CLEAN}"),
        format!("{header}\n---,---,---,---\n{rows}").replace(',', "|"),
        format!("{header}\n-------+------\n{rows}").replace(',', " | "),
        quoted,
    ];
    let marked = format!("\u{feff}{CLEAN}");
    let encoded = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
    ];
    let clean = loaded(CLEAN);
    assert_eq!(clean.brief(), "Zürich>rail>Saint Gallen 007>bus>Zürich");
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(loaded(&bytes), clean, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn quoted_fields_hold_anything_and_lines_are_still_counted() {
    let text = "source,target\n\"a,\"\"b\"\"\r\nc\",\" d \"\n5\" nail,e\n";
    assert_eq!(loaded(text).brief(), "a,\"b\"\r\nc>edge> d  5\" nail>edge>e");
    refused(format!("{text}lone\n"), &["line 5"]);
    let literal = loaded("source\ttarget\nrome\t\"Roma\"@it\n");
    assert_eq!(literal.brief(), "rome>edge>\"Roma\"@it");
}

#[test]
fn doubtful_readings_are_pointed_out() {
    for (text, warning) in [
        ("source,target\na ,b\nb,a\n", "--trim"),
        ("source,target\n\u{feff}a,b\n", "byte-order mark"),
        ("source,target\na, b\n", "--trim"),
        ("source,target,note\n a ,b,\"x, y\"\n", "--trim"),
        ("source,target\na,b\nTarget,Source\nc,d\n", "line 3: the row looks like a header"),
        ("source,target\na,b\nb,c\0\0\0", "zero bytes"),
        ("source,target\na,b\n# by me,today\n", "--comments"),
        ("a,b\n% of sales,a\nb,c\n", "--no-comments"),
        ("from;to;km\na;b;1.500\nb;c;12\n", "thousands"),
        ("Title\nsource,target\na,b\n", "`Title`"),
        ("source\ttarget\n\"a\tb\nc\"\td\n", "--no-quotes"),
    ] {
        assert_warns(&loaded_with(Load::new(), "input", text).1, warning);
    }
}

#[test]
fn a_table_that_was_split_into_files_is_pointed_out() {
    let scratch = Scratch::new();
    let files = [scratch.file("xaa", "to,from\na,b\n"), scratch.file("xab", "b,c\nc,d\n")];
    assert_warns(&scratch.load(Load::new(), &files).unwrap().1, "xab: not read under the header");
}

#[test]
fn the_encoding_is_settled_however_late_the_first_accent_comes() {
    let ascii = chain(40_000).into_bytes();
    let (content, summary) =
        loaded_with(Load::new(), "e.csv", [&ascii[..], b"a,x,caf\xe9\n"].concat());
    assert_eq!(content.nodes.last().unwrap(), "café");
    assert_warns(&summary, "Windows-1252");

    let rows = &ascii[ascii.iter().position(|&byte| byte == b'\n').unwrap() + 1..];
    let (latin, utf8) = (&b"a,x,caf\xe9\n"[..], "a,x,café\n".as_bytes());
    for (first, last) in [(latin, utf8), (utf8, latin)] {
        refused(
            [b"source,label,target\n", first, rows, last].concat(),
            &["line 40003", "--encoding"],
        );
    }
}

#[test]
fn other_encodings_must_be_named() {
    for (encoding, name) in [(encoding_rs::GBK, "北京市"), (encoding_rs::WINDOWS_1251, "Москва")]
    {
        let text = format!("source,target\na,{name}\n");
        let bytes = encoding.encode(&text).0;
        refused(&bytes, &["line 2", "--encoding"]);
        let (content, _) = loaded_with(Load::new().encoding(encoding.name()), "input", &bytes);
        assert_eq!(content.nodes, ["a", name]);
    }
    let cut = utf16("\u{feff}source,target\na,bc", u16::to_le_bytes);
    refused(&cut[..cut.len() - 1], &["line 2"]);
}

#[test]
fn rows_may_straddle_the_blocks_in_which_a_file_is_read() {
    let row = "\"é\r\n\"\"\",x,€\r\n";
    for shift in 0..row.len() {
        let long = "y".repeat((256 << 10) - 100 + shift);
        let text = format!("source,label,target\r\na,x,{long}\r\n{}end", row.repeat(10));
        refused_with(Load::new().delimiter(','), "input", &text, &["line 23:", "`end`"]);
    }
}
