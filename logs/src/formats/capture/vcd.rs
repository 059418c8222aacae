//! Value change dumps, as in IEEE 1364, clause 18: words with any white space between them.

use foldhash::HashMap;

use super::clock::{self, Clock};
use super::signals::{EVENT, Signals};
use super::timeline::{Entry, Said, Source};
use super::{Capture, levels};
use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::columns::Places;

/// `sigrok-cli` may write this above a dump.
const SIGROK_LINE: &str = "META samplerate:";

/// So many words of a command are kept. Only a comment has more.
const MOST_WORDS: usize = 64;

pub(super) fn is_likely(text: &str) -> bool {
    let commands = ["$date", "$version", "$timescale", "$comment", "$scope", "$var"];
    // One such line could be the title of a table, so a second command must follow the first.
    let mut words = Words::new(text);
    words.next().is_some_and(|word| commands.contains(&word))
        && std::iter::from_fn(|| words.next())
            .skip_while(|word| *word != "$end")
            .nth(1)
            .map_or(!text.contains(','), |word| word.starts_with('$'))
}

/// Reads the declarations.
pub(super) fn open(text: &str) -> Result<Capture<'_>, Diagnostic> {
    let (mut words, mut declared) = (Words::new(text), Declarations::default());
    loop {
        let Some(command) = words.next() else {
            return Err(words.refusal("the VCD is cut short: it ends before `$enddefinitions`"));
        };
        let line = words.line as usize;
        if !command.starts_with('$') {
            let cause = format!("expected a declaration such as `$var`, not {}", quoted(command));
            return Err(words.refusal(cause));
        }
        let arguments = words.arguments(command)?;
        if command == "$enddefinitions" {
            break;
        }
        declared.add(command, &arguments).map_err(|error| error.at_line(line))?;
    }
    let Declarations { signals, ids, clock, rate, has_time_zero } = declared;
    let clock = clock.ok_or_else(|| {
        Diagnostic::new("the VCD has no `$timescale`, so its times have no unit")
            .help("add a first line such as `$timescale 1 ns $end`")
    })?;
    let selected = vec![None; ids.len()];
    let clock = clock.sampled_at(rate);
    // sigrok ends a dump with the time of the first sample that it did not take.
    let overhang = clock.ticks_per_sample();
    let source = Box::new(Changes { words, ids, selected, tick: 0, overhang });
    Ok(Capture { name: "VCD", signals, clock, places: Places::Lines, has_time_zero, source })
}

#[derive(Default)]
struct Declarations<'a> {
    signals: Signals,
    /// The number of each code that stands for a signal among the changes.
    ids: HashMap<&'a str, usize>,
    clock: Option<Clock>,
    rate: Option<u64>,
    has_time_zero: bool,
}

impl<'a> Declarations<'a> {
    fn add(&mut self, command: &str, arguments: &[&'a str]) -> Result<(), Diagnostic> {
        let unreadable = |example: &str| {
            let text = quoted(&format!("{command} {}", arguments.join(" ")));
            Diagnostic::new(format!("cannot read {text}"))
                .help(format!("expected something like `{command} {example} $end`"))
        };
        match (command, arguments) {
            ("$scope", _) => {
                self.signals.enter(&arguments.get(1..).unwrap_or_default().join(" "))?
            }
            ("$upscope", _) => self.signals.leave(),
            ("$var", [kind, _, code, name @ ..]) if !name.is_empty() && !name.contains(&"$var") => {
                let next = self.ids.len();
                let id = *self.ids.entry(code).or_insert(next);
                self.signals
                    .add(&name.join(" "), if *kind == "event" { Err(EVENT) } else { Ok(id) })?;
            }
            ("$var", _) => return Err(unreadable("wire 1 ! clk")),
            ("$timescale", _) => {
                self.clock =
                    Some(clock::timescale(&arguments.join(" ")).ok_or_else(|| unreadable("1 ns"))?);
            }
            ("$timezero", _) => self.has_time_zero = arguments != ["0"],
            ("$comment", ["Acquisition", "with", _, "channels" | "probes", "at", rate @ ..]) => {
                let example = "Acquisition with 2/8 channels at 4 MHz";
                self.rate = Some(clock::hertz(&rate.join(" ")).ok_or_else(|| unreadable(example))?);
            }
            _ => {}
        }
        Ok(())
    }
}

/// What follows the declarations.
struct Changes<'a> {
    words: Words<'a>,
    ids: HashMap<&'a str, usize>,
    /// For each id, its place among those selected.
    selected: Vec<Option<usize>>,
    tick: u64,
    /// How many ticks before the last time the last sample lies.
    overhang: u64,
}

