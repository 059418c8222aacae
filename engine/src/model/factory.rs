//! A part that cannot be copied, and is made where it runs.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ffdevs_trees::State;

use super::atomic::{Atomic, Ports};
use super::outline::Outline;

/// Stands in for the part in the model, and says what can be known without making it.
#[derive(Clone)]
pub(crate) struct Factory {
    pub(crate) ports: Ports,
    pub(crate) outline: Outline,
    pub(crate) make: Arc<dyn Fn() -> Result<Box<dyn Atomic>, String> + Send + Sync>,
}

impl Factory {
    pub(crate) fn make(&self) -> Result<Box<dyn Atomic>, String> {
        let part = (self.make)()?;
        if part.ports() == self.ports {
            Ok(part)
        } else {
            Err("its ports are not those that were given with its factory".to_owned())
        }
    }
}

impl Atomic for Factory {
    fn ports(&self) -> Ports {
        self.ports.clone()
    }

    fn state(&self) -> State {
        State::new("unmade")
    }

    fn time_advance(&self) -> super::atomic::Delay {
        super::atomic::Delay::failed(
            "it cannot be copied, and so runs only under the fork back end",
        )
    }

    fn outline(&self) -> Outline {
        self.outline.clone()
    }
}

impl PartialEq for Factory {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.make, &other.make)
    }
}

impl Eq for Factory {}

impl Hash for Factory {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.ports.hash(hasher);
    }
}
