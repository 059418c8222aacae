//! Graphs and answers for people: text, Graphviz pictures, timelines and the HTML report.
//!
//! May import: `base`, `graph`, `query`.

mod chart;
mod focus;
mod outline;
mod picture;
mod projection;
mod report;
mod text;

pub use self::chart::{Chart, Mark, Style};
pub use self::focus::Focus;
pub use self::picture::{
    Arrow, Diagram, DrawError, Figure, Image, Panel, Shape, Tree, View, lay_out,
};
pub use self::report::{
    Bar, Entry, Finding, Key, Keys, Plot, Provenance, Report, Story, Table, Tone,
};
pub use self::text::GraphText;
