//! Resolves the rows' names, and tightens each row's bounds by those of its source's other rows.

use std::cmp::Reverse;

use ffdevs_intervals::internal::Bound;
use ffdevs_intervals::{Seconds, Time};
use ffdevs_trees::internal::{Legend, Row, RowId};
use foldhash::{HashMap, HashMapExt};

use super::error::ScenarioError;
use super::inputs::{Input, Scenario};
use super::narrowing::Window;
use super::plan::in_range;

/// For so few rows, to search the list of ports is quicker than to make a map of it.
const FEW_ROWS: usize = 16;

pub(super) fn clock_of(input: &Input) -> Option<&str> {
    input.clock.as_deref().or(input.source.as_deref())
}

/// A row's two ends, such that the greater is the later.
pub(super) fn floor(row: &Row) -> (Time, i8) {
    (row.earliest, row.open[0].into())
}

pub(super) fn ceiling(row: &Row) -> (Time, i8) {
    (row.latest, -i8::from(row.open[1]))
}

/// Names a row that is out of its source's order by this much: `line 3 (0.3 s too early)`.
pub(super) fn too_early(row: &str, gap: Seconds) -> String {
    let by = if gap == Seconds::ZERO { "just".to_owned() } else { format!("{gap} s") };
    format!("{row} ({by} too early)")
}

fn narrow(row: &mut Row, &Window { ends: [earliest, latest], open, .. }: &Window) {
    let (floor, ceiling) = (
        floor(row).max((earliest, open[0].into())),
        ceiling(row).min((latest, -i8::from(open[1]))),
    );
    (row.earliest, row.latest, row.open) = (floor.0, ceiling.0, [floor.1 != 0, ceiling.1 != 0]);
}

pub(super) fn add(legend: &mut Legend, scenario: &Scenario) -> Result<(), ScenarioError> {
    let inputs = &scenario.inputs;
    let names = legend.inputs.clone();
    let ports: Option<HashMap<_, _>> =
        (inputs.len() > FEW_ROWS).then(|| names.iter().map(String::as_str).zip(0..).collect());
    let port_of = |name: &str| match &ports {
        Some(ports) => ports.get(name).copied(),
        None => (0..).zip(&*names).find(|(_, known)| *known == name).map(|(port, _)| port),
    };
    let clocks: HashMap<_, _> =
        legend.clocks.iter().map(|clock| clock.name.clone()).zip(0..).collect();
    // Rows of a drifting clock have different offsets, so their bounds cannot be compared.
    let drifts: Vec<_> = legend
        .clocks
        .iter()
        .map(|clock| scenario.drifts.iter().any(|(name, _)| **name == *clock.name))
        .collect();
    let is_steady = |row: &Row| row.clock.is_none_or(|clock| !drifts[clock as usize]);
    // For each source: its last row, and the row whose earliest time holds for those after it.
    let mut sources = HashMap::<&str, (RowId, RowId)>::new();
    // The row that is furthest out of order: by how much, the row that it follows, and their source.
    let mut worst = None;
    let mut windows = scenario.narrowing.iter().flat_map(|it| &it.windows).peekable();
    legend.rows.reserve_exact(inputs.len());
    for (index, input) in inputs.iter().enumerate() {
        let (id, port) = (RowId::new(index), port_of(&input.port));
        let Input { earliest, latest, open, line, .. } = *input;
        let clock = clock_of(input).and_then(|clock| clocks.get(clock)).copied();
        let (value, file) = (input.value.clone(), input.file.clone());
        legend.rows.push(Row {
            earliest,
            latest,
            open,
            port: port.unwrap_or(0),
            value,
            line,
            file,
            clock,
            previous: None,
            is_twin: false,
        });
        if let Some(window) = windows.next_if(|window| window.input == index) {
            narrow(&mut legend.rows[index], window);
        }
        let (row, named) = (&legend.rows[index], || legend.row_line(id));
        if port.is_none() {
            return Err(ScenarioError::UnknownPort {
                input: named(),
                port: input.port.to_string(),
            });
        }
        if floor(row) > ceiling(row) {
            return Err(ScenarioError::ReversedInput { input: named() });
        }
        for end in [earliest, latest] {
            in_range(end.as_nanos(), Bound::RANGE, named)?;
        }
        let Some(source) = input.source.as_deref() else { continue };
        let (last, highest) = sources.entry(source).or_insert((id, id));
        if clock_of(input) != clock_of(&inputs[last.index()]) {
            let (input, earlier, name) = (named(), legend.row_name(*last), source.to_owned());
            return Err(ScenarioError::TwoClocks { input, earlier, name });
        }
        if !is_steady(row) || floor(row) >= floor(&legend.rows[highest.index()]) {
            *highest = id;
        }
        let (earliest, open) = floor(&legend.rows[highest.index()]);
        if (earliest, open) > ceiling(row) {
            let gap = Seconds::from(earliest) - row.latest.into();
            worst = worst.max(Some((gap, Reverse(id), *highest, source)));
        }
        let row = &mut legend.rows[index];
        (row.earliest, row.open[0]) = (earliest, open != 0);
        row.previous = Some(std::mem::replace(last, id)).filter(|&previous| previous != id);
    }
    if let Some((gap, Reverse(id), earlier, source)) = worst {
        let input = too_early(&legend.row_line(id), gap);
        let (earlier, name) = (legend.row_name(earlier), source.to_owned());
        return Err(ScenarioError::ImpossibleOrder { input, earlier, name });
    }
    for index in (0..inputs.len()).rev() {
        let row = &legend.rows[index];
        if let Some((previous, end)) =
            row.previous.filter(|_| is_steady(row)).map(|previous| (previous, ceiling(row)))
        {
            let previous = &mut legend.rows[previous.index()];
            let (latest, open) = end.min(ceiling(previous));
            (previous.latest, previous.open[1]) = (latest, open != 0);
        }
    }
    Ok(())
}
