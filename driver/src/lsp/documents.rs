//! The open documents, and what is known of each: its analysis, and the run of its proofs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::mpsc::Sender;

use glaux_frontend::diagnostic::Diagnostic;
use lsp_types::notification::{self as notice};
use lsp_types::{
    CompletionItem, DidChangeTextDocumentParams, MessageType, Position, PublishDiagnosticsParams,
    ShowMessageParams, TextDocumentItem, Uri,
};

use super::files::{self, Workspace};
use super::proofs::Run;
use super::snapshot::{Prepared, Snapshot};
use super::transport::notify;
use super::{Event, Options, completion, text};
use crate::arguments::Input;
use crate::terminal::give_up;

struct Document {
    uri: Uri,
    /// For a document that is no file, a name that no file has.
    path: PathBuf,
    identity: PathBuf,
    version: i32,
    /// Exactly as the client has it.
    text: String,
    /// When it was last edited. The latest is analysed first.
    edited: u64,
    /// Present unless the document, or something that it loads, has changed since it was analysed.
    snapshot: Option<Snapshot>,
    is_published: bool,
    /// Whether it has been saved, and its proofs are yet to be started.
    awaits_run: bool,
    run: Option<Run>,
    /// What the last run found. Its places are the snapshot's.
    failures: Vec<Diagnostic>,
}

pub struct Documents {
    options: Options,
    input: Input,
    events: Sender<Event>,
    /// The folders that the editor has open.
    pub roots: Vec<PathBuf>,
    workspace: Rc<Workspace>,
    /// By their URIs.
    documents: BTreeMap<String, Document>,
    prepared: Option<Prepared>,
    /// Snapshots that are out of date. They are freed when nobody is waiting.
    discarded: Vec<Snapshot>,
    /// Counts edits and runs.
    clock: u64,
}

fn show(typ: MessageType, message: String) {
    notify::<notice::ShowMessage>(ShowMessageParams { typ, message });
}

impl Documents {
    pub fn new(options: Options, events: Sender<Event>) -> Self {
        Documents {
            input: options.input(),
            options,
            events,
            roots: Vec::new(),
            workspace: Rc::default(),
            documents: BTreeMap::new(),
            prepared: None,
            discarded: Vec::new(),
            clock: 0,
        }
    }

