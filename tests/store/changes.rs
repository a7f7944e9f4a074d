//! Batches of changes, compaction and backups, beside readers.

use std::sync::atomic::{AtomicBool, Ordering};

use cairn::{Changes, ColumnType, Database, Element, ErrorKind, StoreBuilder, Value, Writer};

use crate::files::{assert_sound, files, manifest, place, rewrite_manifest};
use crate::model::{Model, Random};

#[test]
fn any_sequence_of_changes_and_compactions_agrees_with_the_model() {
    for (seed, edges, nodes) in [(0, 0, 4), (1, 40, 6), (2, 300, 40), (3, 1500, 3000)] {
        let (mut model, mut random) = (Model::random(seed, edges, nodes, 3), Random(seed));
        let (_directory, path) = model.store();
        let mut writer = Writer::open(&path).unwrap().memory(seed % 2 * (1 << 30));
        for _ in 0..12 {
            let (mut changes, mut expected) = (Changes::new(), [0; 4]);
            for _ in 0..[1, 5, 300][random.below(3)] {
                let mut row = random.row(nodes + 5, 5);
                if let Some(known) =
                    model.edges.values().rev().nth(random.below(2 * model.edges.len() + 1))
                {
                    row.triple = known.triple.clone();
                }
                match random.below(3) {
                    0 => {
                        changes.remove(&row.triple[0], &row.triple[1], &row.triple[2]);
                        let removed = model.remove(&row.triple);
                        expected[1] += removed;
                        expected[2] += u64::from(removed == 0);
                    }
                    1 if model.has(&row.triple) => {
                        row.add_to(&mut changes, true);
                        expected[3] += 1;
                    }
                    choice => {
                        row.add_to(&mut changes, choice == 1);
                        model.add(row);
                        expected[0] += 1;
                    }
                }
            }
            let done = writer.apply(&changes).unwrap();
            assert_eq!([done.added, done.removed, done.unmatched, done.repeats], expected);
            if random.below(6) == 0 {
                writer.compact().unwrap();
            }
            model.assert_is(&path);
        }
        assert!(writer.check().unwrap().is_ok());
    }
}

#[test]
fn a_batch_finds_its_own_additions_beyond_the_memory_bound() {
    let (_directory, path) = Model::default().store();
    let (mut changes, names) = (Changes::new(), (0..3000).map(|node: u32| node.to_string()));
    for name in names.clone() {
        changes.add("0", "x", &name, &[]).add("0", "x", &name, &[]).add("0", "x", "0", &[]);
    }
    for name in names.clone().step_by(2) {
        changes.remove("0", "x", &name).remove("0", "x", &name);
    }
    for name in names {
        changes.add_unique("0", "x", &name, &[]);
    }
    let done = Writer::open(&path).unwrap().memory(0).apply(&changes).unwrap();
    assert_eq!([done.added, done.removed, done.unmatched, done.repeats], [10500, 6000, 1500, 1500]);
    assert_eq!(Database::open(&path).unwrap().info().unwrap().edges, 4500);
}

#[test]
fn a_crowd_of_parallel_edges_can_be_named_once_for_each_of_them() {
    let (_directory, path) = Model::default().store();
    let (mut writer, mut crowd, mut changes) =
        (Writer::open(&path).unwrap(), Changes::new(), Changes::new());
    for _ in 0..20_000 {
        crowd.add("a", "x", "b", &[]);
        changes.add_unique("a", "x", "b", &[]);
    }
    (0..20_000).for_each(|_| _ = changes.remove("a", "x", "b"));
    changes.add_unique("a", "x", "b", &[]);
    writer.apply(&crowd).unwrap();
    let done = writer.apply(&changes).unwrap();
    assert_eq!(
        [done.added, done.removed, done.unmatched, done.repeats],
        [1, 20_000, 19_999, 20_000]
    );
}

#[test]
fn deltas_stay_few_leave_the_generation_alone_and_fold_in_by_themselves() {
    let mut model = Model::random(1, 45_000, 60, 4);
    let (_directory, path) = model.store();
    let (generation, mut writer) = (path.join("000001.outgoing"), Writer::open(&path).unwrap());
    for (seed, (size, deltas)) in
        (0..).zip([(1100, 1), (10, 2), (10, 2), (150, 1), (5, 2), (200, 0)])
    {
        let summary = writer.apply(&model.change(seed, size)).unwrap();
        assert_eq!(Database::open(&path).unwrap().info().unwrap().deltas, deltas);
        assert_eq!((summary.compacted, generation.exists()), (deltas == 0, deltas > 0));
        if size == 5 || deltas == 0 {
            model.assert_is(&path);
        }
    }
}

