//! Pictures that Graphviz lays out.

mod diagram;
mod dot;
mod layout;
mod tree;

use std::io;

pub use self::diagram::{Arrow, Diagram, Figure, Panel, Shape};
pub use self::layout::lay_out;
pub use self::tree::Tree;
pub(crate) use self::tree::folded;
use super::focus::Focus;
use crate::graph::Graph;

/// What a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The tree if it is small, and the merged graph otherwise.
    #[default]
    Automatic,
    /// The unfolded tree: a leaf for each trajectory.
    Tree,
    /// The merged graph: trajectories join where they have the same future.
    Graph,
}

/// A kind of file that Graphviz's `dot` program makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Image {
    /// Scalable vector graphics.
    Svg,
    /// A bitmap.
    Png,
    /// A PDF page.
    Pdf,
}

/// Why a picture could not be drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// Graphviz is not installed.
    #[error(
        "Graphviz's `dot` program is not on the PATH. Install it (`sudo apt install graphviz`, \
         `brew install graphviz` or `winget install graphviz`), or write a .dot file, which needs nothing"
    )]
    NotInstalled,
    /// It was run, and failed.
    #[error("Graphviz's `dot` failed: {0}")]
    Failed(io::Error),
}

impl Graph {
    /// The picture in Graphviz's DOT language. What is too large to lay out is folded, and says so.
    pub fn to_dot(&self, view: View) -> String {
        Tree::new(self, Focus::default()).to_dot(view)
    }

    /// The picture as an image file's bytes. It runs Graphviz's `dot`.
    pub fn draw(&self, view: View, image: Image) -> Result<Vec<u8>, DrawError> {
        lay_out(&self.to_dot(view), image, &|| false)
    }
}