impl<'a> Changes<'a> {
    fn advance(&mut self, word: &str) -> Result<(), Diagnostic> {
        // Some programs write `#15.0`.
        let (whole, fraction) = word[1..].split_once('.').unwrap_or((&word[1..], ""));
        let tick = whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'));
        let refuse = |why: &str| self.words.refusal(format!("the time {} {why}", quoted(word)));
        match tick {
            None => return Err(refuse("is no whole number of at most 64 bits")),
            Some(tick) if tick < self.tick => {
                return Err(refuse(&format!("is before the one above it, `#{}`", self.tick)));
            }
            Some(tick) => self.tick = tick,
        }
        Ok(())
    }

    /// Reads the change that starts with `word`. It gives nothing for a signal that is not selected.
    fn change(&mut self, word: &'a str) -> Result<Option<Said>, Diagnostic> {
        let kind = word.as_bytes()[0].to_ascii_lowercase();
        let (value, code) = match kind {
            b'b' | b'r' | b's' => (&word[1..], None),
            _ if b"01xzuwlh-".contains(&kind) => {
                (&word[..1], Some(&word[1..]).filter(|it| !it.is_empty()))
            }
            _ => {
                let cause = format!("expected a time or a change of value, not {}", quoted(word));
                return Err(self.words.refusal(cause));
            }
        };
        let code = code.or_else(|| self.words.next());
        // With no line break after it, `1!` may be what is left of `1!a`.
        let may_be_cut = |code: &&str| {
            self.words.rest.is_empty()
                && self.ids.keys().any(|it| it != code && it.starts_with(code))
        };
        let Some(code) = code.filter(|code| !may_be_cut(code)) else {
            return Err(self
                .words
                .refusal("the VCD is cut short: it ends within a change")
                .help("remove that line, or end it with a line break if it is whole"));
        };
        let Some(&id) = self.ids.get(code) else {
            return Err(self
                .words
                .refusal(format!("no `$var` declares the code {}", quoted(code))));
        };
        let Some(signal) = self.selected[id] else { return Ok(None) };
        let level = match kind {
            b'r' => value.parse().ok().map(levels::of_real),
            b's' => Some(levels::of_text(value)),
            // PyMTL writes `b0b101`.
            _ => levels::of_bits(value.strip_prefix("0b").unwrap_or(value).as_bytes()),
        };
        let unreadable = || self.words.refusal(format!("cannot read the value {}", quoted(word)));
        Ok(Some(Said::Level(signal, level.ok_or_else(unreadable)?)))
    }
}

impl Source for Changes<'_> {
    fn select(&mut self, ids: &[usize]) {
        ids.iter().enumerate().for_each(|(place, &id)| self.selected[id] = Some(place));
    }

    fn next(&mut self) -> Result<Entry, Diagnostic> {
        while let Some(word) = self.words.next() {
            let said = match word {
                "$dumpoff" => Some(Said::DumpOff),
                "$dumpon" => Some(Said::DumpOn),
                "$dumpvars" | "$dumpall" | "$end" => None,
                "$comment" | "$attrbegin" | "$attrend" | "$vcdclose" => {
                    self.words.arguments(word).map(|_| None)?
                }
                _ if word.starts_with('#') => self.advance(word).map(|()| None)?,
                _ => self.change(word)?,
            };
            if let Some(said) = said {
                return Ok(Entry { tick: self.tick, place: self.words.line, said });
            }
        }
        let tick = self.tick.saturating_sub(self.overhang);
        Ok(Entry { tick, place: self.words.line, said: Said::End })
    }
}

struct Words<'a> {
    rest: &'a str,
    /// That of the last word.
    line: u32,
}

impl<'a> Words<'a> {
    fn new(text: &'a str) -> Self {
        let start = if text.starts_with(SIGROK_LINE) { text.find(['\n', '\r']) } else { None };
        Self { rest: &text[start.unwrap_or(0)..], line: 1 }
    }

    fn next(&mut self) -> Option<&'a str> {
        let bytes = self.rest.as_bytes();
        let start = bytes.iter().position(|byte| !byte.is_ascii_whitespace())?;
        let length = bytes[start..].iter().position(u8::is_ascii_whitespace);
        self.line += crate::formats::line_breaks(&bytes[..start]);
        let (word, rest) = self.rest[start..].split_at(length.unwrap_or(bytes.len() - start));
        self.rest = rest;
        Some(word)
    }

    /// The words between a command, which has just been read, and its `$end`.
    fn arguments(&mut self, command: &str) -> Result<Vec<&'a str>, Diagnostic> {
        let (line, mut arguments) = (self.line as usize, Vec::new());
        while let Some(word) = self.next() {
            if word == "$end" {
                return Ok(arguments);
            }
            arguments.extend((arguments.len() < MOST_WORDS).then_some(word));
        }
        let cause = format!("the VCD is cut short: {} has no `$end`", quoted(command));
        Err(Diagnostic::new(cause).at_line(line))
    }

    fn refusal(&self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic::new(cause).at_line(self.line as usize)
    }
}
