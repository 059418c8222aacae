//! The flags as the user typed them, on the command line or in a study file.

/// The flags that say how to read a table, as the user typed them. Messages name the flag.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// `--until T`: the horizon.
    pub until: Option<String>,
    /// `--start T`: when the model starts.
    pub start: Option<String>,
    /// Each `--offset CLOCK=2s` or `--offset CLOCK=-1s..3s`.
    pub offsets: Vec<String>,
    /// Each `--drift CLOCK=100ppm`.
    pub drifts: Vec<String>,
    /// `--time COLUMN`: the column that holds the times.
    pub time: Option<String>,
    /// `--date COLUMN`: the column that holds the dates, beside one with the times of day.
    /// Empty says that the times need none.
    pub date: Option<String>,
    /// `--value COLUMN`: the column that holds the values. Empty is none.
    pub value: Option<String>,
    /// `--source COLUMN`: the column that names the sources. Empty is none.
    pub source: Option<String>,
    /// `--id COLUMN`: the column that names rows.
    pub id: Option<String>,
    /// `--after COLUMN`: the column that lists the rows which a row cannot precede. Empty is none.
    pub after: Option<String>,
    /// Each `--where COLUMN=VALUE`. A row is kept if all of them hold.
    pub filters: Vec<String>,
    /// Each `--port COLUMN:CODE=PORT,CODE=PORT`. Rows with other codes are skipped.
    pub ports: Vec<String>,
    /// Each `--edges COLUMN=PORT` or `--edges COLUMN:LEVEL=PORT,LEVEL=PORT`.
    pub edges: Vec<String>,
    /// `--uncertainty D`, for the rows that give none.
    pub uncertainty: Option<String>,
    /// `--coverage K`: how many standard uncertainties make a bound, in a time such as `71.0(5)`.
    pub coverage: Option<String>,
    /// `--resolution D`: the step of the clock that stamped the rows.
    pub resolution: Option<String>,
    /// `--stamp floor|round|ceil`: how that clock put a true time on a step.
    pub stamp: Option<String>,
    /// `--ordered`: the rows that give no source have one in common.
    pub ordered: bool,
    /// `--clock NAME`, for the rows that give none. Empty leaves a `clock` column unread.
    pub clock: Option<String>,
    /// `--date-format dmy|mdy|PATTERN`.
    pub date_format: Option<String>,
    /// `--timezone ZONE`, for the dates that give none.
    pub timezone: Option<String>,
    /// `--unix s|ms|us|ns`: bare times count from 1970 in this unit.
    pub unix: Option<String>,
    /// `--time-unit UNIT`: what bare times and uncertainties are in, where no heading says.
    pub time_unit: Option<String>,
    /// `--sheet NAME`: which sheet of a workbook.
    pub sheet: Option<String>,
    /// The `PORT` of `--cadmium PORT=FILE`: the file is Cadmium's input for this port.
    pub cadmium: Option<String>,
}

/// Where one flag is kept.
pub enum Slot<'a> {
    /// A flag with no value.
    Switch(&'a mut bool),
    /// A flag with one value.
    One(&'a mut Option<String>),
    /// A flag that can be repeated.
    Many(&'a mut Vec<String>),
    /// A repeated flag whose values are `NAME=VALUE`. Each overrules only the one of its own name.
    Named(&'a mut Vec<String>),
}

impl Options {
    /// Only the flags that `COMMON` names.
    pub(crate) fn common(&self) -> Self {
        let Self { until, start, offsets, drifts, .. } = self.clone();
        Self { until, start, offsets, drifts, ..Self::default() }
    }
}

/// The flags by their names, for study files and reports.
#[easy_ext::ext(OptionsInternals)]
pub impl Options {
    /// The flags that speak of the whole scenario, not of one log.
    const COMMON: [&str; 4] = ["until", "start", "offset", "drift"];

    /// Every flag, by its name.
    fn slots(&mut self) -> [(&'static str, Slot<'_>); 25] {
        [
            ("until", Slot::One(&mut self.until)),
            ("start", Slot::One(&mut self.start)),
            ("offset", Slot::Named(&mut self.offsets)),
            ("drift", Slot::Named(&mut self.drifts)),
            ("time", Slot::One(&mut self.time)),
            ("date", Slot::One(&mut self.date)),
            ("value", Slot::One(&mut self.value)),
            ("source", Slot::One(&mut self.source)),
            ("id", Slot::One(&mut self.id)),
            ("after", Slot::One(&mut self.after)),
            ("where", Slot::Named(&mut self.filters)),
            ("port", Slot::Many(&mut self.ports)),
            ("edges", Slot::Many(&mut self.edges)),
            ("uncertainty", Slot::One(&mut self.uncertainty)),
            ("coverage", Slot::One(&mut self.coverage)),
            ("resolution", Slot::One(&mut self.resolution)),
            ("stamp", Slot::One(&mut self.stamp)),
            ("ordered", Slot::Switch(&mut self.ordered)),
            ("clock", Slot::One(&mut self.clock)),
            ("date-format", Slot::One(&mut self.date_format)),
            ("timezone", Slot::One(&mut self.timezone)),
            ("unix", Slot::One(&mut self.unix)),
            ("time-unit", Slot::One(&mut self.time_unit)),
            ("sheet", Slot::One(&mut self.sheet)),
            ("cadmium", Slot::One(&mut self.cadmium)),
        ]
    }

    /// The name of each flag that is given, and its value unless it is a switch.
    fn given(&self) -> Vec<(&'static str, Option<String>)> {
        let mut given = Vec::new();
        for (name, slot) in self.clone().slots() {
            match slot {
                Slot::Switch(is_on) => given.extend(is_on.then_some((name, None))),
                Slot::One(text) => given.extend(text.take().map(|text| (name, Some(text)))),
                Slot::Many(texts) | Slot::Named(texts) => {
                    given.extend(texts.drain(..).map(|text| (name, Some(text))));
                }
            }
        }
        given
    }

    /// Takes every flag that `stronger` gives.
    fn yield_to(&mut self, stronger: &Self) {
        for ((_, own), (_, other)) in self.slots().into_iter().zip(stronger.clone().slots()) {
            own.yield_to(other);
        }
    }
}

impl Slot<'_> {
    /// Takes the value of `stronger`, if it has one.
    pub fn yield_to(self, stronger: Slot<'_>) {
        match (self, stronger) {
            (Slot::Switch(own), Slot::Switch(other)) => *own |= *other,
            (Slot::One(own), Slot::One(other @ Some(_))) => *own = other.take(),
            (Slot::Many(own), Slot::Many(other)) if !other.is_empty() => own.clone_from(other),
            (Slot::Named(own), Slot::Named(other)) => {
                own.retain(|old| other.iter().all(|new| name(new) != name(old)));
                own.append(other);
            }
            _ => {}
        }
    }
}

fn name(setting: &str) -> &str {
    setting.split_once('=').map_or(setting, |(name, _)| name).trim()
}
