//! An atomic model of the language, as the engine runs it.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ffdevs_engine::{
    Atomic, Bag, Confluent, Context, Delay, Duration, Elapsed, Outline, Ports, State, Timer, Value,
};
use smallvec::SmallVec;

use super::evaluate::{Fault, Scope};
use super::infer::Inferred;
use super::program::{self, Action, Known, Program, Rule, Timeout};

type Variables = SmallVec<[Value; 2]>;

/// A part. Only its state and its variables are its own; all else is shared by its copies.
pub(super) struct Machine {
    instance: Arc<Instance>,
    state: usize,
    variables: Variables,
}

/// A program with its parameters.
struct Instance {
    program: Arc<Program>,
    parameters: Vec<Value>,
    /// For each state, its delay, unless that depends on a variable.
    delays: Vec<Option<Delay>>,
}

/// What a reaction sees besides the part itself. A timeout has neither.
#[derive(Clone, Copy, Default)]
struct Trigger<'a> {
    message: Option<&'a Value>,
    elapsed: Option<Elapsed<'a>>,
}

impl Machine {
    /// A part in its first state.
    pub(super) fn new(
        program: Arc<Program>,
        parameters: Vec<Value>,
        variables: Vec<Value>,
    ) -> Self {
        let mut instance = Instance { program, parameters, delays: Vec::new() };
        let delays = instance.program.states.iter().map(|state| instance.constant_delay(state));
        instance.delays = delays.collect();
        Self { instance: Arc::new(instance), state: 0, variables: variables.into_iter().collect() }
    }

    fn react(&mut self, bag: Bag<'_>, elapsed: Elapsed<'_>) -> Result<Timer, Fault> {
        let Self { instance, state, variables } = self;
        let mut timer = Timer::Keep;
        for message in bag.iter() {
            let elapsed = (timer == Timer::Keep).then_some(elapsed);
            let trigger = Trigger { message: Some(message.value()), elapsed };
            let reactions = instance.program.states[*state].reactions.iter();
            let rules =
                reactions.filter(|(port, _)| *port == message.place()).map(|(_, rule)| rule);
            if let Some(target) = instance.fire(rules, variables, trigger, |_, _| {})? {
                (*state, timer) = (target, Timer::Restart);
            }
        }
        Ok(timer)
    }
}

impl Instance {
    #[inline]
    fn scope<'a>(&'a self, variables: &'a [Value], trigger: Trigger<'a>) -> Scope<'a> {
        let Trigger { message, elapsed } = trigger;
        Scope { parameters: &self.parameters, variables, message, elapsed }
    }

    fn constant_delay(&self, state: &program::State) -> Option<Delay> {
        let mut ends = state.timeout.iter().flat_map(|Timeout { window, .. }| {
            std::iter::once(&window.shortest).chain(&window.longest)
        });
        ends.all(|end| end.known < Known::WhileRunning).then(|| self.delay(state, &[]))
    }

    fn delay(&self, state: &program::State, variables: &[Value]) -> Delay {
        let Some(timeout) = &state.timeout else { return Delay::PASSIVE };
        match self.scope(variables, Trigger::default()).bounds(&timeout.window) {
            Ok((duration, _)) if timeout.yields => Delay::more_than(duration),
            Ok((shortest, longest)) => Delay::between(shortest, longest),
            Err(fault) => Delay::failed(fault.in_file(&self.program.file)),
        }
    }

    #[inline]
    fn time_out(
        &self,
        state: usize,
        variables: &mut [Value],
        send: impl FnMut(usize, Cow<'_, Value>),
    ) -> Result<Option<usize>, Fault> {
        let Some(timeout) = &self.program.states[state].timeout else { return Ok(None) };
        self.fire(timeout.rules.iter(), variables, Trigger::default(), send)
    }

    /// Runs the first rule whose guard holds, and returns the state that it enters.
    #[inline]
    fn fire<'a>(
        &self,
        rules: impl Iterator<Item = &'a Rule>,
        variables: &mut [Value],
        trigger: Trigger<'_>,
        mut send: impl FnMut(usize, Cow<'_, Value>),
    ) -> Result<Option<usize>, Fault> {
        for rule in rules {
            if let Some(guard) = &rule.guard
                && !self.scope(variables, trigger).truth(&guard.expression, guard.span.line)?
            {
                continue;
            }
            for action in &rule.actions {
                let scope = self.scope(variables, trigger);
                match action {
                    Action::Assign { variable, value } => {
                        variables[*variable] = scope.value(value)?.into_owned();
                    }
                    Action::Send { port, value } => send(*port, scope.value(value)?),
                }
            }
            return Ok(rule.target);
        }
        Ok(None)
    }
}

