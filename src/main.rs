//! The `packproof` command.

fn main() {
    packproof::cli::main()
}
