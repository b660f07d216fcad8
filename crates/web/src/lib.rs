//! The engine of the page. It takes one request in JSON, and sends messages in JSON, of which the last is its result.

mod notebook;

use notebook::Notebook;
use serde_json::{Value, json};
use std::cell::RefCell;

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static NOTEBOOK: RefCell<Notebook> = RefCell::default();
}

#[cfg(target_family = "wasm")]
#[expect(unsafe_code, reason = "the page only reads these bytes")]
#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn receive(bytes: *const u8, length: usize);
}

/// There is no page on any other target, where this is only checked.
#[cfg(not(target_family = "wasm"))]
fn receive(_: *const u8, _: usize) {}

fn send(message: &Value) {
    let text = message.to_string();
    receive(text.as_ptr(), text.len());
}

/// Where the page is to write a request of so many bytes.
#[expect(unsafe_code, reason = "the name is the module's own")]
#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|request| {
        *request = vec![0; length];
        request.as_mut_ptr()
    })
}

#[expect(unsafe_code, reason = "the name is the module's own")]
#[unsafe(no_mangle)]
extern "C" fn respond() {
    let request: Value = serde_json::from_slice(&REQUEST.take()).unwrap_or_default();
    send(&json!({ "result": NOTEBOOK.with_borrow_mut(|notebook| notebook.respond(&request, &send)) }));
}
