//! Scenario tables and raw logs.