#[test]
fn edge_ids_go_past_32_bits_and_up_to_their_limit() {
    let mut model = Model { next_id: (1 << 40) - 1500, ..Model::default() };
    let (_directory, path) = model.store();
    // As if so many edges had been added and removed again.
    let mut aged = manifest(&path);
    aged["segments"][0]["extent"]["edges"]["end"] = model.next_id.into();
    rewrite_manifest(&path, "cairn manifest 1", &aged);
    let (mut writer, mut random) = (Writer::open(&path).unwrap().memory(0), Random(1));
    for size in [400, 1100] {
        // Many nodes and labels make the other fields of a record wide too.
        let mut changes = Changes::new();
        for row in (0..size).map(|_| random.row(100_000, 3000)) {
            row.add_to(&mut changes, false);
            model.add(row);
        }
        writer.apply(&changes).unwrap();

        model.assert_is(&path);
    }
    let refusal = writer.apply(Changes::new().add("a", "x", "b", &[])).unwrap_err();
    assert!(refusal.to_string().contains("at most 1099511627776 edges"));
    assert!(writer.check().unwrap().is_ok());
}

#[test]
fn a_column_can_appear_or_widen_but_not_turn_into_text() -> cairn::Result<()> {
    let (_directory, path) = place();
    let mut load = StoreBuilder::new(&path).begin()?;
    let km = load.column(Element::Edge, "km", None)?;
    load.edge("a", "x", "b", &[(km, Value::Integer(5))])?;
    load.finish()?;
    let mut writer = Writer::open(&path)?;

    let refusal = writer
        .apply(Changes::new().remove("a", "x", "b").add(
            "b",
            "x",
            "c",
            &[("km", Value::Text("far"))],
        ))
        .unwrap_err();
    assert!(
        ["`km`", "`far`", "`b` `x` `c`"].iter().all(|part| refusal.to_string().contains(part)),
        "{refusal}"
    );
    assert_eq!(Database::open(&path)?.info().map(|info| (info.nodes, info.edges))?, (2, 1));

    let values = [("open", Value::Text("true")), ("km", Value::Text("-0.5"))];
    writer.apply(Changes::new().add("b", "x", "c", &values).prefix("ex", "http://example.org/"))?;
    for _ in 0..2 {
        let graph = Database::open(&path)?.graph();
        let figures: Vec<_> = graph
            .columns(Element::Edge)
            .iter()
            .map(|column| (column.kind, column.missing, column.range))
            .collect();
        assert_eq!(
            figures,
            [(ColumnType::Float, Some(0), Some((-0.5, 5.0))), (ColumnType::Boolean, Some(1), None)]
        );
        let values = [(0, 0), (0, 1), (1, 0), (1, 1)]
            .map(|(column, id)| graph.value(Element::Edge, column, id).unwrap());
        assert_eq!(
            values,
            [Value::Float(5.0), Value::Float(-0.5), Value::Missing, Value::Boolean(true)]
        );
        assert_eq!(graph.prefixes(), [("ex".into(), "http://example.org/".into())]);
        assert!(writer.check()?.is_ok());
        writer.compact()?;
    }
    Ok(())
}

#[test]
fn a_second_writer_is_told_who_holds_the_lock() {
    let (_directory, path) = Model::random(1, 5, 5, 2).store();
    let writer = Writer::open(&path).unwrap();
    for refusal in [
        Writer::open(&path).unwrap_err(),
        StoreBuilder::new(&path).replace(true).begin().unwrap_err(),
    ] {
        assert_eq!(refusal.kind(), ErrorKind::Locked);
        assert!(refusal.to_string().contains(&format!("process {}", std::process::id())));
    }
    drop(writer);
    assert_sound(&path);
}

#[test]
fn readers_always_open_a_whole_snapshot_during_200_writes() {
    let (_directory, path) = Model::default().store();
    let (mut writer, finished) = (Writer::open(&path).unwrap(), AtomicBool::new(false));
    let read = || {
        let mut seen = Vec::new();
        while !finished.load(Ordering::Relaxed) {
            // Each write adds two edges, so an odd number would be half of one.
            let model = Model::read(&path).unwrap();
            assert!(model.edges.len().is_multiple_of(2) && seen.last() <= Some(&model.next_id));
            seen.push(model.next_id);
            std::thread::yield_now();
        }
        seen.dedup();
        seen.len()
    };
    std::thread::scope(|scope| {
        let readers = [scope.spawn(read), scope.spawn(read)];
        let outcome = (0..200).try_for_each(|write| {
            writer.apply(Changes::new().add("a", "x", "b", &[]).add("b", "x", "a", &[]))?;
            if write % 10 == 9 { writer.compact() } else { Ok(()) }
        });
        finished.store(true, Ordering::Relaxed);
        outcome.unwrap();
        assert!(readers.into_iter().all(|reader| reader.join().unwrap() > 1));
    });
    assert_eq!(Model::read(&path).unwrap().edges.len(), 400);
    assert!(files(&path).len() < 20, "files pile up: {:?}", files(&path));
}

#[test]
fn a_backup_is_a_store_of_its_own() {
    let mut model = Model::random(1, 50, 9, 3);
    let ((directory, path), (_other, copy)) = (model.store(), place());
    let mut writer = Writer::open(&path).unwrap();
    writer.apply(&model.change(1, 4)).unwrap();
    writer.backup(&copy).unwrap();
    assert_eq!(writer.backup(&copy).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(writer.backup(directory.path()).unwrap_err().kind(), ErrorKind::Invalid);
    drop((writer, directory));
    model.assert_is(&copy);
    Writer::open(&copy).unwrap().apply(&model.change(2, 4)).unwrap();
    model.assert_is(&copy);
    assert_sound(&copy);
}
