//! All that a scheduler knows between two steps, as words that can be stored, compared and sent.

use ffdevs_intervals::internal::{Bound, Point, Polyhedron, Variable, Weight, Zone, includes};
use ffdevs_trees::Value;
use smallvec::SmallVec;

use super::persistent::Persistent;
use super::state::Countdown;

/// How far a branch has come. Neither figure ever falls along a path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Progress {
    /// The earliest that the last step can be.
    pub(crate) time: i64,
    /// The number of rows taken.
    pub(crate) rows: usize,
}

/// A scheduler's state between two steps. Its words are, in order: the facts, the points in normal
/// form, the cells of their zone, and the sums of their polyhedron if it has any.
///
/// The *facts* are all that is not a time, such as which rows are taken and which timers run. They
/// also say what each point stands for. The first point is the time of the last step.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct EncodedState<Words = Box<[i64]>> {
    pub(crate) words: Words,
    pub(crate) shape: Shape,
    /// The values of the messages that wait, in real time. The facts say where.
    pub(crate) values: Vec<Value>,
    /// In a large model, the timers that hang on no variable.
    #[serde(skip)]
    pub(crate) exact: Option<ExactTimers>,
}

/// The lengths of an encoded state's sections, and what the search reads of it without decoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Shape {
    pub(crate) facts: u32,
    pub(crate) points: u32,
    pub(crate) variables: u32,
    pub(crate) rows_taken: u32,
    /// Whether the branch has crossed the horizon, in a look ahead. The facts say so too.
    pub(crate) is_past_horizon: bool,
    /// Whether the branch has forgotten the date, so that a node which is expanded can include a later one.
    pub(crate) can_recur: bool,
    /// Whether some amount would have another value if all its times were equally much later.
    pub(crate) is_dated: bool,
    /// The time to use for [`Progress`] in place of the last step's. Real time without drift sets
    /// it.
    pub(crate) pace: Option<i64>,
}

/// The timers that depend on no variable, shared between the encoded states of a large model.
#[derive(Clone)]
pub(crate) struct ExactTimers {
    pub(crate) countdowns: Persistent<Countdown>,
    /// The sum of their hashes.
    pub(crate) hash: u64,
}

impl<Words: AsRef<[i64]>> EncodedState<Words> {
    pub(crate) fn facts(&self) -> &[i64] {
        &self.words.as_ref()[..self.shape.facts as usize]
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = Point> + Clone + '_ {
        let words =
            &self.words.as_ref()[self.shape.facts as usize..][..2 * self.shape.points as usize];
        words
            .chunks_exact(2)
            .map(|pair| Point { variable: Variable(pair[0] as u32), offset: pair[1] })
    }

    /// The cells, and then the sums.
    fn cells(&self) -> &[i64] {
        &self.words.as_ref()[(self.shape.facts + 2 * self.shape.points) as usize..]
    }

    /// Whether it has no sums, so that its zone is all that it knows of time.
    #[inline]
    pub(crate) fn is_zone(&self) -> bool {
        self.cells().len() == self.shape.variables.pow(2) as usize
    }

    #[inline]
    pub(crate) fn bound(&self, left: Variable, right: Variable) -> Bound {
        Bound::from_word(self.cells()[left.index() * self.shape.variables as usize + right.index()])
    }

    #[inline]
    pub(crate) fn load_times(&self, times: &mut Polyhedron) {
        let size = self.shape.variables as usize;
        let (cells, sums) = self.cells().split_at(size * size);
        times.zone.load(size, cells.iter().map(|&word| Bound::from_word(word)));
        times.load_sums(sums);
    }

    pub(crate) fn now(&self) -> Point {
        self.points().next().expect("the first point is now")
    }

    /// Its words, with every point measured from the time of the last step.
    pub(crate) fn relative_words(&self) -> Vec<i64> {
        let now = self.now().offset;
        let points = self.points().flat_map(|point| [point.variable.0.into(), point.offset - now]);
        self.facts().iter().copied().chain(points).chain(self.cells().iter().copied()).collect()
    }

    pub(crate) fn progress(&self) -> Progress {
        let time = self.shape.pace.unwrap_or_else(|| self.now().offset);
        Progress { time, rows: self.shape.rows_taken as usize }
    }

    /// Whether the two differ at most in their points and zones.
    pub(crate) fn is_like(&self, other: &EncodedState<impl AsRef<[i64]>>) -> bool {
        let exact = self.exact.as_ref().zip(other.exact.as_ref());
        self.facts() == other.facts()
            && self.values == other.values
            && exact.is_none_or(|(ours, theirs)| ours.countdowns.equals(&theirs.countdowns, &[]))
    }

    pub(crate) fn equals(&self, other: &EncodedState<impl AsRef<[i64]>>) -> bool {
        self.words.as_ref() == other.words.as_ref() && self.is_like(other)
    }

    /// Whether this state has all the times of another that it [is like](Self::is_like). The test
    /// is quick, and may miss an inclusion where the points of the two are on different variables.
    pub(crate) fn includes(&self, other: &EncodedState<impl AsRef<[i64]>>) -> bool {
        if (self.shape.points, self.shape.variables) != (other.shape.points, other.shape.variables)
            || !self.is_zone()
        {
            return false;
        }
        // How much later each variable starts in the other. They are numbered by first use.
        let mut shifts = SmallVec::<[i64; 16]>::from_elem(0, 1);
        let is_aligned = self.points().zip(other.points()).all(|(ours, theirs)| {
            let Some(shift @ 0..) = theirs.offset.checked_sub(ours.offset) else { return false };
            shifts.extend((ours.variable.index() == shifts.len()).then_some(shift));
            ours.variable == theirs.variable && shifts.get(ours.variable.index()) == Some(&shift)
        });
        let gaps = shifts.iter().flat_map(|left| shifts.iter().map(move |right| left - right));
        let cells =
            self.cells().iter().zip(other.cells()).zip(gaps).map(|((&ours, &theirs), gap)| {
                (Bound::from_word(ours), Bound::from_word(theirs).shifted(gap))
            });
        is_aligned && shifts.len() == self.shape.variables as usize && includes(cells)
    }

    pub(crate) fn to_stored(&self) -> EncodedState {
        let (values, exact) = (self.values.clone(), self.exact.clone());
        EncodedState { words: self.words.as_ref().into(), shape: self.shape, values, exact }
    }
}

/// An encoded state that is being written. Its facts go straight into `words`, and its points follow.
pub(crate) type StateEncoder = EncodedState<Vec<i64>>;

impl StateEncoder {
    pub(crate) fn end_facts(&mut self) {
        self.shape.facts = self.words.len() as u32;
    }

    #[inline]
    pub(crate) fn push_point(&mut self, point: Point) {
        self.words.extend([point.variable.0.into(), point.offset]);
    }

    pub(crate) fn end_points(&mut self, zone: &Zone) {
        self.shape.points = (self.words.len() as u32 - self.shape.facts) / 2;
        self.shape.variables = zone.size() as u32;
        self.words.extend(zone.cells().iter().map(|bound| bound.word()));
    }
}
