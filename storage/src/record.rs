//! The graph of record: the copy in RocksDB from which the index can be rebuilt. Only the holder of
//! the writer's lock opens it.
//!
//! Each segment is one ingested SST file with a key range of its own. So there is no write-ahead
//! log and no compaction, a table never changes, and the manifest can hold its checksum.

use std::fs::File;
use std::path::{Path, PathBuf};

use rocksdb::{
    DB, DBCompressionType, IngestExternalFileOptions, LiveFile, Options, ReadOptions, SstFileWriter,
};

use crate::directory::{NEW_TABLE, record_name};
use crate::disk::blocks::Digest;
use crate::disk::{self, envelope};
use crate::draft::Draft;
use crate::draft::codec::malformed;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::index::layout::SegmentEntry;
use crate::job::Job;
use crate::manifest::Manifest;
use crate::{Element, advice};

/// The byte of a key that says what its value holds.
const NODES: u8 = 0;
const LABELS: u8 = 1;
const EDGES: u8 = 2;
const NODE_VALUES: u8 = 3;
const EDGE_VALUES: u8 = 4;
const MANIFEST: u8 = 5;

fn key(segment: u64, subject: u8, column: u16, chunk: u64) -> Vec<u8> {
    [&segment.to_be_bytes()[..], &[subject], &column.to_be_bytes(), &chunk.to_be_bytes()].concat()
}

fn segment_of(table: &LiveFile) -> Option<u64> {
    table.start_key.as_ref()?.first_chunk().copied().map(u64::from_be_bytes)
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Create,
    Read,
    Write,
}

pub(crate) struct RecordStore {
    db: DB,
    options: Options,
    path: PathBuf,
}

impl RecordStore {
    pub fn open(store: &Path, number: u64, access: Access) -> Result<Self> {
        let path = store.join(record_name(number));
        // The bindings would replace the invalid bytes, and so open another directory.
        if path.to_str().is_none() {
            return Err(Error::invalid(format!("the path {} is not UTF-8", store.display())));
        }
        let mut options = Options::default();
        options.set_env(&crate::rocksdb_env::without_thread_pools()?);
        options.create_if_missing(access == Access::Create);
        options.set_compression_type(DBCompressionType::Lz4);
        options.set_disable_auto_compactions(true);
        // If its log fails to sync, RocksDB deletes the table that it was ingesting, though the log
        // may name it. Paranoid checks would then refuse to open it, so Cairn checks committed
        // tables itself.
        options.set_paranoid_checks(false);
        options.set_skip_stats_update_on_db_open(true);
        options.set_max_file_opening_threads(1);
        options.set_manifest_preallocation_size(0);
        options.set_stats_dump_period_sec(0);
        options.set_stats_persist_period_sec(0);
        options.set_info_logger(rocksdb::InfoLogger::new_callback_logger(
            rocksdb::LogLevel::Fatal,
            |_, _| {},
        ));
        let db = match access {
            Access::Create => DB::open(&options, &path),
            _ if !path.join("CURRENT").exists() => {
                return Err(damaged(&path, "it is missing, in whole or in part"));
            }
            Access::Write => DB::open(&options, &path),
            Access::Read => DB::open_for_read_only(&options, &path, false),
        };
        Ok(Self { db: db.map_err(|cause| failure(&path, &cause))?, options, path })
    }

    /// Opens the record of `manifest` to write, and discards the segments that it does not name.
    pub fn resume(store: &Path, manifest: &Manifest) -> Result<Self> {
        // Check the tables read-only first. If its log is damaged, RocksDB forgets some tables, and
        // opening it for writing would delete them.
        let reader = Self::open(store, manifest.record, Access::Read)?;
        for segment in &manifest.segments {
            let table = reader.table(segment.number)?;
            if disk::size(&table) != segment.table.bytes {
                return Err(damaged(&table, "its length has changed"));
            }
        }
        // RocksDB never removes the options file that a killed writer had half written.
        for name in disk::names(&reader.path)? {
            if name.starts_with("OPTIONS-") && name.ends_with(".dbtmp") {
                disk::remove(&reader.path.join(name))?;
            }
        }
        drop(reader);
        let record = Self::open(store, manifest.record, Access::Write)?;
        record.retain(manifest).map(|()| record)
    }

    /// Discards the segments that `manifest`, which is durable, does not name.
    pub fn retain(&self, manifest: &Manifest) -> Result<()> {
        for number in self.checked(self.db.live_files())?.iter().filter_map(segment_of) {
            if manifest.segments.iter().all(|segment| segment.number != number) {
                let (first, last) = (key(number, 0, 0, 0), key(number, u8::MAX, 0, 0));
                self.checked(self.db.delete_file_in_range(first, last))?;
            }
        }
        Ok(())
    }