    /// Does the most urgent thing that no message has asked for, and says whether there was one.
    pub fn work(&mut self) -> bool {
        if let Some(document) = self
            .documents
            .values()
            .filter(|document| !document.is_published)
            .max_by_key(|document| document.edited)
        {
            self.publish(&document.uri.clone());
        } else if let Some(document) = self.documents.values().find(|document| document.awaits_run) {
            self.start_run(&document.uri.clone());
        } else if self.prepared.is_none() {
            self.prepared = Some(self.prepare());
        } else {
            return self.discarded.pop().is_some();
        }
        true
    }

    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        let path = files::path_of(&uri).unwrap_or_else(|| uri.as_str().replace('/', "%2F").into());
        let document = Document {
            uri: uri.clone(),
            identity: files::identity(&path),
            path,
            version,
            text,
            edited: 0,
            snapshot: None,
            is_published: false,
            awaits_run: false,
            run: None,
            failures: Vec::new(),
        };
        self.documents.insert(uri.to_string(), document);
        self.note_edit(&uri);
    }

    pub fn change(
        &mut self,
        DidChangeTextDocumentParams { text_document, content_changes }: DidChangeTextDocumentParams,
    ) {
        let Some(document) = self.documents.get_mut(text_document.uri.as_str()) else { return };
        document.version = text_document.version;
        content_changes.into_iter().for_each(|change| text::apply(&mut document.text, change));
        self.note_edit(&text_document.uri);
    }

    fn note_edit(&mut self, uri: &Uri) {
        let Some(document) = self.documents.get_mut(uri.as_str()) else { return };
        self.clock += 1;
        (document.edited, document.is_published, document.awaits_run) = (self.clock, false, false);
        let (identity, text) = (document.identity.clone(), text::normalized(&document.text));
        self.invalidate(&identity, Some(&text));
        self.workspace.set_buffer(&identity, uri, text);
    }

    pub fn save(&mut self, uri: &Uri) {
        let Some(document) = self.documents.get_mut(uri.as_str()) else { return };
        document.awaits_run = self.options.prove_on_save && files::path_of(uri).is_some();
        // Not every client tells of changes on the disk, so what the file loads is read again.
        let identity = document.identity.clone();
        self.invalidate(&identity, None);
    }

    pub fn close(&mut self, uri: Uri) {
        let Some(document) = self.documents.remove(uri.as_str()) else { return };
        self.workspace.close_buffer(&document.identity);
        self.invalidate(&document.identity, files::saved_text(&document.path).as_deref());
        notify::<notice::PublishDiagnostics>(PublishDiagnosticsParams::new(uri, Vec::new(), None));
    }

    /// Leaves nothing behind. Some editors kill the server as soon as it has answered `shutdown`.
    pub fn close_all(&mut self) {
        self.documents.clear();
        self.workspace.remove_copies();
    }

    /// Notes that a file has changed on the disk. The buffer of an open file is what counts.
    pub fn note_change_on_disk(&mut self, path: &Path) {
        let identity = files::identity(path);
        if self.documents.values().all(|document| document.identity != identity) {
            self.invalidate(&identity, None);
        }
    }

    pub fn complete(&mut self, uri: &Uri, position: Position) -> Option<Vec<CompletionItem>> {
        let prepared = self.prepare();
        let document = self.documents.get(uri.as_str())?;
        Some(completion::complete(prepared, &document.path, text::normalized(&document.text), position))
    }

    /// Forgets what is known of each document that has read a file, unless it read the very `text` that the file
    /// now has, and of each that misses a file, which may be this one.
    fn invalidate(&mut self, identity: &Path, text: Option<&str>) {
        let depends = |snapshot: &mut Snapshot| match snapshot.file_with(identity) {
            Some(file) => text != Some(&snapshot.sources().file(file).text),
            None => snapshot.diagnostics.iter().any(|error| error.code == "E0301"),
        };
        for document in self.documents.values_mut() {
            if let Some(snapshot) = document.snapshot.take_if(depends) {
                (document.is_published, document.run, document.failures) = (false, None, Vec::new());
                self.discarded.push(snapshot);
            }
        }
        // A client that never pauses must not fill the memory.
        self.discarded.truncate(self.documents.len());
    }

    fn prepare(&mut self) -> Prepared {
        let prepared = self.prepared.take().map_or_else(|| Prepared::new(&self.input, &self.workspace), Ok);
        prepared.unwrap_or_else(|message| give_up(&message))
    }

    /// The analysis of a document as it is now, if it is open.
    pub fn snapshot(&mut self, uri: &Uri) -> Option<&mut Snapshot> {
        let prepared = self.documents.get(uri.as_str())?.snapshot.is_none().then(|| self.prepare());
        let document = self.documents.get_mut(uri.as_str())?;
        if let Some(prepared) = prepared {
            document.snapshot =
                Some(prepared.analyse(&document.path, text::normalized(&document.text), None));
        }
        document.snapshot.as_mut()
    }

    fn publish(&mut self, uri: &Uri) {
        self.snapshot(uri);
        let Some(document) = self.documents.get_mut(uri.as_str()) else { return };
        // A piece of the prelude or of a library is no program by itself.
        let snapshot = document.snapshot.as_ref().filter(|_| !self.workspace.is_copy(&document.identity));
        let marks = snapshot.map(|snapshot| snapshot.marks(&document.failures)).unwrap_or_default();
        notify::<notice::PublishDiagnostics>(PublishDiagnosticsParams::new(
            uri.clone(),
            marks,
            Some(document.version),
        ));
        document.is_published = true;
    }

    fn start_run(&mut self, uri: &Uri) {
        let is_accepted =
            self.snapshot(uri).is_some_and(|snapshot| !snapshot.diagnostics.iter().any(Diagnostic::is_error));
        let Some(document) = self.documents.get_mut(uri.as_str()) else { return };
        document.awaits_run = false;
        if is_accepted {
            self.clock += 1;
            let folders = [&self.input.include[..], &self.roots].concat();
            let run = Run::start(self.clock, &document.path, &folders, &self.options, self.events.clone());
            document.run =
                run.map_err(|error| show(MessageType::ERROR, format!("cannot run the proofs: {error}"))).ok();
        }
    }

    /// A run that an edit has overtaken is no longer any document's, and its report is ignored.
    pub fn finish_run(&mut self, number: u64, report: &str) {
        for document in self.documents.values_mut() {
            let Some(snapshot) = &document.snapshot else { continue };
            if document.run.take_if(|run| run.number == number).is_none() {
                continue;
            }
            let (verdict, name) =
                (snapshot.verdict(report), document.path.file_name().unwrap_or_default().display());
            match verdict.tally {
                Some((theorems, failures)) => {
                    show(MessageType::INFO, format!("{name}: {theorems} proved, {failures} failed"))
                }
                None if verdict.failures.is_empty() => {
                    let reason =
                        report.lines().find(|line| !line.starts_with('{')).unwrap_or("it gave no reason");
                    show(MessageType::ERROR, format!("the run of {name} broke off: {reason}"));
                }
                None => {}
            }
            (document.failures, document.is_published) = (verdict.failures, false);
        }
    }
}
