//! lampc's library as WebAssembly, for the playground. web/src/worker.ts writes a request as JSON
//! into a buffer, and reads the answer from it.

mod requests;

use std::cell::RefCell;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Gives the buffer this length, and keeps what fits of its contents.
#[unsafe(no_mangle)] // SAFETY: only this file defines `lampc_` symbols.
extern "C" fn lampc_buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Replaces the request in the buffer with its answer, and gives the length of that.
#[unsafe(no_mangle)] // SAFETY: only this file defines `lampc_` symbols.
extern "C" fn lampc_answer() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        let request = serde_json::from_slice(buffer).expect("the page's requests are typed");
        *buffer = requests::answer(request).to_string().into_bytes();
        buffer.len()
    })
}
