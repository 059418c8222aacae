//! Walks the XML of an XES log, and yields its cases, its events and their attributes.

use std::borrow::Cow;
use std::fmt::Display;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use crate::base::{Diagnostic, DiagnosticInternals, quoted};
use crate::formats::encoding::line_breaks;

const DEEPEST: usize = 100;
const LONGEST_NAME: usize = 1_000;

/// The elements that are attributes with a value. `long` and `double` are from older writers.
const SIMPLE: [&str; 8] = ["string", "date", "int", "float", "boolean", "id", "long", "double"];

/// The other elements that `<log>` may hold.
const OTHERS: [&str; 7] =
    ["extension", "global", "classifier", "trace", "event", "list", "container"];

/// Whether the root is `<log>`. Java and Subversion write that too, so the root must name XES, or
/// its first element must look like one of XES.
pub(super) fn is_likely(text: &str) -> bool {
    if !text.trim_start().starts_with('<') {
        return false;
    }
    let (mut xml, mut is_in_log) = (quick_xml::Reader::from_str(text), false);
    loop {
        match xml.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                let (name, rest) = (tag.local_name().into_inner(), tag.attributes_raw());
                if is_in_log {
                    return OTHERS.contains(&name) && (name != "event" || rest.trim().is_empty())
                        || SIMPLE.contains(&name) && rest.contains("key");
                } else if name != "log" || rest.contains("xes.") || rest.contains("xes-") {
                    return name == "log";
                }
                is_in_log = true;
            }
            Ok(Event::Text(text)) if !text.trim().is_empty() => return false,
            Ok(Event::Eof) | Err(_) => return is_in_log,
            Ok(_) => {}
        }
    }
}

/// A `line` is the one on which the case or the event starts.
pub(super) enum Item<'a, 'n> {
    CaseStart,
    CaseEnd {
        line: u32,
    },
    /// The attributes since the last event, other than those of a case, are this event's.
    EventEnd {
        line: u32,
    },
    /// `name` is its column's, such as `case:cost.currency`.
    Attribute {
        name: &'n str,
        value: Cow<'a, str>,
        is_of_case: bool,
    },
}

/// An element whose end has not come yet.
#[derive(Clone, Copy)]
enum Open {
    Log,
    Case {
        line: u32,
    },
    Event {
        line: u32,
    },
    /// `end` is the length of its name, with which [`Items::name`] starts while it is open.
    Attribute {
        end: usize,
    },
    List {
        end: usize,
    },
    /// The `<values>` of a list.
    ListValues,
    /// It gives no column: a declaration, an attribute of the log, or what is in a list's item.
    Skipped,
}

pub(super) struct Items<'a> {
    text: &'a str,
    xml: quick_xml::Reader<&'a [u8]>,
    open: Vec<Open>,
    /// The name of the last attribute.
    name: String,
    /// The items so far of the list that is open.
    list: String,
    /// Where the last tag starts.
    start: usize,
    /// A place in the text up to which lines have been counted, and its line.
    counted: (usize, u32),
}

