//! One shared copy of each text that rows repeat.

use ffdevs_engine::Text;
use foldhash::HashMap;

#[derive(Default)]
pub(super) struct Names(HashMap<Box<str>, Text>);

impl Names {
    pub(super) fn get(&self, name: &str) -> Option<Text> {
        self.0.get(name).cloned()
    }

    pub(super) fn share(&mut self, name: &str) -> Text {
        self.get(name).unwrap_or_else(|| self.0.entry(name.into()).or_insert(name.into()).clone())
    }
}
