fn main() -> std::process::ExitCode {
    lampc::run_command_line()
}
