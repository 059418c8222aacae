//! The hierarchy, flattened once into atomic parts and direct routes.

use std::borrow::Cow;
use std::sync::Arc;

use easy_ext::ext;
use ffdevs_trees::internal::PartId;
use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};

use super::atomic::Ports;
use super::coupled::{Component, Kind};
use super::outline::{Description, Outline};
use super::parameters::Measured;
use super::part::Part;

/// The most routes that flattening may follow. Wires can double at each level of a hierarchy.
const MOST_ROUTES: usize = 50_000_000;

/// A model that is ready to run: its atomic parts in their first states, and their wiring.
pub struct Model {
    pub(crate) wiring: Wiring,
    /// The path of each atomic part. Every answer shares them.
    pub(crate) paths: Arc<[String]>,
    /// The names of its input ports, which every answer shares too.
    pub(crate) input_names: Arc<[String]>,
    pub(crate) parts: Vec<Box<dyn Part>>,
    pub(crate) measured: Measured,
    /// The files that it was made from: its text, its imports and its libraries.
    files: Vec<std::path::PathBuf>,
}

/// Why a model cannot be put together.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what the fields are")]
pub enum ModelError {
    #[error("{model} has two parts or ports named `{name}`")]
    Repeated { model: String, name: String },
    #[error("{model} has a part named `{name}`: a name cannot be empty or hold a dot")]
    BadName { model: String, name: String },
    #[error("in {model}, `{end}` is no port that a wire can {verb}")]
    UnknownEnd { model: String, end: String, verb: &'static str },
    #[error("{part} is wired to itself")]
    SelfWired { part: String },
    #[error("the wires through {model} form a loop with no part in it")]
    WireLoop { model: String },
    #[error("the wires give more than {MOST_ROUTES} routes")]
    TooManyRoutes,
}

/// Where a message arrives: at a part's input port, or (with no part) at the model's output port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Route {
    pub(crate) part: Option<PartId>,
    pub(crate) port: u32,
}

/// All about a model that never changes.
pub(crate) struct Wiring {
    /// Every model of the hierarchy, depth first. The first is the one that runs.
    scopes: Vec<Scope>,
    part_ports: Vec<PartPorts>,
    /// Where each sender's routes start: the model's inputs first, then the parts' outputs.
    starts: Vec<u32>,
    routes: Vec<Route>,
    /// Whether the parts [share memory](super::sharing), and so can meet where no wire leads.
    pub(crate) shares_memory: bool,
}

/// An atomic part's place in the wiring.
struct PartPorts {
    /// The place of its first output port in [`Wiring::starts`].
    first_output: u32,
    /// Those of its scope, close at hand for each transition.
    ports: Arc<Ports>,
}

struct Scope {
    name: String,
    parent: usize,
    ports: Arc<Ports>,
    part: Option<PartId>,
    /// The number of its first port among all ports. Its inputs come before its outputs.
    first_port: usize,
}

impl Model {
    /// Checks and flattens a model. An atomic model that runs alone is the part called `name`.
    pub fn new(name: impl Into<String>, model: impl Into<Component>) -> Result<Self, ModelError> {
        let mut flattener = Flattener::default();
        flattener.unfold(name.into(), model.into())?;
        flattener.resolve_wires()?;
        flattener.follow_routes()?;
        let Flattener { scopes, parts, part_ports, starts, routes, .. } = flattener;
        let paths = paths(&scopes);
        let wiring = Wiring { scopes, part_ports, starts, routes, shares_memory: false };
        Ok(Self {
            paths,
            input_names: wiring.own_ports().inputs.iter().map(|name| name.to_string()).collect(),
            wiring,
            parts,
            measured: Measured::default(),
            files: Vec::new(),
        })
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        &self.wiring.scopes[0].name
    }

