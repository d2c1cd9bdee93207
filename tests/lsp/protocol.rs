//! The server's life, and what it does with messages that are malformed or out of date.

use crate::client::{Client, URI};
use crate::{Editor, LAMPC, position};
use fastrand::Rng;
use serde_json::{Value, json};
use std::process::Command;
use std::time::Duration;
use wait_timeout::ChildExt;

#[test]
fn from_start_to_exit() {
    let mut client = Client::start(LAMPC);
    assert_eq!(client.request("shutdown", json!(null))["error"]["code"], -32002);
    assert_eq!(
        client.request("initialize", json!({}))["result"]["capabilities"]["hoverProvider"],
        true
    );
    assert_eq!(client.request("workspace/symbol", json!({}))["error"]["code"], -32601);
    assert!(client.request("shutdown", json!(null))["error"].is_null());
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    client.notify("exit", json!(null));
    assert_eq!(client.server.wait().unwrap().code(), Some(0));
}

#[test]
fn no_message_ends_the_server() {
    let mut editor = Editor::open("main: Nat = $1");
    let deep = "[".repeat(100_000);
    for body in [
        "",
        "{",
        "7",
        "[]",
        "{}",
        "null",
        &deep,
        r#""\ud800""#,
        r#"{"id": 1.5, "method": "textDocument/hover"}"#,
        r#"{"id": -1, "method": 3}"#,
        r#"{"id": -1, "result": null}"#,
        r#"{"id": "a", "method": "textDocument/rename", "params": []}"#,
        r#"{"id": "b", "method": "textDocument/hover", "params": {"textDocument": {"uri": "a b"}}}"#,
        r#"{"method": "textDocument/didOpen", "params": 1}"#,
        r#"{"method": "textDocument/didChange", "params": {"textDocument": {"uri": "file:///no", "version": 1}, "contentChanges": [{"text": ""}]}}"#,
        r#"{"method": "workspace/didChangeConfiguration", "params": "x"}"#,
        r#"{"method": "$/cancelRequest"}"#,
    ] {
        editor.client.send(body);
        assert_eq!(editor.ask("hover")["contents"]["value"], "1: Nat", "{body:.50}");
    }
    for bytes in [
        &b"nonsense\r\n\r\n{}"[..],
        b"Content-Length: many\r\n\r\n{}",
        b"Content-Length: 99999999999999\r\n\r\n{}",
        b"Content-Length: 1\r\n\r\n{\"too\": \"short\"}",
        b"\xff\xfe\n\0content-length:2\n\n\xff\xff",
    ] {
        editor.client.send_bytes(bytes);
        assert_eq!(editor.ask("hover")["contents"]["value"], "1: Nat", "{bytes:?}");
    }
    editor.cursor = json!({ "line": u32::MAX, "character": u32::MAX });
    assert_eq!(editor.ask("hover")["contents"]["value"], "1: Nat");
}

#[test]
fn stale_work_is_dropped() {
    let mut client = Editor::open("").client;
    let long: String = (0..3000).map(|number| format!("def F{number}: Nat = 1\n")).collect();
    // While the server's output is not read, it soon can do no more, and what follows piles up.
    client.change(json!({ "text": long }));
    client.send_request("textDocument/documentSymbol", json!({ "textDocument": { "uri": URI } }));
    for number in 0..10 {
        client.change(json!({ "text": format!("main: Nat = x{number}") }));
    }
    client.send_request("textDocument/documentSymbol", json!({ "textDocument": { "uri": URI } }));
    client.notify("$/cancelRequest", json!({ "id": client.id }));
    // More than a pipe holds, so this returns only once the server has read all before it.
    client.notify("$/padding", json!([" ".repeat(1 << 20)]));

    let (id, mut versions) = (client.id, Vec::new());
    let response = client.receive_where(|message| {
        versions.extend(message["params"]["version"].as_i64().filter(|&version| version > 1));
        message["id"] == id
    });
    assert_eq!((versions, &response["error"]["code"]), (vec![11], &json!(-32800)));

    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": URI } }));
    assert_eq!(client.receive_where(|_| true)["params"]["diagnostics"], json!([]));
}

