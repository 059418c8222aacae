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
    /// `--duration COLUMN`: how long each row lasts. It then gives a `start` and an `end`.
    pub duration: Option<String>,
    /// `--end COLUMN`: when each row ends. It then gives a `start` and an `end`.
    pub end: Option<String>,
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
    /// Each `--where-any COLUMN=VALUE`. A row is kept if one of them holds.
    pub alternatives: Vec<String>,
    /// Each `--match NAME=REGEX`. The log is then plain text, and the named groups are its columns.
    pub matches: Vec<String>,
    /// Each `--event NAME=CONDITION`. A condition is in the `.devs` language, so only the readers in
    /// `ffdevs_models::table` take these.
    pub events: Vec<String>,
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
    /// `--year YEAR`: the year of the log's first stamp, where stamps have none.
    pub year: Option<String>,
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

/// The field of [`Options`] that holds one flag.
pub enum Field<'a> {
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
    fn fields(&mut self) -> [(&'static str, Field<'_>); 31] {
        [
            ("until", Field::One(&mut self.until)),
            ("start", Field::One(&mut self.start)),
            ("offset", Field::Named(&mut self.offsets)),
            ("drift", Field::Named(&mut self.drifts)),
            ("time", Field::One(&mut self.time)),
            ("date", Field::One(&mut self.date)),
            ("duration", Field::One(&mut self.duration)),
            ("end", Field::One(&mut self.end)),
            ("value", Field::One(&mut self.value)),
            ("source", Field::One(&mut self.source)),
            ("id", Field::One(&mut self.id)),
            ("after", Field::One(&mut self.after)),
            ("where", Field::Named(&mut self.filters)),
            ("where-any", Field::Many(&mut self.alternatives)),
            ("match", Field::Named(&mut self.matches)),
            ("event", Field::Named(&mut self.events)),
            ("port", Field::Many(&mut self.ports)),
            ("edges", Field::Many(&mut self.edges)),
            ("uncertainty", Field::One(&mut self.uncertainty)),
            ("coverage", Field::One(&mut self.coverage)),
            ("resolution", Field::One(&mut self.resolution)),
            ("stamp", Field::One(&mut self.stamp)),
            ("ordered", Field::Switch(&mut self.ordered)),
            ("clock", Field::One(&mut self.clock)),
            ("date-format", Field::One(&mut self.date_format)),
            ("year", Field::One(&mut self.year)),
            ("timezone", Field::One(&mut self.timezone)),
            ("unix", Field::One(&mut self.unix)),
            ("time-unit", Field::One(&mut self.time_unit)),
            ("sheet", Field::One(&mut self.sheet)),
            ("cadmium", Field::One(&mut self.cadmium)),
        ]
    }

    /// The name of each flag that is given, and its value unless it is a switch.
    fn given(&self) -> Vec<(&'static str, Option<String>)> {
        let mut given = Vec::new();
        for (name, field) in self.clone().fields() {
            match field {
                Field::Switch(is_on) => given.extend(is_on.then_some((name, None))),
                Field::One(text) => given.extend(text.take().map(|text| (name, Some(text)))),
                Field::Many(texts) | Field::Named(texts) => {
                    given.extend(texts.drain(..).map(|text| (name, Some(text))));
                }
            }
        }
        given
    }

    /// Replaces each of these flags that `stronger` gives too.
    fn override_with(&mut self, stronger: &Self) {
        for ((_, own), (_, other)) in self.fields().into_iter().zip(stronger.clone().fields()) {
            own.override_with(other);
        }
    }
}

impl Field<'_> {
    /// Takes the value of `stronger`, if it has one.
    pub fn override_with(self, stronger: Field<'_>) {
        match (self, stronger) {
            (Field::Switch(own), Field::Switch(other)) => *own |= *other,
            (Field::One(own), Field::One(other @ Some(_))) => *own = other.take(),
            (Field::Many(own), Field::Many(other)) if !other.is_empty() => own.clone_from(other),
            (Field::Named(own), Field::Named(other)) => {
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
