//! The command to start from for a file of spans.

use ffdevs_engine::Duration;
use foldhash::HashSet;

use super::{Survey, whole};
use crate::base::counted;
use crate::columns::{Span, SpanKind};

impl Survey {
    /// Suggests a limit on how long each span takes. Both of its rows have one clock, so the rule
    /// needs no offsets, and none of the links that would be refused without them.
    pub(super) fn suggest_for_spans(&mut self, spans: &[Span]) {
        let is_whole = |span: &&Span| span.times.iter().all(Option::is_some);
        // A client and its server may share an id, and so a key.
        let has_servers = spans.iter().filter(is_whole).any(|span| span.kind == SpanKind::Server);
        let judged = spans.iter().filter(|span| !has_servers || span.kind == SpanKind::Server);
        let longest = judged.filter_map(|span| Some(span.times[1]? - span.times[0]?)).max();
        let round = (3..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i64.pow(power)));
        let limit = longest.and_then(|longest| round.into_iter().find(|&limit| limit > longest));
        self.rule =
            limit.map(|it| format!("after start, end within {}", whole(Duration::from_nanos(it))));
        self.group_by = Some("span".into());
        self.notes.retain(|note| !note.contains("`--group-by`"));
        self.options.events.clear();
        self.options.after = Some(String::new());
        self.options.filters.extend(has_servers.then(|| "kind=server".into()));
        let clocks = spans.iter().map(|span| &span.clock).collect::<HashSet<_>>().len();
        if clocks > 1 {
            self.notes.push(format!(
                "the spans have {}, and `ffdevs clocks` bounds their offsets; a rule about several \
                 services needs `--offset '*=D'` in the place of `--after ''`",
                counted(clocks, "clock")
            ));
        }
    }
}