#[test]
fn every_request_is_answered_on_damaged_programs() {
    let examples = [
        include_str!("../../examples/evaluator.lamp"),
        include_str!("../../examples/untyped_lists.lamp"),
        include_str!("../../examples/state_monad.lamp"),
    ];
    let scraps = [
        "", "", "(", ")", "{", "}", ",", ":", "'", "\\", " let ", " in ", " if ", " match ",
        " def ", " type ", "+", "😀", "\n", "x",
    ];
    let mut editor = Editor::open("");
    for seed in 0..600 {
        let (random, mut text) =
            (&mut Rng::with_seed(seed), String::from(examples[seed as usize % 3]));
        let mut offset = 0;
        for _ in 0..random.usize(1..6) {
            offset = text.floor_char_boundary(random.usize(..text.len()));
            let end = text.floor_char_boundary(offset + [0, 1, 8, 60][random.usize(..4)]);
            text.replace_range(offset..end, scraps[random.usize(..scraps.len())]);
        }
        editor.client.change(json!({ "text": text }));
        editor.client.diagnostics();
        (editor.cursor, editor.text) = (position(&text, offset), text);
        for method in [
            "hover",
            "definition",
            "references",
            "completion",
            "documentSymbol",
            "inlayHint",
            "codeAction",
            "formatting",
        ] {
            editor.ask(method);
        }
        assert_ne!(
            editor.ask_with("rename", json!({ "newName": "x" }))["error"]["code"],
            -32603,
            "seed {seed}"
        );
    }
}

#[test]
fn a_document_is_taken_with_a_careless_uri_or_half_a_character() {
    let mut client = Editor::open("").client;
    client.send(r#"{"method": "textDocument/didOpen", "params": {"textDocument": {"uri": "file:///é [1].lamp", "languageId": "", "version": 0, "text": "main = \\ud83d. x # \ud83d \ud83d\ude00"}}}"#);
    let published = client.receive_where(|_| true)["params"].take();
    assert_eq!(published["uri"], "file:///%C3%A9%20%5B1%5D.lamp");
    assert_eq!(
        published["diagnostics"][0]["message"].as_str().unwrap().lines().next(),
        Some("there is no variable named `x` here")
    );
}

fn editor_that_can(capabilities: Value, text: &str) -> Editor {
    let mut editor = Editor::open(text);
    editor.client = Client::start(LAMPC);
    editor.client.request("initialize", json!({ "capabilities": capabilities }));
    editor.client.open(URI, "lamp", &editor.text);
    editor
}

#[test]
fn a_hover_is_in_the_format_that_the_editor_likes_best() {
    for (formats, kind) in [
        (json!(["markdown", "plaintext"]), "markdown"),
        (json!(["plaintext", "markdown"]), "plaintext"),
        (json!(["html", 7, "markdown"]), "markdown"),
        (json!(null), "plaintext"),
    ] {
        // The malformed ones must not matter.
        let text = json!({ "hover": { "contentFormat": formats }, "completion": "yes" });
        let capabilities = json!({ "textDocument": text, "workspace": 3 });
        let mut editor = editor_that_can(capabilities, "main: Nat = $1");
        assert_eq!(editor.ask("hover")["contents"]["kind"], kind);
    }
}

#[test]
fn without_code_action_literals_a_fix_is_a_command() {
    let text = "main: Bool = $Tru";
    assert_eq!(editor_that_can(json!({}), text).ask("codeAction"), json!([]));

    let mut editor = editor_that_can(json!({ "workspace": { "applyEdit": true } }), text);
    let command = editor.ask("codeAction")[0].take();
    assert!(command["edit"].is_null());
    editor.client.send_request("workspace/executeCommand", command);
    let request = editor.client.receive_where(|message| message["method"] == "workspace/applyEdit");
    assert_eq!(editor.edited(&request["params"]["edit"]["changes"][URI]), "main: Bool = True");
}

#[test]
fn the_server_ends_with_the_editors_process() {
    let mut editor = Command::new("sleep").arg("600").spawn().unwrap();
    let flag = format!("--clientProcessId={}", editor.id());
    let mut clients = [Client::start_with(LAMPC, &["--stdio", &flag]), Client::start(LAMPC)];
    clients[0].request("initialize", json!({}));
    clients[1].request("initialize", json!({ "processId": editor.id() }));
    editor.kill().and_then(|()| editor.wait()).unwrap();
    for client in &mut clients {
        let status = client.server.wait_timeout(Duration::from_secs(60)).unwrap();
        assert_eq!(status.and_then(|status| status.code()), Some(1));
    }

    // From inside a container, the editor's process cannot be seen at all.
    let mut client = Client::start_with(LAMPC, &[&flag]);
    client.request("initialize", json!({ "processId": editor.id() }));
    assert!(client.request("shutdown", json!(null))["error"].is_null());
}