    /// The names of its input ports.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.wiring.own_ports().inputs.iter().map(|name| &**name)
    }

    /// The names of its output ports.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.wiring.own_ports().outputs.iter().map(|name| &**name)
    }

    /// The paths of its atomic parts, in declaration order, depth first.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = String> {
        self.paths.iter().cloned()
    }

    /// The ports and names of the atomic part with this path.
    pub fn describe(&self, part: &str) -> Option<Description> {
        let place = self.paths.iter().position(|path| path == part)?;
        let names = |names: &[Cow<'_, str>]| names.iter().map(|name| name.to_string()).collect();
        let Ports { inputs, outputs } = self.wiring.ports(PartId::new(place));
        let outline = self.outline(PartId::new(place));
        Some(Description { inputs: names(inputs), outputs: names(outputs), outline })
    }

    /// The place of the first part that cannot be copied.
    pub(crate) fn first_factory(&self) -> Option<usize> {
        self.parts.iter().position(|part| part.factory().is_some())
    }

    /// Whether two parts start as equals.
    pub(crate) fn are_equal(&self, one: PartId, other: PartId) -> bool {
        self.parts[one.index()].equals(&*self.parts[other.index()])
    }

    pub(crate) fn outline(&self, part: PartId) -> Outline {
        self.parts[part.index()].outline()
    }
}

/// What the other ffdevs crates need of a [`Model`].
#[ext(ModelInternals)]
pub impl Model {
    /// Where a message goes from a part's output port, or (with no part) the model's input port:
    /// to parts' inputs, or (with no part) the model's outputs. All are given by their places.
    fn routes(
        &self,
        part: Option<usize>,
        port: usize,
    ) -> impl ExactSizeIterator<Item = (Option<usize>, usize)> {
        let routes = self.wiring.routes(part.map(PartId::new), port as u32).iter();
        routes.map(|route| (route.part.map(PartId::index), route.port as usize))
    }

    /// The same, which is known to compute with time, first at this place.
    fn computing_at(mut self, place: String) -> Self {
        self.measured.computes = Some(place);
        self
    }

    /// The same, whose parts share memory: see [`Sharing`](super::Sharing).
    fn sharing_memory(mut self) -> Self {
        self.wiring.shares_memory = !self.parts.is_empty();
        self
    }

    /// The same, whose measured parameters are each used only inside the part that its name begins with.
    fn with_parameters_by_path(mut self) -> Self {
        self.measured.are_by_path = true;
        self
    }

    /// The files that it was made from.
    fn files(&self) -> &[std::path::PathBuf] {
        &self.files
    }

    /// The same, made from these files.
    fn with_files(self, files: Vec<std::path::PathBuf>) -> Self {
        Self { files, ..self }
    }

    /// Whether some part is known to use the value of a message to this input port of the model.
    fn reads_value(&self, port: &str) -> bool {
        let routes =
            self.inputs().position(|name| name == port).map(|port| self.routes(None, port));
        routes.into_iter().flatten().any(|(part, port)| {
            part.is_some_and(|part| self.parts[part].outline().analysis.reading.contains(&port))
        })
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Model").field("name", &self.name()).finish_non_exhaustive()
    }
}

impl Wiring {
    /// Each port that messages start from, with its routes: the model's inputs, then the parts' outputs.
    pub(crate) fn senders(&self) -> impl Iterator<Item = (Option<PartId>, u32, &[Route])> {
        let parts = (0..self.part_ports.len())
            .map(PartId::new)
            .map(|part| (Some(part), self.ports(part).outputs.len()));
        let owners = std::iter::once((None, self.own_ports().inputs.len())).chain(parts);
        owners.flat_map(move |(part, ports)| {
            (0..ports as u32).map(move |port| (part, port, self.routes(part, port)))
        })
    }

    /// The ports that are wired to one of the model's outputs. One with no part is an input of the model.
    pub(crate) fn feeds(&self, output: u32) -> impl Iterator<Item = (Option<PartId>, u32)> {
        let leads_out = move |route: &Route| route.part.is_none() && route.port == output;
        let feeds = self.senders().filter(move |(.., routes)| routes.iter().any(leads_out));
        feeds.map(|(part, port, _)| (part, port))
    }

    pub(crate) fn has_no_parts(&self) -> bool {
        self.part_ports.is_empty()
    }

