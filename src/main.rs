//! The `packproof` command.

fn main() -> std::process::ExitCode {
    packproof::cli::main()
}
