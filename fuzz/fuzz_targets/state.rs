//! A saved search with one section forged, under a valid checksum: restored and resumed.
#![no_main]

use std::sync::LazyLock;

use cairn::{Answer, Batch, Operator, Query};
use cairn_fuzz::GRAPH;

/// The magic and the version; and a section's length and checksum.
const HEADER: usize = 12;
const FRAME: usize = 12;

const OPTIONS: [&str; 8] = [
    "from=p to=t",
    "from=p to=t strategy=yen mode=trail",
    "to=q mode=simple min-length=3",
    "from=p mode=walk",
    "mode=walk select=groups:2",
    "from=p from=s select=shortest:3",
    "from=p weight=price select=all-shortest",
    "from=p to=r weight=km mode=trail shard=1/2 memory=4KiB",
];

static STATES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let answers = [Answer::Paths, Answer::Count, Answer::Endpoints];
    OPTIONS.iter().flat_map(|options| answers.map(|answer| half_run(options, answer))).collect()
});

fn half_run(options: &str, answer: Answer) -> Vec<u8> {
    let mut query = Query::new("(a|^a|b)+").unwrap().answer(answer);
    for (name, value) in options.split(' ').filter_map(|word| word.split_once('=')) {
        query = query.option(name, value).unwrap();
    }
    let mut operator = Operator::new(GRAPH.clone(), &query).unwrap();
    for _ in 0..3 {
        _ = operator.pull(&mut Batch::new(), 1, 40);
    }
    let mut bytes = Vec::new();
    operator.save(&mut bytes).unwrap();
    bytes
}

fn forge(state: &[u8], chosen: u8, script: &[u8]) -> Vec<u8> {
    let (header, mut rest) = state.split_at(HEADER);
    let mut sections = Vec::new();
    while let Some(length) = rest.first_chunk() {
        let (section, after) = rest[FRAME..].split_at(u64::from_le_bytes(*length) as usize);
        sections.push(section.to_vec());
        rest = after;
    }
    let chosen = usize::from(chosen) % sections.len();
    sections[chosen] = cairn_fuzz::edit(&sections[chosen], script);
    let mut forged = header.to_vec();
    for section in sections {
        forged.extend((section.len() as u64).to_le_bytes());
        forged.extend(crc32fast::hash(&section).to_le_bytes());
        forged.extend(section);
    }
    forged
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [state, section, script @ ..] = input else {
        return;
    };
    let forged = forge(&STATES[usize::from(*state) % STATES.len()], *section, script);
    match Operator::restore(GRAPH.clone(), &mut &forged[..]) {
        Ok(mut operator) => _ = cairn_fuzz::exercise(&mut operator),
        Err(error) => assert!(!script.is_empty(), "a genuine state was refused: {error}"),
    }
});