    pub(crate) fn own_ports(&self) -> &Ports {
        &self.scopes[0].ports
    }

    #[inline]
    pub(crate) fn ports(&self, part: PartId) -> &Ports {
        &self.part_ports[part.index()].ports
    }

    /// Where a message goes from a part's output port, or (with no part) the model's input port.
    #[inline]
    pub(crate) fn routes(&self, part: Option<PartId>, port: u32) -> &[Route] {
        let sender =
            (part.map_or(0, |part| self.part_ports[part.index()].first_output) + port) as usize;
        &self.routes[self.starts[sender] as usize..self.starts[sender + 1] as usize]
    }
}

/// The path of each atomic part, each made from its parent's.
fn paths(scopes: &[Scope]) -> Arc<[String]> {
    let mut all: Vec<String> = Vec::with_capacity(scopes.len());
    for Scope { name, parent, .. } in scopes {
        all.push(if *parent == 0 { name.clone() } else { [&all[*parent], ".", name].concat() });
    }
    all.into_iter().zip(scopes).filter_map(|(path, scope)| scope.part.map(|_| path)).collect()
}

/// A scope's path below the model that runs, or that model's own name.
fn path(scopes: &[Scope], mut scope: usize) -> String {
    let mut names = vec![&*scopes[scope].name];
    while scopes[scope].parent != 0 {
        scope = scopes[scope].parent;
        names.push(&scopes[scope].name);
    }
    names.reverse();
    names.join(".")
}

#[derive(Default)]
struct Flattener {
    scopes: Vec<Scope>,
    parts: Vec<Box<dyn Part>>,
    wires: Vec<(usize, Vec<(String, String)>)>,
    /// For each port of every scope: that scope, and the ports that its wires lead to.
    onward: Vec<(usize, Vec<usize>)>,
    part_ports: Vec<PartPorts>,
    starts: Vec<u32>,
    routes: Vec<Route>,
    followed: usize,
}

impl Flattener {
    fn unfold(&mut self, name: String, model: Component) -> Result<(), ModelError> {
        let mut known_ports: HashSet<Arc<Ports>> = HashSet::new();
        let mut stack = vec![(0, name, model)];
        while let Some((parent, name, Component(kind))) = stack.pop() {
            let scope = self.scopes.len();
            let (ports, part) = match kind {
                Kind::Atomic(atomic) => {
                    let found = (atomic.ports(), Some(PartId::new(self.parts.len())));
                    self.parts.push(atomic);
                    found
                }
                Kind::Coupled(coupled) => {
                    let inner = coupled.parts.into_iter().rev();
                    stack.extend(inner.map(|(name, model)| (scope, name, model)));
                    self.wires.push((scope, coupled.wires));
                    (coupled.ports, None)
                }
            };
            let known = known_ports.get(&ports).cloned();
            let is_new = known.is_none();
            let ports = known.unwrap_or_else(|| Arc::new(ports));
            let first_port = self.onward.len();
            let count = ports.inputs.len() + ports.outputs.len();
            self.onward.resize(first_port + count, (scope, Vec::new()));
            self.scopes.push(Scope { name, parent, ports: ports.clone(), part, first_port });
            if is_new {
                if let Some(name) = repeated(&ports.inputs).or(repeated(&ports.outputs)) {
                    return Err(ModelError::Repeated { model: path(&self.scopes, scope), name });
                }
                known_ports.insert(ports);
            }
        }
        Ok(())
    }

