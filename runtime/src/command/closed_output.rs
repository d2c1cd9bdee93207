//! Part of the `lampc` command, and not of executables. It is here with the rest of the `unsafe`.
//!
//! Before `main`, Rust opens /dev/null in place of a closed standard output, and results would then
//! be lost in silence. This gets there first, and opens it for reading, so that writes fail.

#[used]
#[unsafe(link_section = ".init_array")] // SAFETY: the entry is a C function that needs no set-up.
static BEFORE_MAIN: extern "C" fn() = keep_output_closed;

extern "C" fn keep_output_closed() {
    // SAFETY: the path is a C string, and only a descriptor that was closed is replaced.
    unsafe {
        if libc::fcntl(libc::STDOUT_FILENO, libc::F_GETFD) < 0 {
            libc::dup2(libc::open(c"/dev/null".as_ptr(), libc::O_RDONLY), libc::STDOUT_FILENO);
        }
    }
}
