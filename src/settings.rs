//! How to search and how far, how to watch the work, and how to cancel it.
//!
//! May import: nothing else of this crate.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use easy_ext::ext;
use ffdevs_engine::internal::{Allowance, Examples, ExplorerSharing, Watcher};
use ffdevs_engine::{Backend, Explorer, Method, Model, Scenario, Status};

/// Stops work from another thread. Its clones are the same handle.
///
/// Work stops as at a limit: the answer holds what was found, and its limit is
/// [`Limit::Interrupted`](crate::Limit::Interrupted). A handle stays cancelled.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Stops all work whose [`Settings`] hold this handle.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }
}

/// How questions are answered. Where a field is `None`, the default is that of the
/// [`Explorer`] method with the same name.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// How uncertain times are held.
    pub method: Option<Method>,
    /// How a branch is made.
    pub backend: Option<Backend>,
    /// The most threads, or running processes.
    pub jobs: Option<usize>,
    /// Under fork, the most processes alive at once.
    pub max_processes: Option<usize>,
    /// Under the interval method, how hard to look for runs that show what it reports.
    pub refine: Option<usize>,
    /// Whether questions that need no count may join nodes that are not equal.
    pub unions: Option<bool>,
    /// Whether those questions may take short cuts for independent parts, and for parts that are alike.
    pub reductions: Option<bool>,
    /// The most nodes of one search, or steps of a single run.
    pub max_nodes: Option<usize>,
    /// The most steps while no time passes, before they count as a loop without end.
    pub max_instant_steps: Option<usize>,
    /// Under fork, how long one step may take before its branch has failed.
    pub branch_timeout: Option<Duration>,
    /// How long one question or report may take, with all its searches. In a
    /// [`Batch`](crate::Batch) it is for each search of each scenario.
    pub timeout: Option<Duration>,
    /// The bytes that the process may grow by during one question or report.
    pub max_memory: Option<usize>,
    /// Keep a clone of this to cancel the work.
    pub cancel: Cancel,
    pub(crate) watcher: Option<Watcher>,
    pub(crate) examples: Examples,
    process: Option<Process>,
    /// Whether `timeout` is for each search, and not for the question.
    times_each_search: bool,
}

/// What a program gives whose limits hold for its whole life, as the command's do.
#[derive(Clone, Debug)]
pub struct Process {
    /// It stands in the place of the timeout, the memory limit and the handle of the [`Settings`].
    pub allowance: Arc<Allowance>,
    /// Ends the program's other threads, since a process that forks may have only one.
    pub before_fork: fn(),
}

impl Settings {
    /// Tells `watcher` how each search is getting on, twice a second and at its end. In a
    /// [`Batch`](crate::Batch) it is called only if there is just one scenario.
    pub fn on_progress(&mut self, watcher: impl Fn(&Status) + Send + Sync + 'static) {
        self.watcher = Some(Watcher(Arc::new(watcher)));
    }

    /// The time and the memory for one question, from now on.
    pub(crate) fn allowance(&self) -> Arc<Allowance> {
        let allowance = match &self.process {
            Some(process) => process.allowance.clone(),
            None => Allowance::new(self.timeout, self.max_memory, self.cancel.0.clone()).into(),
        };
        if self.times_each_search {
            allowance.lift_timeout();
        }
        allowance
    }

    /// The same, where each search has the timeout to itself: in a batch, and on the wall clock.
    pub(crate) fn timing_each_search(&self) -> Self {
        Self { times_each_search: true, ..self.clone() }
    }

    /// The same, where all questions from now on share one allowance. To make one takes a look at
    /// the system's memory, which is too slow for each key of a batch.
    pub(crate) fn sharing_one_allowance(self) -> Self {
        let own = || Process { allowance: self.allowance(), before_fork: || () };
        Self { process: Some(self.process.clone().unwrap_or_else(own)), ..self }
    }

    /// An explorer for one question. All its searches draw on `allowance`.
    pub(crate) fn explorer<'a>(
        &self,
        (model, scenario): (&'a Model, &'a Scenario),
        allowance: Arc<Allowance>,
    ) -> Explorer<'a> {
        let mut explorer = Explorer::new(model, scenario)
            .within(allowance, self.watcher.clone())
            .examples(self.examples);
        macro_rules! apply {
            ($($name:ident),*) => { $(explorer = self.$name.into_iter().fold(explorer, Explorer::$name);)* };
        }
        apply!(method, backend, jobs, max_processes, refine, unions, reductions);
        apply!(max_nodes, max_instant_steps, branch_timeout);
        if let Some(process) = self.process.as_ref().filter(|_| explorer.forks()) {
            (process.before_fork)();
        }
        self.timeout
            .filter(|_| self.times_each_search)
            .into_iter()
            .fold(explorer, Explorer::timeout)
    }
}

/// What the command needs of [`Settings`].
#[ext(SettingsInternals)]
pub impl Settings {
    /// The same, where reading, all questions and all reports share the process's allowance.
    fn within(self, process: Process) -> Settings {
        Settings { process: Some(process), ..self }
    }
}

/// What the Python package needs of a [`Cancel`].
#[ext(CancelInternals)]
pub impl Cancel {
    /// Lets later work run. It is called once the work that was cancelled has ended.
    fn resume(&self) {
        self.0.store(false, Ordering::SeqCst);
    }
}

/// A span of real time, as `--timeout` takes it.
pub fn parse_span(text: &str) -> Result<Duration, String> {
    let nanos =
        text.parse::<ffdevs_engine::Duration>().map_err(|error| error.to_string())?.as_nanos();
    u64::try_from(nanos).map(Duration::from_nanos).map_err(|_| "it is negative".to_owned())
}

/// A number of bytes, as `--max-memory` takes it.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit.to_ascii_lowercase().trim_end_matches('b') {
        "k" => Some(1e3),
        "m" => Some(1e6),
        "g" => Some(1e9),
        "t" => Some(1e12),
        "ki" => Some(1024_f64),
        "mi" => Some(1024_f64.powi(2)),
        "gi" => Some(1024_f64.powi(3)),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(unit).map(|(number, unit)| number * unit);
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or("expected a size with its unit, such as 500MB or 16GB")
}