    fn resolve_wires(&mut self) -> Result<(), ModelError> {
        let scopes = &self.scopes;
        let mut children = HashMap::with_capacity(scopes.len());
        for (index, Scope { name, parent, .. }) in scopes.iter().enumerate().skip(1) {
            let names = || (path(scopes, *parent), name.clone());
            if name.is_empty() || name.contains('.') {
                let (model, name) = names();
                return Err(ModelError::BadName { model, name });
            }
            if children.insert((*parent, &**name), index).is_some() {
                let (model, name) = names();
                return Err(ModelError::Repeated { model, name });
            }
        }
        // Models with the same ports share them, so each list is indexed once.
        let mut places = HashMap::new();
        for ports in scopes.iter().map(|scope| &scope.ports) {
            places.entry(Arc::as_ptr(ports)).or_insert_with(|| {
                let sides = ports
                    .inputs
                    .iter()
                    .map(|name| (true, &**name))
                    .chain(ports.outputs.iter().map(|name| (false, &**name)));
                sides.zip(0..).collect::<HashMap<_, usize>>()
            });
        }
        for (scope, wires) in &self.wires {
            let find = |end: &str, starts: bool| {
                let (owner, port) = match end.split_once('.') {
                    Some((part, port)) => (*children.get(&(*scope, part))?, port),
                    None => (*scope, end),
                };
                let Scope { ports, first_port, .. } = &scopes[owner];
                let is_input = (owner == *scope) == starts;
                Some((owner, first_port + places[&Arc::as_ptr(ports)].get(&(is_input, port))?))
            };
            let unknown = |end: &str, verb| ModelError::UnknownEnd {
                model: path(scopes, *scope),
                end: end.to_owned(),
                verb,
            };
            for (from, to) in wires {
                let (sender, from) = find(from, true).ok_or_else(|| unknown(from, "start from"))?;
                let (receiver, to) = find(to, false).ok_or_else(|| unknown(to, "lead to"))?;
                if sender == receiver && sender != *scope {
                    return Err(ModelError::SelfWired { part: path(scopes, sender) });
                }
                self.onward[from].1.push(to);
            }
        }
        Ok(())
    }

    fn follow_routes(&mut self) -> Result<(), ModelError> {
        let mut on_path = vec![false; self.onward.len()];
        for port in 0..self.scopes[0].ports.inputs.len() {
            self.follow(port, None, &mut on_path)?;
        }
        for scope in 0..self.scopes.len() {
            let Scope { ports, part: sender @ Some(_), first_port, .. } = &self.scopes[scope]
            else {
                continue;
            };
            let (first, count, sender) =
                (first_port + ports.inputs.len(), ports.outputs.len(), *sender);
            self.part_ports
                .push(PartPorts { first_output: self.starts.len() as u32, ports: ports.clone() });
            for port in first..first + count {
                self.follow(port, sender, &mut on_path)?;
            }
        }
        self.starts.push(self.routes.len() as u32);
        Ok(())
    }

    /// Adds the routes from one port, depth first in the order of the wires.
    fn follow(
        &mut self,
        from: usize,
        sender: Option<PartId>,
        on_path: &mut [bool],
    ) -> Result<(), ModelError> {
        self.starts.push(self.routes.len() as u32);
        let mut stack = vec![(from, 0)];
        while let Some((port, wire)) = stack.pop() {
            let (scope, onward) = &self.onward[port];
            if wire == 0 {
                self.followed += 1;
                if self.followed > MOST_ROUTES {
                    return Err(ModelError::TooManyRoutes);
                }
                if std::mem::replace(&mut on_path[port], true) {
                    return Err(ModelError::WireLoop { model: path(&self.scopes, *scope) });
                }
                let Scope { ports, part, first_port, .. } = &self.scopes[*scope];
                let place = port - first_port;
                match place.checked_sub(ports.inputs.len()) {
                    None if part.is_some() && *part == sender => {
                        return Err(ModelError::SelfWired { part: path(&self.scopes, *scope) });
                    }
                    None if part.is_some() => {
                        self.routes.push(Route { part: *part, port: place as u32 })
                    }
                    Some(output) if *scope == 0 => {
                        self.routes.push(Route { part: None, port: output as u32 })
                    }
                    _ => {}
                }
            }
            match onward.get(wire) {
                Some(&next) => stack.extend([(port, wire + 1), (next, 0)]),
                None => on_path[port] = false,
            }
        }
        Ok(())
    }
}

fn repeated(names: &[Cow<'_, str>]) -> Option<String> {
    let mut seen = HashSet::with_capacity(names.len());
    names.iter().find(|name| !seen.insert(*name)).map(|name| name.to_string())
}
