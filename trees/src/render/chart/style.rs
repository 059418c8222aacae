//! How each kind of mark looks. The SVG and the report's script both draw from this table.
//!
//! The colours are Okabe and Ito's. Kinds that share a row also differ in pattern or in shape.

/// What a mark stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "the key of each says what it is")]
pub enum Style {
    Certain,
    Doubt,
    Input,
    Output,
    Violation,
    PossibleViolation,
    Release,
    Deadline,
    MandatoryTask,
    OptionalTask,
    InputTask,
    Preempted,
    Blocked,
    Held,
    Deadlock,
    Dropped,
    Missed,
    Crowd,
    DoubtfulCrowd,
}

/// A bar along a row's middle, with a cap at each end.
pub(crate) struct Look {
    /// What the key calls it.
    pub(crate) key: &'static str,
    pub(crate) height: u8,
    pub(crate) fill: &'static str,
    pub(crate) stroke: &'static str,
    /// A path about the origin.
    pub(crate) cap: &'static str,
    /// The colour of a label inside it. With none, labels stand beside it.
    pub(crate) ink: &'static str,
}

pub(crate) const PATTERNS: &str = r##"<defs>
<pattern id="hatched" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="5" height="5" fill="#FFF6E0"/><rect width="1.8" height="5" fill="#E69F00"/></pattern>
<pattern id="dense" width="3" height="3" patternUnits="userSpaceOnUse"><rect width="3" height="3" fill="#EEEEEE"/><rect width="1" height="3" fill="#777777"/></pattern>
<pattern id="crossed" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="5" height="5" fill="#FFF6E0"/><path d="M0 .6H5M.6 0V5" stroke="#B87A00" stroke-width="1.2"/></pattern>
</defs>"##;

impl Style {
    pub(crate) fn look(self) -> Look {
        const BLUE: &str = "#0072B2";
        const ORANGE: &str = "#B87A00";
        const GREEN: &str = "#009E73";
        const RED: &str = "#D55E00";
        const BLACK: &str = "#111111";
        const WHITE: &str = "#FFFFFF";
        const DIAMOND: &str = "M0 -6L5 0L0 6L-5 0Z";
        const DOT: &str = "M-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0";
        let (key, height, fill, stroke, cap, ink) = match self {
            Self::Certain => ("certain", 14, BLUE, "#004A75", "", WHITE),
            Self::Doubt => ("one of several", 14, "url(#hatched)", ORANGE, "", BLACK),
            Self::Input => ("input: when it can have come", 1, BLACK, BLACK, "M0 -6V6", ""),
            Self::Output => ("output: when it can be sent", 3, GREEN, GREEN, DOT, ""),
            Self::Violation => ("a violation begins", 5, RED, RED, DIAMOND, ""),
            Self::PossibleViolation => ("a violation can begin", 5, WHITE, RED, DIAMOND, ""),
            Self::Release => ("release", 0, BLACK, BLACK, "M0 8V-3M-3 -2L0 -8L3 -2Z", ""),
            Self::Deadline => ("deadline", 0, WHITE, RED, "M0 -8V1M-4 1L0 8L4 1Z", ""),
            Self::MandatoryTask => ("mandatory task", 18, BLUE, "#00304D", "", WHITE),
            Self::OptionalTask => ("optional task", 13, WHITE, BLUE, "", BLACK),
            Self::InputTask => ("input task", 5, "#999999", BLACK, "", ""),
            Self::Preempted => ("preempted", 1, BLUE, BLUE, "", ""),
            Self::Blocked => ("blocked by a lower task", 8, "url(#hatched)", ORANGE, "", ""),
            Self::Held => ("who holds a lock", 14, "#BFE8DC", GREEN, "", BLACK),
            Self::Deadlock => ("deadlock", 0, RED, RED, DIAMOND, ""),
            Self::Dropped => ("output dropped", 0, BLACK, BLACK, "M-4 -4L4 4M-4 4L4 -4", ""),
            Self::Missed => ("past its deadline", 8, RED, "#8A3D00", "M0 -7V7", ""),
            Self::Crowd => ("too many to draw", 14, "url(#dense)", "#777777", "", ""),
            Self::DoubtfulCrowd => ("too many, some in doubt", 14, "url(#crossed)", ORANGE, "", ""),
        };
        Look { key, height, fill, stroke, cap, ink }
    }

    pub(crate) fn is_wrong(self) -> bool {
        matches!(self, Self::Violation | Self::PossibleViolation | Self::Missed | Self::Deadlock)
    }

    /// The style of a summary mark that includes one of this style. Violations, misses and drops
    /// keep their own, so that they stay visible.
    pub(crate) fn in_crowd(self) -> Self {
        match self {
            _ if self.is_wrong() || self == Self::Dropped => self,
            Self::Doubt | Self::DoubtfulCrowd => Self::DoubtfulCrowd,
            _ => Self::Crowd,
        }
    }
}
