//! How a step asks a question that is open, and how a search gives it every sequence of answers.

use super::state::CurrentStep;

/// Answers a yes-or-no question that the zone leaves open, such as whether a row comes before a
/// timeout. A back end repeats or forks the step, so that each sequence of answers gets a branch.
pub(crate) trait Chooser {
    fn choose(&mut self) -> bool;

    /// Whether this is the node's first branch. All its branches do the same until the first
    /// choice, so only the first need report what is found there.
    fn is_first(&self) -> bool {
        true
    }

    /// Is shown the step so far, whenever model code is about to run or to go on. If that code
    /// kills its process, this is all that is known of the step.
    #[inline]
    fn learn(&mut self, _current: &CurrentStep) {}
}

/// A chooser that gives some recorded answers, and then `true`. Repeating a step with
/// [`advance`](Self::advance) in between walks all sequences of answers, depth first.
#[derive(Debug, Default)]
pub(crate) struct Script {
    answers: Vec<bool>,
    given: usize,
}

impl Chooser for Script {
    fn choose(&mut self) -> bool {
        if self.given == self.answers.len() {
            self.answers.push(true);
        }
        self.given += 1;
        self.answers[self.given - 1]
    }

    fn is_first(&self) -> bool {
        self.answers.is_empty()
    }
}

#[cfg(unix)]
impl Script {
    pub(crate) fn new(answers: Vec<bool>) -> Self {
        Self { answers, given: 0 }
    }

    /// How many answers have been asked for.
    pub(crate) fn given(&self) -> usize {
        self.given
    }

    pub(crate) fn into_answers(self) -> Vec<bool> {
        self.answers
    }
}

impl Script {
    /// Moves on to the next sequence. Where none is left, it is empty again and says `false`.
    pub(crate) fn advance(&mut self) -> bool {
        self.given = 0;
        while let Some(answer) = self.answers.pop() {
            if answer {
                self.answers.push(false);
                return true;
            }
        }
        false
    }
}
