//! The `downdrag` binary.

fn main() -> std::process::ExitCode {
    downdrag_command::main(std::env::args_os()).into()
}
