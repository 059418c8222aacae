//! The fork back end: a node is a waiting process, and a branch is a `fork()`.
//!
//! The calling process is the coordinator. It owns the graph, runs no model code, and forks only
//! once, before the graph exists. Each other process has one socket, to the coordinator, and leaves
//! when that closes.

mod branch;
mod channel;
mod coordinator;
mod crash_page;
mod expansion;
mod lineage;
mod message;
mod pool;
mod process_tree;
mod remote;
mod remote_host;
mod system;

pub(crate) use self::coordinator::search;
pub(crate) use self::process_tree::check;
pub(crate) use self::remote::parts;
