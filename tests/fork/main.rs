//! The fork back end and C parts. The tests run one by one on the main thread, since they fork.

#[cfg(target_os = "linux")]
#[path = "."]
mod linux {
    pub(crate) mod agreement;
    pub(crate) mod amounts;
    pub(crate) mod c_parts;
    pub(crate) mod command;
    pub(crate) mod failures;
    pub(crate) mod library;
    pub(crate) mod processes;
}
#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "only its random cases are used here")]
#[path = "../product/computing/random.rs"]
mod computing;
#[cfg(target_os = "linux")]
#[allow(dead_code, unused_imports, reason = "only its random cases are used here")]
#[path = "../product/oracle/mod.rs"]
mod oracle;
#[cfg(target_os = "linux")]
#[path = "../product/api/textbook.rs"]
mod textbook;

/// The tests of a module, with their names.
#[macro_export]
macro_rules! tests {
    ($($name:ident),* $(,)?) => {
        pub(crate) const TESTS: &[(&str, fn())] = &[$((stringify!($name), $name)),*];
    };
}

#[cfg(target_os = "linux")]
fn main() -> std::process::ExitCode {
    use libtest_mimic::{Arguments, Trial};
    use linux::{agreement, amounts, c_parts, failures, library, processes};

    // Whatever a test leaves behind becomes a child of this process, and is seen.
    nix::sys::prctl::set_child_subreaper(true).unwrap();
    let all = [
        agreement::TESTS,
        amounts::TESTS,
        c_parts::TESTS,
        failures::TESTS,
        library::TESTS,
        processes::TESTS,
    ];
    let trials = all.concat().into_iter().map(|(name, test)| {
        Trial::test(name, move || {
            test();
            assert!(processes::is_childless(), "a process or a zombie is left");
            Ok(())
        })
    });
    let arguments = Arguments { test_threads: Some(1), ..Arguments::from_args() };
    libtest_mimic::run(&arguments, trials.collect()).exit_code()
}

#[cfg(not(target_os = "linux"))]
fn main() {}
