//! Kills a real writing process at random moments. It is this test, started again.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use cairn::{StoreBuilder, Writer};

use crate::cursors::{create, read, save};
use crate::files::assert_sound;
use crate::model::{Model, Random};

const STORE: &str = "CAIRN_TEST_VICTIM_STORE";
const DONE: &str = "step done";
/// Far more than fit in before the kill, but few enough that an orphan soon ends.
const STEPS: u64 = 400;

/// Takes the `nth` step of a fixed sequence in the model, and in the store if one is given.
fn step(model: &mut Model, nth: u64, store: Option<&Path>) {
    let outcome = match nth % 4 {
        0 | 1 => {
            let changes = model.change(nth, 3);
            store.map(|store| Writer::open(store)?.apply(&changes).map(drop))
        }
        2 => store.map(|store| Writer::open(store)?.compact()),
        _ => {
            *model = Model::random(nth, 40, 9, 3);
            store.map(|store| model.load(StoreBuilder::new(store).replace(true)).map(drop))
        }
    };
    outcome.transpose().unwrap();
}

fn write_until_killed(store: &Path) {
    let mut model = Model::read(store).unwrap();
    let mut cursor = create(store, "c", None, "0").unwrap();
    for nth in 0..STEPS {
        println!("{DONE}");
        step(&mut model, nth, Some(store));
        save(&mut cursor, &(nth + 1).to_string()).unwrap();
    }
}

#[test]
fn a_killed_writer_leaves_the_old_state_or_the_new() {
    if let Some(store) = std::env::var_os(STORE) {
        return write_until_killed(store.as_ref());
    }
    let (mut model, mut random) = (Model::random(1, 40, 9, 3), Random(1));
    let (_directory, path) = model.store();
    for round in 0..24 {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["kills::", "--nocapture"]).env(STORE, &path).stdout(Stdio::piped());
        let mut victim = command.spawn().unwrap();
        let output = BufReader::new(victim.stdout.take().unwrap());
        let mut reports = output.lines().filter(|line| line.as_ref().unwrap().ends_with(DONE));
        let awaited = reports.by_ref().take(1 + round % 4).count();
        std::thread::sleep(Duration::from_micros(random.below(20_000) as u64));
        victim.kill().unwrap();
        assert_eq!(victim.wait().unwrap().code(), None, "it ended before the kill");
        let finished = (awaited + reports.count() - 1) as u64;

        let (saved, pinned) = read(&path, "c", None).unwrap();
        assert!(pinned == model && (finished..=finished + 1).contains(&saved.parse().unwrap()));
        (0..finished).for_each(|nth| step(&mut model, nth, None));
        if Model::read(&path).unwrap() != model {
            step(&mut model, finished, None);
        }
        model.assert_is(&path);
        assert_sound(&path);
        cairn_storage::CursorDirectory::remove(&path, "c", None).unwrap();
        step(&mut model, 0, Some(&path));
    }
}
