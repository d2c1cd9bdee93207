//! A client of the Language Server Protocol, for tests and benchmarks.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

pub const URI: &str = "file:///course/homework.lp";

pub struct Client {
    pub server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// Of the last request, and of the last text.
    pub id: i32,
    pub version: i32,
}

impl Client {
    pub fn start(lampc: &str) -> Self {
        Self::start_with(lampc, &[])
    }

    pub fn start_with(lampc: &str, flags: &[&str]) -> Self {
        let mut server = Command::new(lampc)
            .arg("lsp")
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (input, output) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        Self { server, input, output, id: 0, version: 0 }
    }

    /// Gives the text's diagnostics too.
    pub fn with_text(lampc: &str, text: &str) -> (Self, Value) {
        let mut client = Self::start(lampc);
        let capabilities = json!({ "textDocument": {
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "codeAction": { "codeActionLiteralSupport": {} },
        } });
        client.request("initialize", json!({ "capabilities": capabilities }));
        let diagnostics = client.open(URI, "lamp", text);
        (client, diagnostics)
    }

    /// Gives the text's diagnostics.
    pub fn open(&mut self, uri: &str, language: &str, text: &str) -> Value {
        let document =
            json!({ "uri": uri, "languageId": language, "version": self.version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics()
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn change(&mut self, change: Value) {
        self.version += 1;
        self.notify("textDocument/didChange", json!({ "textDocument": { "uri": URI, "version": self.version }, "contentChanges": [change] }));
    }

    pub fn send_request(&mut self, method: &str, params: Value) {
        self.id += 1;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": self.id, "method": method, "params": params })
                .to_string(),
        );
    }

    /// Gives the whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send_request(method, params);
        let id = self.id;
        self.receive_where(|message| message["id"] == id && message["method"].is_null())
    }

    /// Those of the last text.
    pub fn diagnostics(&mut self) -> Value {
        let version = self.version;
        self.receive_where(|message| message["params"]["version"] == version)["params"]["diagnostics"].take()
    }

    pub fn receive_where(&mut self, mut is_wanted: impl FnMut(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert_ne!(self.output.read_line(&mut header).unwrap(), 0, "the server has ended");
            }
            let mut body =
                vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.kill().and_then(|()| self.server.wait()).unwrap();
    }
}
