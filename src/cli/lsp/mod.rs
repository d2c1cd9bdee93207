//! `lampc lsp`. One thread reads messages, so that the other can see what is waiting and drop stale
//! work: a text that has changed again is not checked, and a cancelled request is not answered.

mod client;
mod diagnostics;
mod document;
mod requests;
mod server;
mod transport;

use super::failure::{ERROR_STATUS, Failure, Outcome};
use super::streams::{Input, Output};
use crate::front::Dialect;
use crate::text::message::reason;
use client::Process;
use lsp_server::{ErrorCode, Message, Request, Response};
use lsp_types::notification::{Cancel, DidChangeTextDocument, Exit, Notification as _};
use serde_json::{Value, json};
use server::{Phase, Server};
use std::collections::VecDeque;
use std::io::{self, BufReader, BufWriter};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use transport::Incoming;

/// Each may hold a whole text. With more than this waiting, the editor must wait too.
const MOST_WAITING: usize = 32;
const TIME_BETWEEN_CHECKS: Duration = Duration::from_secs(1);

struct Connection {
    server: Server,
    incoming: Receiver<Incoming>,
    waiting: VecDeque<Incoming>,
    output: BufWriter<Output<io::Stdout>>,
}

pub fn serve(dialect: Dialect, client_process: Option<i32>) -> Outcome {
    let (sender, incoming) = mpsc::sync_channel(MOST_WAITING);
    let read_all = move || {
        let mut input = BufReader::new(Input);
        while transport::read(&mut input).is_some_and(|message| sender.send(message).is_ok()) {}
    };
    std::thread::Builder::new()
        .spawn(read_all)
        .map_err(|error| Failure::error(format!("cannot start a thread: {}", reason(&error))))?;
    let output = BufWriter::new(Output(io::stdout()));
    let server = Server::new(dialect, client_process.and_then(Process::find));
    let mut connection = Connection { server, incoming, waiting: VecDeque::new(), output };
    connection.run().map_err(Failure::Output)?;
    // The protocol asks for this status.
    if connection.server.phase == Phase::ShutDown {
        Ok(())
    } else {
        Err(Failure::Reported(ERROR_STATUS))
    }
}

impl Connection {
    fn run(&mut self) -> io::Result<()> {
        while let Some(incoming) = self.waiting.pop_front().or_else(|| self.receive()) {
            self.look_ahead();
            match incoming {
                Incoming::Message(Message::Notification(note)) if note.method == Exit::METHOD => {
                    break;
                }
                Incoming::Message(Message::Notification(note)) => {
                    if let Err(error) = self.server.take_note(note) {
                        transport::log(
                            &mut self.output,
                            &format!("a malformed notification was ignored: {error}"),
                        )?;
                    }
                }
                Incoming::Message(Message::Request(request)) => self.answer(request)?,
                Incoming::Message(Message::Response(_)) => {}
                Incoming::Malformed(id, code, text) => {
                    transport::write_complaint(&mut self.output, &id, code, &text)?
                }
            }
            self.publish()?;
        }
        Ok(())
    }

    /// `None` once the editor has gone. Its end of the stream may stay open in another process.
    fn receive(&self) -> Option<Incoming> {
        while !self.server.client_process.is_some_and(Process::has_ended) {
            match self.incoming.recv_timeout(TIME_BETWEEN_CHECKS) {
                Ok(incoming) => return Some(incoming),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        None
    }

    fn look_ahead(&mut self) {
        let room = MOST_WAITING.saturating_sub(self.waiting.len());
        self.waiting.extend(self.incoming.try_iter().take(room));
    }

    fn answer(&mut self, request: Request) -> io::Result<()> {
        let id = request.id.clone();
        let reply = if self.waiting_params(Cancel::METHOD).any(|params| params["id"] == json!(id)) {
            Err((ErrorCode::RequestCanceled, "it was cancelled".into()))
        } else {
            // A fault of lampc's own should cost one answer, and not the editor's server.
            catch_unwind(AssertUnwindSafe(|| self.server.answer(request))).unwrap_or_else(|_| {
                Err((ErrorCode::InternalError, "lampc failed; this is a bug".into()))
            })
        };
        for request in self.server.outgoing.drain(..) {
            Message::from(request).write(&mut self.output)?;
        }
        let response = match reply {
            Ok(result) => Response::new_ok(id, result),
            Err((code, text)) => Response::new_err(id, code as i32, text),
        };
        Message::from(response).write(&mut self.output)
    }

    fn publish(&mut self) -> io::Result<()> {
        for uri in std::mem::take(&mut self.server.unchecked) {
            self.look_ahead();
            if self
                .waiting_params(DidChangeTextDocument::METHOD)
                .any(|params| params["textDocument"]["uri"] == uri)
            {
                self.server.unchecked.insert(uri);
            } else if let Ok(Some(note)) =
                catch_unwind(AssertUnwindSafe(|| self.server.diagnostics(&uri)))
            {
                Message::from(note).write(&mut self.output)?;
            }
        }
        Ok(())
    }

    /// Of the notifications with this method that have yet to be handled.
    fn waiting_params(&self, method: &str) -> impl Iterator<Item = &Value> {
        self.waiting.iter().filter_map(move |incoming| match incoming {
            Incoming::Message(Message::Notification(note)) if note.method == method => {
                Some(&note.params)
            }
            _ => None,
        })
    }
}
