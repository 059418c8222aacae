//! Times that were read, but perhaps not as the user meant. Each kind gets one note.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Doubt {
    OffStep,
    Noisy,
    Widened,
    Abridged,
    TooEarly,
}

/// Each kind that was met, with its first line.
#[derive(Default)]
pub(super) struct Doubts(Vec<(Doubt, u32)>);

impl Doubts {
    pub(super) fn see(&mut self, doubt: Doubt, line: u32) {
        if self.0.iter().all(|(known, _)| *known != doubt) {
            self.0.push((doubt, line));
        }
    }

    pub(super) fn finish(self, notes: &mut Vec<String>) {
        for (doubt, line) in self.0 {
            let what = match doubt {
                Doubt::OffStep => "is not a whole number of `--resolution` from the first",
                Doubt::Noisy => {
                    "ends in a float's noise; such times are read to the nearest nanosecond"
                }
                Doubt::Widened => {
                    "has digits finer than a nanosecond; such times are rounded, and made 1 ns more uncertain"
                }
                Doubt::Abridged => {
                    "has few digits for a Unix time; a spreadsheet may have cut off the rest"
                }
                Doubt::TooEarly => "is before 1973; is the unit of `--unix` right?",
            };
            notes.push(format!("the time on line {line} {what}"));
        }
    }
}
