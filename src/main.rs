fn main() -> std::process::ExitCode {
    lutwave::run_command_line()
}
