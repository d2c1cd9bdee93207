#[path = "../runtime/src/command/closed_output.rs"]
mod closed_output;

fn main() -> std::process::ExitCode {
    lampc::run_command_line()
}