    /// Writes `draft` as the table of segment `number`, which [`ingest`](Self::ingest) completes.
    pub fn write_table(&self, number: u64, draft: &Draft) -> Result<SstFileWriter<'_>> {
        let mut table = SstFileWriter::create(&self.options);
        self.checked(table.open(self.path.with_file_name(NEW_TABLE)))?;
        let plain = [(NODES, &draft.nodes), (LABELS, &draft.labels), (EDGES, &draft.edges)];
        let plain = plain.map(|(subject, stream)| (subject, std::slice::from_ref(stream)));
        let values = [(NODE_VALUES, &draft.values.node[..]), (EDGE_VALUES, &draft.values.edge[..])];
        for (subject, streams) in plain.into_iter().chain(values) {
            for (column, stream) in (0..).zip(streams) {
                let mut position = 0;
                stream.for_each_chunk(|chunk| {
                    position += 1;
                    self.checked(table.put(key(number, subject, column, position - 1), chunk))
                })?;
            }
        }
        Ok(table)
    }

    /// Stores `table` durably as segment `number`, with a copy of the manifest that will commit it.
    pub fn ingest(
        &self,
        number: u64,
        mut table: SstFileWriter<'_>,
        manifest: &Manifest,
    ) -> Result<Digest> {
        let path = self.path.with_file_name(NEW_TABLE);
        self.checked(table.put(key(number, MANIFEST, 0, 0), manifest.encode(&path)?))?;
        self.checked(table.finish())?;
        self.checked(self.link_or_copy(&path))?;
        self.digest(number)
    }

    /// Ingests the table at `path` by a hard link, or by a copy where there are no hard links.
    /// RocksDB falls back by itself only on `EXDEV` and `ENOTSUP`, but FAT gives `EPERM`.
    fn link_or_copy(&self, path: &Path) -> Result<(), rocksdb::Error> {
        let ingest = |by_link| {
            let mut options = IngestExternalFileOptions::default();
            options.set_move_files(by_link);
            self.db.ingest_external_file_opts(&options, vec![path])
        };
        match ingest(true) {
            Err(cause) if cause.as_ref().contains("while link file") => ingest(false),
            outcome => outcome,
        }
    }

    /// Verifies every byte of a segment's table.
    pub fn verify(&self, segment: &SegmentEntry) -> Result<()> {
        match self.digest(segment.number)? == segment.table {
            true => Ok(()),
            false => Err(damaged(&self.table(segment.number)?, "its checksum does not match")),
        }
    }

    /// The verified content of a segment.
    pub fn draft(&self, job: &Job, segment: &SegmentEntry) -> Result<Draft> {
        self.verify(segment)?;
        let mut options = ReadOptions::default();
        options.fill_cache(false);
        options.set_iterate_upper_bound(key(segment.number, MANIFEST, 0, 0));
        let mut entries = self.db.raw_iterator_opt(options);
        entries.seek(key(segment.number, 0, 0, 0));
        let mut draft = Draft::new(job, segment.extent.clone());
        while let Some((key, chunk)) = entries.item() {
            let Some(&[subject, high, low]) = key.get(8..11) else {
                return Err(malformed());
            };
            let column = u16::from_be_bytes([high, low]).into();
            let stream = match subject {
                NODES => &mut draft.nodes,
                LABELS => &mut draft.labels,
                EDGES => &mut draft.edges,
                NODE_VALUES => draft.column(Element::Node, column),
                _ => draft.column(Element::Edge, column),
            };
            stream.push_chunk(chunk)?;
            entries.next();
        }
        self.checked(entries.status()).map(|()| draft)
    }

    /// The manifest that came with the newest segment.
    pub fn last_manifest(&self) -> Result<Manifest> {
        let newest =
            self.checked(self.db.live_files())?.iter().filter_map(segment_of).max().unwrap_or(0);
        let bytes = self.checked(self.db.get(key(newest, MANIFEST, 0, 0)))?;
        let bytes = bytes.ok_or_else(|| Error::damaged(&self.path, "it holds no whole segment"))?;
        let mut manifest = Manifest::decode(&bytes, &self.path)?;
        // A table cannot hold its own checksum.
        if let Some(segment) = manifest.segments.last_mut() {
            segment.table = self.digest(segment.number)?;
        }
        Ok(manifest)
    }

    fn table(&self, number: u64) -> Result<PathBuf> {
        let tables = self.checked(self.db.live_files())?;
        let table = tables.iter().find(|table| segment_of(table) == Some(number));
        let path = table.map(|table| self.path.join(table.name.trim_start_matches('/')));
        path.filter(|path| path.exists())
            .ok_or_else(|| damaged(&self.path, &format!("it lacks segment {number}")))
    }

    fn digest(&self, number: u64) -> Result<Digest> {
        let path = self.table(number)?;
        let digest = |file: File| {
            Ok(Digest { bytes: file.metadata()?.len(), checksum: envelope::checksum(file)? })
        };
        File::open(&path).and_then(digest).context("read", &path)
    }

    fn checked<T>(&self, outcome: Result<T, rocksdb::Error>) -> Result<T> {
        outcome.map_err(|cause| failure(&self.path, &cause))
    }
}

fn damaged(path: &Path, cause: &str) -> Error {
    Error::damaged(path, cause)
        .advise(format!("{} rebuilds it if the index is sound", advice::repair()))
}

fn failure(path: &Path, cause: &rocksdb::Error) -> Error {
    // RocksDB quotes the bytes that it could not make sense of.
    let text = cause.as_ref().replace(char::is_control, " ");
    match cause.kind() {
        rocksdb::ErrorKind::IOError if !text.contains("No such file") => {
            Error::new(ErrorKind::Io, format!("cannot use {}: {text}", path.display()))
        }
        _ => damaged(path, &text),
    }
}
