//! The protocol: the server's life cycle, and what each message asks of the documents.

use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{LogMessageParams, MessageType, SemanticTokens, TextDocumentSyncKind};
use serde_json::{Value, from_value, json};

use super::documents::Documents;
use super::transport::{notify, send};
use super::{Event, Options, files, highlight};
use crate::Status;
use crate::terminal::say;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server {
    phase: Phase,
    /// Whether the client lets us ask to be told of changes on the disk.
    can_watch: bool,
    documents: Documents,
}

type Answer = Result<Value, (ErrorCode, String)>;

fn log(message: String) {
    notify::<notice::LogMessage>(LogMessageParams { typ: MessageType::WARNING, message });
}

fn answer<R: request::Request>(parameters: Value, work: impl FnOnce(R::Params) -> R::Result) -> Answer {
    let parameters = from_value(parameters).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    serde_json::to_value(work(parameters)).map_err(|error| (ErrorCode::InternalError, error.to_string()))
}

fn take<N: notice::Notification>(parameters: Value, work: impl FnOnce(N::Params)) {
    from_value(parameters).map_or_else(|error| log(format!("{} is ignored: {error}", N::METHOD)), work);
}

impl Server {
    pub fn new(options: Options, events: Sender<Event>) -> Server {
        Server { phase: Phase::Starting, can_watch: false, documents: Documents::new(options, events) }
    }

    /// As [`Documents::work`].
    pub fn work(&mut self) -> bool {
        self.phase == Phase::Serving && self.documents.work()
    }

    /// Returns the status to exit with, if that is the end.
    pub fn handle(&mut self, event: Event) -> Option<Status> {
        let status = if self.phase == Phase::ShutDown { Status::Success } else { Status::Failed };
        match event {
            Event::Message(Message::Request(Request { id, method, params })) => {
                send(match self.request(&method, params) {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                })
            }
            Event::Message(Message::Notification(exit)) if exit.method == notice::Exit::METHOD => {
                return Some(status);
            }
            Event::Message(Message::Notification(notification)) if self.phase == Phase::Serving => {
                self.notification(notification)
            }
            Event::Message(_) => {}
            Event::Garbled(reason) => log(format!("a message is ignored: {reason}")),
            Event::Closed(None) => return Some(status),
            Event::Closed(Some(reason)) => {
                say(&format!("Error: {reason}"));
                return Some(Status::Usage);
            }
            Event::Proved(number, report) => self.documents.finish_run(number, &report),
        }
        None
    }

    fn request(&mut self, method: &str, parameters: Value) -> Answer {
        match (self.phase, method) {
            (Phase::Starting, request::Initialize::METHOD) => Ok(self.initialize(&parameters)),
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into()))
            }
            (Phase::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has been shut down".into())),
            (_, request::Initialize::METHOD) => {
                Err((ErrorCode::InvalidRequest, "`initialize` comes once".into()))
            }
            (_, request::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                self.documents.close_all();
                Ok(Value::Null)
            }
            (_, request::HoverRequest::METHOD) => answer::<request::HoverRequest>(parameters, |parameters| {
                let at = parameters.text_document_position_params;
                self.documents.snapshot(&at.text_document.uri)?.hover(at.position)
            }),
            (_, request::GotoDefinition::METHOD) => {
                answer::<request::GotoDefinition>(parameters, |parameters| {
                    let at = parameters.text_document_position_params;
                    Some(self.documents.snapshot(&at.text_document.uri)?.definition(at.position)?.into())
                })
            }
            (_, request::Completion::METHOD) => answer::<request::Completion>(parameters, |parameters| {
                let at = parameters.text_document_position;
                Some(self.documents.complete(&at.text_document.uri, at.position)?.into())
            }),
            (_, request::DocumentSymbolRequest::METHOD) => {
                answer::<request::DocumentSymbolRequest>(parameters, |parameters| {
                    Some(self.documents.snapshot(&parameters.text_document.uri)?.outline().into())
                })
            }
            (_, request::SemanticTokensFullRequest::METHOD) => {
                answer::<request::SemanticTokensFullRequest>(parameters, |parameters| {
                    let data = self.documents.snapshot(&parameters.text_document.uri)?.highlights();
                    Some(SemanticTokens { result_id: None, data }.into())
                })
            }
            _ => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    /// Reads only what it needs of the parameters, so that no oddity in the rest can stop the server from starting.
    fn initialize(&mut self, parameters: &Value) -> Value {
        self.phase = Phase::Serving;
        let folders =
            parameters["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let roots = folders.chain([&parameters["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok());
        self.documents.roots = roots.filter_map(|uri| files::path_of(&uri)).collect();
        self.can_watch =
            parameters["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true;
        json!({
            "serverInfo": {"name": "glaux", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "textDocumentSync": {"openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true},
                "hoverProvider": true,
                "definitionProvider": true,
                "completionProvider": {"triggerCharacters": [".", "!"]},
                "documentSymbolProvider": true,
                "semanticTokensProvider": {"legend": highlight::legend(), "full": true},
            },
        })
    }

    fn notification(&mut self, Notification { method, params }: Notification) {
        match &*method {
            notice::Initialized::METHOD if self.can_watch => {
                let options = json!({"watchers": [{"globPattern": "**/*.{ath,glx}"}]});
                let method = notice::DidChangeWatchedFiles::METHOD;
                let watch = json!({"id": "files", "method": method, "registerOptions": options});
                send(Request::new(
                    0.into(),
                    request::RegisterCapability::METHOD.into(),
                    json!({"registrations": [watch]}),
                ));
            }
            notice::DidOpenTextDocument::METHOD => take::<notice::DidOpenTextDocument>(params, |opened| {
                self.documents.open(opened.text_document)
            }),
            notice::DidChangeTextDocument::METHOD => {
                take::<notice::DidChangeTextDocument>(params, |change| self.documents.change(change))
            }
            notice::DidSaveTextDocument::METHOD => take::<notice::DidSaveTextDocument>(params, |saved| {
                self.documents.save(&saved.text_document.uri)
            }),
            notice::DidCloseTextDocument::METHOD => take::<notice::DidCloseTextDocument>(params, |closed| {
                self.documents.close(closed.text_document.uri)
            }),
            notice::DidChangeWatchedFiles::METHOD => {
                take::<notice::DidChangeWatchedFiles>(params, |watched| {
                    let paths = watched.changes.iter().filter_map(|change| files::path_of(&change.uri));
                    paths.for_each(|path| self.documents.note_change_on_disk(&path));
                })
            }
            _ => {}
        }
    }
}
