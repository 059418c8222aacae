//! A shared library as an atomic part. `include/ffdevs.h` is its side of the interface.
//!
//! The library is loaded only in forked processes, so the caller never runs its code.
//!
//! May import: nothing else of this crate.

mod amounts;
mod binding;
mod loader;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ffdevs_engine::{
    Amount, Atomic, Bag, Component, Confluent, Context, Delay, Outline, Ports, Saved, State, Text,
    Timer, Value,
};

use binding::{Entry, Region};
use loader::Library;

/// What a `.devs` file says of a C part.
pub(crate) struct Declaration {
    pub(crate) library: PathBuf,
    pub(crate) ports: Ports,
    pub(crate) confluent: Confluent,
    pub(crate) initial_elapsed: Value,
    pub(crate) states: Vec<Text>,
    /// The variables, with their first values.
    pub(crate) variables: Vec<(Text, Value)>,
    pub(crate) parameters: Vec<(Text, Value)>,
}

/// The whole path of a file that begins as a shared library does.
pub(crate) fn locate(path: &Path) -> io::Result<PathBuf> {
    // ELF, and Mach-O for one processor and for several.
    const MAGIC: [&[u8]; 3] = [b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"];
    let (path, mut start) = (path.canonicalize()?, Vec::new());
    if path.is_file() {
        std::fs::File::open(&path)?.take(4).read_to_end(&mut start)?;
    }
    if MAGIC.contains(&&*start) {
        Ok(path)
    } else {
        Err(io::Error::other("it is no shared library"))
    }
}

impl From<Declaration> for Component {
    fn from(declaration: Declaration) -> Self {
        let mut outline = Outline::default();
        outline.states = Some(declaration.states.clone());
        outline.variables =
            Some(declaration.variables.iter().map(|(name, _)| name.clone()).collect());
        outline.parameters.clone_from(&declaration.parameters);
        let (ports, declaration) = (declaration.ports.clone(), Arc::new(declaration));
        Self::from_outlined_factory(ports, outline, move || Part::start(declaration.clone()))
    }
}

/// A loaded library, with the state that it has reported.
struct Part {
    declaration: Arc<Declaration>,
    library: Library,
    reported: Reported,
}

/// What the library has said of its state.
struct Reported {
    state: usize,
    variables: Vec<Value>,
    /// Only the step that gave it reads its length, so an amount in it need not be kept.
    delay: Delay,
    /// Whether it has called `ffdevs_use_amounts`. One that has not would misread an amount.
    takes_amounts: bool,
    /// The memory that holds the rest of the library's state, if it has called `ffdevs_remember`.
    regions: Option<Vec<Region>>,
}

/// One call into the library, and what that may call back to do.
struct Call<'a, 'c> {
    declaration: &'a Declaration,
    /// `None` in `ffdevs_start`, which cannot send, choose or ask the time.
    context: Option<&'a mut Context<'c>>,
    reported: Access<'a>,
    /// Whether this step has restarted the timer, and whether this call has given it a delay.
    is_restarted: bool,
    has_delay: bool,
    fault: Option<String>,
}

enum Access<'a> {
    /// In `ffdevs_output`, which cannot change the state.
    Read(&'a Reported),
    Write(&'a mut Reported),
}

impl Part {
    fn start(declaration: Arc<Declaration>) -> Result<Self, String> {
        let library = Library::load(&declaration.library)?;
        let variables = declaration.variables.iter().map(|(_, first)| first.clone()).collect();
        if library.confluent.is_some() && declaration.confluent != Confluent::default() {
            return Err("it has a `confluent` kind, and its library defines `ffdevs_confluent`: \
                        keep one of the two"
                .to_owned());
        }
        let delay = Delay::PASSIVE;
        let mut reported =
            Reported { state: 0, variables, delay, takes_amounts: false, regions: None };
        Call::new(&declaration, None, Access::Write(&mut reported), true)
            .make(&library, Entry::Start)?;
        Ok(Self { declaration, library, reported })
    }

    /// Runs one transition in the library. Returns whether the timer has restarted, or `None` if
    /// the call fails.
    fn transit(
        &mut self,
        entry: Entry<'_>,
        is_restarted: bool,
        context: &mut Context<'_>,
    ) -> Option<bool> {
        let call = Call::new(
            &self.declaration,
            Some(context),
            Access::Write(&mut self.reported),
            is_restarted,
        );
        call.make(&self.library, entry).map_err(|cause| context.fail(cause)).ok()
    }
}

impl Atomic for Part {
    fn ports(&self) -> Ports {
        self.declaration.ports.clone()
    }

    fn state(&self) -> State {
        let bare = State::new(self.declaration.states[self.reported.state].clone());
        let variables = self.declaration.variables.iter().zip(&self.reported.variables);
        variables.fold(bare, |state, ((name, _), value)| state.with(name.clone(), value.clone()))
    }

    fn time_advance(&self) -> Delay {
        self.reported.delay.clone()
    }

    fn initial_elapsed(&self) -> Value {
        self.declaration.initial_elapsed.clone()
    }

    fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        self.reported.variables.iter_mut().for_each(|value| value.visit_amounts(visit));
    }

    fn output(&self, context: &mut Context<'_>) {
        let call = Call::new(&self.declaration, Some(context), Access::Read(&self.reported), true);
        if let Err(cause) = call.make(&self.library, Entry::Output) {
            context.fail(cause);
        }
    }

    fn internal(&mut self, context: &mut Context<'_>) {
        self.reported.delay = Delay::PASSIVE;
        self.transit(Entry::Timeout, true, context);
    }

    fn external(&mut self, bag: Bag<'_>, context: &mut Context<'_>) -> Timer {
        let is_restarted = bag.iter().try_fold(false, |is_restarted, message| {
            self.transit(Entry::Input(message), is_restarted, context)
        });
        if is_restarted == Some(true) { Timer::Restart } else { Timer::Keep }
    }

    fn confluent(&self) -> Confluent {
        self.library.confluent.map_or(self.declaration.confluent, |_| Confluent::Custom)
    }

    fn confluent_transition(&mut self, bag: Bag<'_>, context: &mut Context<'_>) {
        self.reported.delay = Delay::PASSIVE;
        self.transit(Entry::Confluent(bag), false, context);
    }

    fn save(&self) -> Option<Saved> {
        let memory: Vec<_> = self.reported.regions.as_ref()?.iter().map(Region::read).collect();
        Saved::of(&(self.reported.state, &self.reported.variables, memory))
    }
}

impl<'a, 'c> Call<'a, 'c> {
    fn new(
        declaration: &'a Declaration,
        context: Option<&'a mut Context<'c>>,
        reported: Access<'a>,
        is_restarted: bool,
    ) -> Self {
        Self { declaration, context, reported, is_restarted, has_delay: false, fault: None }
    }

    /// Calls the library, and returns whether the timer has restarted.
    fn make(self, library: &Library, entry: Entry<'_>) -> Result<bool, String> {
        let call = binding::enter(library, entry, self)?;
        call.fault.map_or(Ok(call.is_restarted), Err)
    }

    fn reported(&mut self) -> Result<&mut Reported, String> {
        match &mut self.reported {
            Access::Read(_) => Err("`ffdevs_output` cannot change the state".to_owned()),
            Access::Write(reported) => Ok(reported),
        }
    }

    fn known(&self) -> &Reported {
        match &self.reported {
            Access::Read(reported) => reported,
            Access::Write(reported) => reported,
        }
    }

    fn context(&mut self) -> Result<&mut Context<'c>, String> {
        self.context.as_deref_mut().ok_or_else(|| "`ffdevs_start` cannot send or choose".to_owned())
    }

    fn enter(&mut self, name: &str) -> Result<(), String> {
        let state = find("state", name, &self.declaration.states)?;
        let has_delay = self.has_delay;
        let reported = self.reported()?;
        reported.state = state;
        if !has_delay {
            reported.delay = Delay::PASSIVE;
        }
        self.is_restarted = true;
        self.context.iter().for_each(|context| context.enter(name));
        Ok(())
    }

    fn after(&mut self, delay: Delay) -> Result<(), String> {
        self.reported()?.delay = delay;
        (self.is_restarted, self.has_delay) = (true, true);
        Ok(())
    }

    fn variable(&self, name: &str) -> Result<usize, String> {
        find("variable", name, self.declaration.variables.iter().map(|(name, _)| name))
    }

    fn get(&self, name: &str) -> Result<Value, String> {
        Ok(self.known().variables[self.variable(name)?].clone())
    }

    fn set(&mut self, name: &str, value: Value) -> Result<(), String> {
        let place = self.variable(name)?;
        self.reported()?.variables[place] = value;
        Ok(())
    }

    fn parameter(&self, name: &str) -> Result<&'a Value, String> {
        let parameters = &self.declaration.parameters;
        Ok(&parameters[find("parameter", name, parameters.iter().map(|(name, _)| name))?].1)
    }

    fn is_within(&self, limit: ffdevs_engine::Duration, strict: bool) -> bool {
        match self.context.as_ref().filter(|_| !self.is_restarted) {
            Some(context) if strict => context.elapsed() < limit,
            Some(context) => context.elapsed() <= limit,
            None => limit.as_nanos() >= i64::from(strict),
        }
    }

    fn use_amounts(&mut self) -> Result<(), String> {
        if self.context.is_some() {
            return Err("`ffdevs_use_amounts` is for `ffdevs_start` only".to_owned());
        }
        self.reported().map(|reported| reported.takes_amounts = true)
    }

    fn remember(&mut self, region: Region) -> Result<(), String> {
        if self.context.is_some() {
            return Err("`ffdevs_remember` is for `ffdevs_start` only".to_owned());
        }
        self.reported()?.regions.get_or_insert_default().push(region);
        Ok(())
    }
}

fn find<'a>(
    noun: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a Text>,
) -> Result<usize, String> {
    let place = known.into_iter().position(|known| **known == *name);
    place.ok_or_else(|| {
        format!("its library names the {noun} `{name}`, which the model does not declare")
    })
}
