//! The `packproof` command.

fn main() {
    packproof::run_command()
}

/// Drops the registration of C++ destructors, which this command never runs (see `cli::main`).
///
/// HiGHS registers thousands before `main`, which takes longer than solving a small instance does.
#[cfg(all(feature = "solver", target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
#[allow(unsafe_code, reason = "it stands in for the C library's function, and has its signature")]
#[unsafe(no_mangle)]
extern "C" fn __cxa_atexit(_destructor: *const u8, _object: *const u8, _module: *const u8) -> std::ffi::c_int {
    0
}
