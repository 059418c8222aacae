//! What each form of rule means for one run, written plainly and with no monitor.

use std::collections::BTreeSet;

use fastrand::Rng;

/// Times are whole ticks, of which a second has so many. That is one more than the most unknowns of a
/// case, so the grid has a point in every region that the rules can tell apart.
pub(super) const TICKS: i64 = 5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Happening {
    pub(super) name: &'static str,
    pub(super) time: i64,
    /// Its row, from 1, unless the model made it.
    pub(super) row: Option<usize>,
}

const FORMS: [&str; 12] = [
    "after A, B within D",
    "after A, no B for D",
    "after A, no B",
    "before B, A within D",
    "before B, A",
    "A every D to E",
    "at most N A in D",
    "from A to B, at least D",
    "from A to B, at most D",
    "from A to B, no C",
    "from A to B, some C",
    "at most N open from A to B",
];

#[derive(Debug)]
pub(super) struct PlainRule {
    form: &'static str,
    roles: [Vec<&'static str>; 3],
    limits: [i64; 2],
    count: usize,
}

#[derive(Default)]
pub(super) struct Judged {
    /// The places in the run of the events that are charged.
    pub(super) charged: BTreeSet<usize>,
    pub(super) is_pending: bool,
    /// Each duration from one event to another, with their rows.
    pub(super) measured: Vec<([Option<usize>; 2], i64)>,
}

impl PlainRule {
    pub(super) fn random(dice: &mut Rng, form: usize, names: &[&'static str]) -> Self {
        let mut role = || {
            let count = 1 + usize::from(dice.u8(..4) == 0);
            dice.choose_multiple(names.iter().copied(), count)
        };
        let roles = [role(), role(), role()];
        let least = dice.i64(0..=3);
        let (limits, count) = ([least, least + dice.i64(0..=2)], dice.usize(0..=2));
        Self { form: FORMS[form % FORMS.len()], roles, limits, count }
    }

    pub(super) fn text(&self) -> String {
        let piece = |c: char| match c {
            'A'..='C' => match &self.roles[c as usize - 'A' as usize][..] {
                [name] => name.to_string(),
                names => format!("({})", names.join(" or ")),
            },
            'D' | 'E' => format!("{} s", self.limits[c as usize - 'D' as usize]),
            'N' => self.count.to_string(),
            _ => c.to_string(),
        };
        self.form.chars().map(piece).collect()
    }

    pub(super) fn judge(&self, run: &[Happening], until: i64) -> Judged {
        let [limit, second] = self.limits.map(|seconds| seconds * TICKS);
        let is = |role: usize, place: usize| self.roles[role].contains(&run[place].name);
        let all = |role| (0..run.len()).filter(move |&place| is(role, place));
        let next = |role, place| all(role).find(|&later| later > place);
        let last = |role, place| all(role).rfind(|&earlier| earlier < place);
        let mut stretches = Vec::<(usize, Option<usize>)>::new();
        for start in all(0) {
            if stretches.last().is_none_or(|(_, end)| end.is_some_and(|end| end <= start)) {
                stretches.push((start, next(1, start)));
            }
        }
        let inside = |(start, end): (usize, Option<usize>)| {
            all(2).filter(move |&place| start < place && end.is_none_or(|end| place < end))
        };

        // Pairs of events that may not be too close, and waits that may not be too long.
        let (mut close, mut waits, mut judged) = (Vec::new(), Vec::new(), Judged::default());
        let after_last = |role| all(role).filter_map(move |place| Some((last(0, place)?, place)));
        match self.form {
            "after A, B within D" => {
                waits.extend(all(0).map(|place| (place, next(1, place), limit)))
            }
            "after A, no B for D" => close.extend(after_last(1)),
            "after A, no B" => judged.charged.extend(after_last(1).map(|(_, place)| place)),
            "before B, A" => judged.charged.extend(all(1).filter(|&it| last(0, it).is_none())),
            "before B, A within D" => {
                let is_fresh =
                    |it| last(0, it).is_some_and(|a| run[it].time - run[a].time <= limit);
                judged.charged.extend(all(1).filter(|&place| !is_fresh(place)));
                judged.measured.extend(after_last(1).map(|pair| measure(run, pair)));
            }
            "A every D to E" => {
                close.extend(after_last(0));
                waits.extend(all(0).map(|place| (place, next(0, place), second)));
            }
            "at most N A in D" => close.extend(all(0).zip(all(0).skip(self.count))),
            "from A to B, at least D" => {
                close.extend(stretches.iter().filter_map(|&(start, end)| Some((start, end?))));
            }
            "from A to B, at most D" => {
                waits.extend(stretches.iter().map(|it| (it.0, it.1, limit)))
            }
            "from A to B, no C" => judged.charged.extend(stretches.into_iter().flat_map(inside)),
            "from A to B, some C" => {
                let empty = stretches.into_iter().filter(|&it| inside(it).next().is_none());
                judged.charged.extend(empty.filter_map(|(_, end)| end));
            }
            _ => {
                let mut open = 0_usize;
                for place in 0..run.len() {
                    open = open.saturating_sub(is(1, place).into()) + usize::from(is(0, place));
                    judged.charged.extend((is(0, place) && open > self.count).then_some(place));
                }
            }
        }
        for pair in close {
            judged.measured.push(measure(run, pair));
            judged.charged.extend((measure(run, pair).1 < limit).then_some(pair.1));
        }
        for (start, end, limit) in waits {
            judged.measured.extend(end.map(|end| measure(run, (start, end))));
            let deadline = run[start].time + limit;
            let is_late = end.map_or(deadline <= until, |end| run[end].time > deadline);
            judged.charged.extend(is_late.then_some(start));
            judged.is_pending |= end.is_none() && !is_late;
        }
        judged
    }
}

fn measure(run: &[Happening], (first, second): (usize, usize)) -> ([Option<usize>; 2], i64) {
    ([run[first].row, run[second].row], run[second].time - run[first].time)
}
