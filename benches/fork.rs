//! The cost of one branch in each back end, beside a bare fork, exit and wait.

use std::hash::{Hash, Hasher};
use std::hint::black_box;
use std::time::Instant;

use ffdevs_engine::*;
use nix::sys::wait::waitpid;
use nix::unistd::{ForkResult, fork};

const REPEATS: usize = 5;
const SMALL: usize = 1_000;

/// Each second it branches, and the branches meet again. So a second is one fork and two steps.
#[derive(Clone, PartialEq, Eq)]
struct Ticker {
    ticks: i64,
    heap: Vec<u8>,
}

/// As a careful user would, it leaves the heap out.
impl Hash for Ticker {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.ticks.hash(hasher);
    }
}

impl Atomic for Ticker {
    fn ports(&self) -> Ports {
        Ports::new().output("side")
    }
    fn state(&self) -> State {
        State::new("ticking")
    }
    fn time_advance(&self) -> Delay {
        Duration::from_secs(1).into()
    }
    fn output(&self, context: &mut Context) {
        let side = context.choose(2) as i64;
        context.send("side", side);
    }
    fn internal(&mut self, _: &mut Context) {
        let place = self.ticks as usize % self.heap.len();
        self.heap[place] ^= 1;
        self.ticks += 1;
    }
    /// The heap follows from the ticks.
    fn save(&self) -> Option<Saved> {
        Saved::of(&self.ticks)
    }
}

fn explore_with(backend: Backend, bytes: usize, branches: i64) {
    let make = move || Ticker { ticks: 0, heap: vec![1; bytes] };
    let part = match backend {
        Backend::Clone => make().into(),
        _ => Component::from_factory(Ports::new().output("side"), make),
    };
    let model = Model::new("Ticker", part).unwrap();
    let graph = explore(&model, &Scenario::new([]).until(Time::from_secs(branches))).unwrap();
    assert!(graph.is_complete() && graph.nodes() as i64 == branches + 1, "{}", graph.to_json());
}

#[allow(unsafe_code, reason = "the baseline is the system call itself")]
fn bare_forks(bytes: usize, branches: i64) {
    let heap = black_box(vec![1_u8; bytes]);
    for _ in 0..branches {
        // SAFETY: the child calls only `_exit`.
        match unsafe { fork() }.unwrap() {
            ForkResult::Child => unsafe { nix::libc::_exit(0) },
            ForkResult::Parent { child } => _ = waitpid(child, None).unwrap(),
        }
    }
    black_box(heap);
}

/// The CPU seconds of this process and of all that it has waited for.
fn cpu() -> f64 {
    use nix::sys::resource::{UsageWho, getrusage};
    let used =
        [UsageWho::RUSAGE_SELF, UsageWho::RUSAGE_CHILDREN].map(|who| getrusage(who).unwrap());
    let times = used.iter().flat_map(|used| [used.user_time(), used.system_time()]);
    times.map(|time| time.tv_sec() as f64 + time.tv_usec() as f64 / 1e6).sum()
}

pub(crate) fn run() {
    println!("  {:50} {:>8} {:>8} {:>8}", "one branch", "wall us", "CPU us", "x bare");
    for (size, bytes, branches) in
        [("1 kB", SMALL, 2_000), ("1 MB", 1_000_000, 1_000), ("100 MB", 100_000_000, 40)]
    {
        let ways: [(&str, &dyn Fn()); 3] = [
            ("bare fork, exit and wait", &|| bare_forks(bytes, branches)),
            ("fork back end", &|| explore_with(Backend::Fork, bytes, branches)),
            ("clone back end", &|| explore_with(Backend::Clone, bytes, branches)),
        ];
        // They take turns, so that a busy spell of the machine falls on all three.
        let samples = [(); REPEATS].map(|()| {
            ways.map(|(_, way)| {
                let (started, used) = (Instant::now(), cpu());
                way();
                [started.elapsed().as_secs_f64(), cpu() - used]
                    .map(|time| time * 1e6 / branches as f64)
            })
        });
        let median = |way: usize, column: usize| {
            let mut values = samples.map(|sample| sample[way][column]);
            values.sort_by(f64::total_cmp);
            values[REPEATS / 2]
        };
        for (way, (name, _)) in ways.iter().enumerate() {
            let (title, wall, cpu) = (format!("{size}: {name}"), median(way, 0), median(way, 1));
            println!("  {title:50} {wall:8.1} {cpu:8.1} {:8.2}", wall / median(0, 0));
        }
        if bytes <= SMALL {
            let verdict = if median(1, 0) <= 2.0 * median(0, 0) { "met" } else { "MISSED" };
            println!("  => target at most 2 times the bare loop: {verdict}");
        }
    }
}
