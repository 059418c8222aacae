//! Interning: rows that repeat a port, a source or a text value share one copy of it.

use ffdevs_engine::Text;
use foldhash::HashMap;

/// A set of texts, each stored once.
#[derive(Default)]
pub(crate) struct Interner(HashMap<Box<str>, Text>);

impl Interner {
    pub(crate) fn get(&self, name: &str) -> Option<Text> {
        self.0.get(name).cloned()
    }

    pub(crate) fn intern(&mut self, name: &str) -> Text {
        self.get(name).unwrap_or_else(|| self.0.entry(name.into()).or_insert(name.into()).clone())
    }

    /// Starts afresh if it has more texts, so that an endless log does not fill the memory.
    #[inline]
    pub(crate) fn keep_at_most(&mut self, most: usize) {
        if self.0.len() > most {
            self.0.clear();
        }
    }

    /// The texts, in order.
    pub(crate) fn sorted(&self) -> Vec<String> {
        let mut texts: Vec<_> = self.0.keys().map(|text| text.to_string()).collect();
        texts.sort();
        texts
    }

    /// Two names that differ in case or spacing alone, if there are any.
    pub(crate) fn look_alikes(&self) -> Option<[&str; 2]> {
        let folded = |name: &str| name.to_lowercase().replace(char::is_whitespace, "");
        let mut names: Vec<_> = self.0.keys().map(|name| (folded(name), &**name)).collect();
        names.sort();
        names.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| [pair[0].1, pair[1].1])
    }
}