impl Atomic for Machine {
    fn ports(&self) -> Ports {
        self.instance.program.ports.clone()
    }

    fn state(&self) -> State {
        let program = &*self.instance.program;
        let bare = State::new(program.states[self.state].name.clone());
        let variables = program.variables.iter().zip(&self.variables);
        variables.fold(bare, |state, ((name, _), value)| state.with(name.clone(), value.clone()))
    }

    fn time_advance(&self) -> Delay {
        let instance = &*self.instance;
        match &instance.delays[self.state] {
            Some(delay) => delay.clone(),
            None => instance.delay(&instance.program.states[self.state], &self.variables),
        }
    }

    fn output(&self, context: &mut Context<'_>) {
        // A send sees the assignments before it, but they count only if `internal` follows.
        let mut scratch = self.variables.clone();
        let send = |port, value: Cow<'_, Value>| context.send(port, value.into_owned());
        if let Err(fault) = self.instance.time_out(self.state, &mut scratch, send) {
            context.fail(fault.in_file(&self.instance.program.file));
        }
    }

    fn internal(&mut self, context: &mut Context<'_>) {
        match self.instance.time_out(self.state, &mut self.variables, |_, _| {}) {
            Ok(target) => self.state = target.unwrap_or(self.state),
            Err(fault) => context.fail(fault.in_file(&self.instance.program.file)),
        }
    }

    fn external(&mut self, bag: Bag<'_>, context: &mut Context<'_>) -> Timer {
        self.react(bag, context.elapsed()).unwrap_or_else(|fault| {
            context.fail(fault.in_file(&self.instance.program.file));
            Timer::Keep
        })
    }

    fn confluent(&self) -> Confluent {
        self.instance.program.confluent
    }

    fn reads_elapsed(&self) -> bool {
        self.instance.program.states[self.state].reads_elapsed
    }

    fn outline(&self) -> Outline {
        let Instance { program, parameters, delays } = &*self.instance;
        let states = program.states.iter().map(|state| state.name.clone());
        let variables = program.variables.iter().map(|(name, _)| name.clone());
        // `more than 0 s` waits for the other steps of its instant, but not for the next instant.
        let no_time = [Some(Duration::ZERO.into()), Some(Delay::more_than(Duration::ZERO))];
        let fleeting = states.clone().zip(delays).filter(|(_, delay)| no_time.contains(delay));
        let kinds = Inferred::new(program, parameters);
        let mut outline = Outline::default();
        outline.fleeting = fleeting.map(|(name, _)| name).collect();
        outline.states = Some(states.collect());
        outline.held =
            variables.clone().zip(kinds.variables.iter().map(|it| it.samples())).collect();
        outline.variables = Some(variables.collect());
        outline.parameters = program.parameters.iter().cloned().zip(parameters.clone()).collect();
        let sent = kinds.outputs.iter().map(|kinds| kinds.samples());
        outline.sent = program.outputs.iter().cloned().zip(sent).collect();
        outline
    }
}

impl Clone for Machine {
    fn clone(&self) -> Self {
        Self {
            instance: self.instance.clone(),
            state: self.state,
            variables: self.variables.clone(),
        }
    }

    // The explorer restores parts at every branch, on all threads: a shared count would be fought over.
    fn clone_from(&mut self, other: &Self) {
        if !Arc::ptr_eq(&self.instance, &other.instance) {
            *self = other.clone();
            return;
        }
        self.state = other.state;
        for (mine, theirs) in self.variables.iter_mut().zip(&other.variables) {
            let is_same_text = matches!(theirs, Value::Text(_)) && mine == theirs;
            if !is_same_text {
                *mine = theirs.clone();
            }
        }
    }
}

impl PartialEq for Machine {
    fn eq(&self, other: &Self) -> bool {
        self.state == other.state
            && Arc::ptr_eq(&self.instance, &other.instance)
            && self.variables == other.variables
    }
}

impl Eq for Machine {}

impl Hash for Machine {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.state.hash(hasher);
        Value::hash_slice(&self.variables, hasher);
    }
}
