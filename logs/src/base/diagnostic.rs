//! Messages about bad input: the file, the line, the cause, and what to try.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use ffdevs_engine::internal::{Places, printable};

use super::wording::{MOST_LISTED, listed_up_to};

/// The most characters of a line, and of a name, that a message shows.
const WIDEST: usize = 200;

/// Why a model, a scenario or a flag was refused. It displays as a whole message, which starts
/// with `error:`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Parts {
    cause: String,
    file: Option<String>,
    line: Option<usize>,
    /// What `line` counts.
    places: Places,
    /// The line's text, and the bytes of it to mark.
    excerpt: Option<(String, Range<usize>)>,
    help: Option<String>,
}

/// How the readers of ffdevs build a diagnostic.
#[easy_ext::ext(DiagnosticInternals)]
pub impl Diagnostic {
    /// The place and the cause alone, for a message that has it inside.
    fn in_a_line(&self) -> String {
        let Parts { cause, file, line, places, .. } = &*self.0;
        let place = file.iter().cloned().chain(line.map(|it| printable(&places.name(it as u32))));
        let place = Vec::from_iter(place).join(", ");
        if place.is_empty() { cause.clone() } else { format!("{place}: {cause}") }
    }

    /// A diagnostic that says what is wrong, and not yet where.
    fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Parts { cause: cause.into(), ..Parts::default() }))
    }

    /// Names the file that is wrong.
    fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file = Some(file.to_string());
        self
    }

    /// Starts the cause with what it is about, such as a flag.
    fn about(mut self, subject: &str) -> Self {
        self.0.cause = format!("{subject}: {}", self.0.cause);
        self
    }

    /// Names the line that is wrong, counted from 1.
    fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Says what its line counts, in a file that has none.
    fn among(mut self, places: &Places) -> Self {
        self.0.places = places.clone();
        self
    }

    /// Shows the line of `source` in which `span` starts, with a mark under the span.
    fn marking(mut self, source: &str, span: Range<usize>) -> Self {
        let before = &source[..span.start];
        let start = before.rfind('\n').map_or(0, |end| end + 1);
        let text = source[start..].lines().next().unwrap_or("");
        let within = |byte: usize| (byte - start).min(text.len());
        self.0.excerpt = Some((text.to_owned(), within(span.start)..within(span.end)));
        self.at_line(before.matches('\n').count() + 1)
    }

    /// Says what to try.
    fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Offers the known name that is nearest to `name`, or else lists them as `plural`.
    fn suggesting<S: AsRef<str>>(
        self,
        name: &str,
        plural: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let known: Vec<S> = known.into_iter().collect();
        let known = known.iter().map(AsRef::as_ref);
        let lower = name.to_lowercase();
        let length = name.chars().count();
        let most_slips = length.div_ceil(3).min(length.saturating_sub(1));
        let near = known
            .clone()
            .filter(|other| name.len().max(other.len()) <= WIDEST)
            .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
            .filter(|(distance, _)| *distance <= most_slips)
            .min_by_key(|(distance, _)| *distance);
        self.help(match near {
            Some((_, near)) => format!("did you mean {}?", quoted(near)),
            None if known.len() == 0 => format!("there are no {plural}"),
            None => format!("the {plural} are {}", listed_up_to(MOST_LISTED, known)),
        })
    }
}

impl Diagnostic {
    /// What is wrong, in one sentence.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The line that it is on, counted from 1. In a file with no lines it is the record, sample or span.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }
}

/// A user's text in backquotes, cut to a length that a message can hold.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(WIDEST) {
        Some((end, _)) => format!("`{}…`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Parts { cause, file, line, places, excerpt, help } = &*self.0;
        let title = match (file, line, excerpt) {
            (Some(file), Some(line), None) => {
                format!("{file}, {}: {cause}", printable(&places.name(*line as u32)))
            }
            (Some(file), None, _) => format!("{file}: {cause}"),
            _ => cause.clone(),
        };
        let snippet = excerpt.as_ref().map(|(text, mark)| {
            let snippet = Snippet::source(text).line_start(line.unwrap_or(1)).path(file.as_deref());
            snippet.annotation(AnnotationKind::Primary.span(mark.clone()))
        });
        let help = help.as_ref().map(|help| Level::HELP.message(help));
        let report = [Level::ERROR.primary_title(title).elements(snippet).elements(help)];
        out.write_str(&Renderer::plain().render(&report))
    }
}

impl std::error::Error for Diagnostic {}

/// A message about a flag, which repeats the flag as it was typed.
pub fn refusal(flag: &str, text: &str, cause: impl fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("{}: {cause}", quoted(&format!("{flag} {text}"))))
}
