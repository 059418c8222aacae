//! What a part says of itself, so that a question about it can be checked for slips.

use ffdevs_trees::{Text, Value};

/// The names that a question may use of a part. What is `None` is not known, and is not checked.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outline {
    /// The names of all its states.
    pub states: Option<Vec<Text>>,
    /// Those that always last no time.
    pub fleeting: Vec<Text>,
    /// The names of all its variables.
    pub variables: Option<Vec<Text>>,
    /// Its parameters.
    pub parameters: Vec<(Text, Value)>,
    /// What the ffdevs crates know of a `.devs` part beyond that. It is no promise.
    #[doc(hidden)]
    pub analysis: Analysis,
}

/// What can be seen in a part's rules without a run. Other parts leave it empty.
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    /// For a variable, one value of each kind that it can hold.
    pub held: Vec<(Text, Vec<Value>)>,
    /// For an output port, one value of each kind that it can be seen to send.
    pub sent: Vec<(Text, Vec<Value>)>,
    /// The output ports that may send other kinds too, since they pass a message on.
    pub relaying: Vec<Text>,
    /// The places of the input ports whose messages' values it is known to use.
    pub reading: Vec<usize>,
    /// For an output port that sends only constants, all of them.
    pub constants: Vec<(Text, Vec<Value>)>,
    /// Whether it calls `Context::react` for each message that it does not ignore.
    pub has_rules: bool,
    /// Whether a step with its timeout and a bag does what the timeout and then each message would
    /// do, in steps of their own at that same time.
    pub splits_bags: bool,
    /// For a state, the name that the part shows on its way there, while it has messages to send.
    pub approaches: Vec<(Text, Text)>,
}

/// One atomic part of a [`Model`](crate::Model).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// Its input ports.
    pub inputs: Vec<String>,
    /// Its output ports.
    pub outputs: Vec<String>,
    /// What it says of itself.
    pub outline: Outline,
}