impl<'a> Items<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut xml = quick_xml::Reader::from_str(text);
        xml.config_mut().expand_empty_elements = true;
        let (name, list) = Default::default();
        Self { text, xml, open: Vec::new(), name, list, start: 0, counted: (0, 1) }
    }

    pub(super) fn next(&mut self) -> Result<Option<Item<'a, '_>>, Diagnostic> {
        loop {
            self.start = self.xml.buffer_position() as usize;
            let event = self.xml.read_event().map_err(|error| self.damaged(error))?;
            let value = match event {
                Event::Start(tag) => {
                    let (open, value) = self.enter(&tag)?;
                    self.open.push(open);
                    if let Open::Case { .. } = open {
                        return Ok(Some(Item::CaseStart));
                    }
                    value
                }
                Event::End(_) => match self.open.pop() {
                    Some(Open::Case { line }) => return Ok(Some(Item::CaseEnd { line })),
                    Some(Open::Event { line }) => return Ok(Some(Item::EventEnd { line })),
                    Some(Open::List { end }) => {
                        self.name.truncate(end);
                        Some(format!("[{}]", std::mem::take(&mut self.list)).into())
                    }
                    _ => None,
                },
                Event::Text(text) if self.open.is_empty() && !text.trim().is_empty() => {
                    self.start += text.len() - text.trim_start().len();
                    return Err(self.damaged("there is text outside `<log>`"));
                }
                Event::Eof if self.open.is_empty() => return Ok(None),
                Event::Eof => return Err(self.damaged("it ends before `</log>`")),
                _ => None,
            };
            if let Some(value) = value {
                let is_of_case = !self.open.iter().any(|it| matches!(it, Open::Event { .. }));
                return Ok(Some(Item::Attribute { name: &self.name, value, is_of_case }));
            }
        }
    }

    /// Says what this element is, and gives its value if it fills a cell.
    fn enter(&mut self, tag: &BytesStart<'_>) -> Result<(Open, Option<Cow<'a, str>>), Diagnostic> {
        if self.open.len() >= DEEPEST {
            return Err(self.refusal(format!("elements are nested over {DEEPEST} deep")));
        }
        let kind = tag.local_name().into_inner();
        let is_attribute = SIMPLE.contains(&kind) || matches!(kind, "list" | "container");
        let open = match (self.open.last().copied(), kind) {
            // Logs that were joined into one file follow each other.
            (None, "log") => Open::Log,
            (Some(Open::Log), "trace") => Open::Case { line: self.line() },
            (Some(Open::Log | Open::Case { .. }), "event") => Open::Event { line: self.line() },
            (None, _) | (_, "log" | "trace" | "event") => return Err(self.misplaced(kind)),
            (Some(Open::Log | Open::Skipped), _) => Open::Skipped,
            // The items of a list are in `<values>`, or directly in it before the standard of
            // 2016. So what comes before `<values>` is about the list, and is no item.
            (Some(Open::List { .. }), "values") => {
                self.list.clear();
                Open::ListValues
            }
            _ if !is_attribute => return Err(self.misplaced(kind)),
            (Some(Open::List { .. } | Open::ListValues), _) => {
                let [_, value] = self.key_and_value(tag)?;
                self.list += if self.list.is_empty() { "" } else { ", " };
                self.list += value.as_deref().unwrap_or("…");
                Open::Skipped
            }
            (Some(parent), _) => return self.enter_attribute(tag, parent),
        };
        Ok((open, None))
    }

    fn enter_attribute(
        &mut self,
        tag: &BytesStart<'_>,
        parent: Open,
    ) -> Result<(Open, Option<Cow<'a, str>>), Diagnostic> {
        let kind = tag.local_name().into_inner();
        let [Some(key), value] = self.key_and_value(tag)? else {
            return Err(self.refusal(format!("this `<{kind}>` has no `key`")));
        };
        let (kept, joint) = match parent {
            Open::Attribute { end } => (end, "."),
            Open::Case { .. } => (0, "case:"),
            _ => (0, ""),
        };
        self.name.truncate(kept);
        self.name.extend([joint, &key]);
        let end = self.name.len();
        if end > LONGEST_NAME {
            let cause = format!("the name of an attribute is over {LONGEST_NAME} bytes long");
            return Err(self.refusal(cause));
        }
        match (kind, value) {
            ("list", _) => Ok((Open::List { end }, None)),
            ("container", _) => Ok((Open::Attribute { end }, None)),
            (_, None) => {
                Err(self.refusal(format!("the attribute {} has no `value`", quoted(&key))))
            }
            (_, value) => Ok((Open::Attribute { end }, value)),
        }
    }

    /// Both are trimmed, and have their entities replaced.
    fn key_and_value(&self, tag: &BytesStart<'_>) -> Result<[Option<Cow<'a, str>>; 2], Diagnostic> {
        let mut found = [None, None];
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| self.damaged("a tag is malformed"))?;
            let name = attribute.key.into_inner();
            let Some(place) = ["key", "value"].iter().position(|it| *it == name) else { continue };
            // A lost quote makes a value run on into the next tags, which may be an event's.
            if attribute.value.contains("/>") && attribute.value.contains("key=") {
                return Err(self.damaged("a quote is not closed"));
            }
            let text = attribute.normalized_value(XmlVersion::Implicit1_0);
            let text = match text.map_err(|_| self.bad_entity(&attribute.value))? {
                Cow::Borrowed(text) => self.slice(text.trim()),
                Cow::Owned(text) => text.trim().to_owned().into(),
            };
            if found[place].replace(text).is_some() {
                return Err(self.damaged(format!("a tag has `{name}` twice")));
            }
        }
        Ok(found)
    }

    /// The same part of the file, but borrowed from the file and not from a tag.
    fn slice(&self, part: &str) -> Cow<'a, str> {
        let start = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        let same = self.text.get(start..).and_then(|rest| rest.get(..part.len()));
        same.map_or_else(|| part.to_owned().into(), Cow::from)
    }

    /// The line of the last tag.
    fn line(&mut self) -> u32 {
        self.counted = (self.start, self.uncounted_line());
        self.counted.1
    }

    fn uncounted_line(&self) -> u32 {
        let (place, line) = self.counted;
        line + line_breaks(self.text.as_bytes().get(place..self.start).unwrap_or_default())
    }

    /// A refusal at the last tag.
    pub(super) fn refusal(&self, cause: String) -> Diagnostic {
        Diagnostic::new(cause).at_line(self.uncounted_line() as usize)
    }

    fn damaged(&self, cause: impl Display) -> Diagnostic {
        // The crate's messages repeat names from the file, of any length.
        let cause: String = cause.to_string().chars().take(200).collect();
        let cause = cause.replace(char::is_control, " ");
        self.refusal(format!("the XES file is damaged or cut short: {cause}"))
    }

    fn misplaced(&self, kind: &str) -> Diagnostic {
        self.refusal(format!("XES allows no element {} here", quoted(&format!("<{kind}>"))))
    }

    fn bad_entity(&self, value: &str) -> Diagnostic {
        self.refusal(format!("cannot read the `&` in {}", quoted(value)))
            .help("write a plain `&` as `&amp;`; entities that a DOCTYPE declares are not read")
    }
}
