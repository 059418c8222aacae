//! The `.devs` language.
