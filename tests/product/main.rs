//! Tests of the whole product. It is one target, because each costs a link.

mod exploration;
mod oracle;
