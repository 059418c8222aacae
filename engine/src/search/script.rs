//! Goes through every sequence of answers that a step can be given, by running it again.

use crate::scheduler::Chooser;

/// The answers to give first. Past them, each is `true`.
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
