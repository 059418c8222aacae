//! `Explorer`, and the user's questions. Each picks a scheduler and a monitor, runs the search, and
//! makes an answer of what that finds. None lists trajectories to get it.
//!
//! May import: `limits`, `model`, `scenario`, `step`, `time`, `monitor`, `schedulers`, `search`.

mod accuracy;
mod advice;
mod check;
mod clocks;
mod enclosure;
mod explorer;
mod extent;
mod in_short;
mod likelihood;
mod measure;
mod names;
mod pending;
mod ranges;
mod real_time;
mod reductions;
mod rules;
mod shown;
mod states;
mod stream;
mod survey;
mod warnings;
mod why;

pub use self::accuracy::Accuracy;
pub use self::advice::ExplorerAdvice;
pub use self::check::{Check, Claim, Verdict};
pub use self::clocks::Offsets;
pub use self::enclosure::{Comparison, Method};
pub use self::explorer::{Backend, Examples, Explorer, ExplorerSharing, explore, simulate};
pub use self::extent::Extent;
pub use self::in_short::{
    AccuracyInShort, CheckInShort, DelaysInShort, EpisodesInShort, JudgedSpan,
};
pub use self::likelihood::Likelihood;
pub use self::measure::Delays;
pub use self::real_time::{
    Illustrated, Inlet, Periodic, RealTimePictures, RealTimeSearches, RealTimeWarnings,
    Schedulability, SchedulabilityInternals, SendError, Stopper, TaskInternals, TaskSet,
    TaskSetQuestions, Wall, WallRun, WallRunInternals, columns,
};
pub use self::rules::{Case, ExplorerPlots, Margins, Violation};
pub use self::shown::{CheckInternals, EpisodesInternals, ExplorerInternals, TimelineInternals};
pub use self::states::{Spell, States, Timeline};
pub use self::stream::{Announcement, Concluded, ExplorerStreams, Purpose, Stream, StreamPlan};
pub use self::warnings::past_horizon;
pub use self::why::{Episodes, Explanation, ExplorerEpisodes};
