//! An atomic model of the language, as the engine runs it.

mod constants;
mod infer;
mod react;

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ffdevs_engine::internal::DelayInternals;
use ffdevs_engine::real_time::{Cost, Deadline, Function};
use ffdevs_engine::{
    Amount, Atomic, Bag, Confluent, Context, Delay, Duration, Elapsed, Outline, Ports, Saved,
    State, Text, Timer, Value,
};
use smallvec::SmallVec;

use super::program::narrow::Timeless;
use super::program::{
    self, Action, Branch, Choice, Fault, Known, Parameters, Program, Rule, Scope, Timeout,
};
use super::values::Cause;
use infer::Inferred;

type Variables = SmallVec<[Value; 4]>;

/// A part. Only its state and its variables are its own; all else is shared by its copies.
pub(crate) struct Machine {
    instance: Arc<Instance>,
    state: usize,
    variables: Variables,
    /// What reactions have sent. Until it has left, the part is in a state of no duration, on
    /// its way to `state`.
    outbox: Vec<(usize, Value)>,
    narrowed: Parameters,
}

/// A program with its parameters.
struct Instance {
    program: Arc<Program>,
    parameters: Vec<Value>,
    /// For each state, its delay, unless that depends on a variable.
    delays: Vec<Option<Delay>>,
    initial_elapsed: Value,
    marks: TaskMarks,
}

/// A part's own priority, and each state's priority and jitter.
pub(crate) struct TaskMarks {
    pub(crate) priority: i64,
    pub(crate) states: Vec<(i64, Duration)>,
}

/// What a rule sees besides the part itself. A timeout has only its branch.
#[derive(Clone, Copy, Default)]
struct Trigger<'a> {
    message: Option<&'a Value>,
    elapsed: Option<Elapsed<'a>>,
    branch: Option<&'a Branch<'a>>,
}

impl<'a> Trigger<'a> {
    fn of(branch: &'a Branch<'a>) -> Self {
        Self { branch: Some(branch), ..Self::default() }
    }
}

impl Machine {
    /// A part in its first state.
    pub(crate) fn new(
        program: Arc<Program>,
        (parameters, variables): (Vec<Value>, Vec<Value>),
        initial_elapsed: Value,
        marks: TaskMarks,
    ) -> Self {
        let mut instance =
            Instance { program, parameters, delays: Vec::new(), initial_elapsed, marks };
        let delays = instance.program.states.iter().map(|state| instance.constant_delay(state));
        instance.delays = delays.collect();
        Self {
            instance: Arc::new(instance),
            state: 0,
            variables: variables.into_iter().collect(),
            outbox: Vec::new(),
            narrowed: Vec::new(),
        }
    }

    pub(crate) fn parameters(&self) -> &[Value] {
        &self.instance.parameters
    }

    pub(crate) fn variables(&self) -> &[Value] {
        &self.variables
    }

    /// The part's state, or `None` while it still has a reaction's messages to send.
    fn current_state(&self) -> Option<&program::State> {
        self.outbox.is_empty().then(|| &self.instance.program.states[self.state])
    }

    fn bounds(&self, window: &program::Window) -> Result<(Duration, Duration), String> {
        let bounds = self.instance.scope(&self.variables, Trigger::default()).bounds(window);
        bounds.map_err(|fault| fault.located(&self.instance.program.file).to_string())
    }

    /// Sends what the timeout's rule sends.
    fn send(&self, context: &Context<'_>) -> Result<(), Fault> {
        let (instance, branch) = (&*self.instance, &Branch::new(context, &self.narrowed));
        let Some(rule) = instance.timeout_rule(self.state, &self.variables, branch, context)?
        else {
            return Ok(());
        };
        // If the internal transition is sure to follow, it runs this rule again and meets any fault
        // in the actions after the last send. So those can be skipped here.
        let actions = match instance.program.confluent {
            _ if !instance.program.states[self.state].confluent.is_empty() => &rule.actions,
            Confluent::InternalFirst | Confluent::InternalOnly => rule.up_to_last_send(),
            _ => &rule.actions,
        };
        let (trigger, send) = (Trigger::of(branch), |port, value| context.send(port, value));
        if !actions.iter().all(Action::is_send) {
            // A send sees the assignments before it, but they count only if `internal` follows.
            return instance.act(actions, &mut self.variables.clone(), trigger, send);
        }
        let scope = instance.scope(&self.variables, trigger);
        for action in actions {
            if let Action::Send { port, value } = action {
                match scope.integer(value) {
                    Some(integer) => send(*port, Value::Integer(integer)),
                    None => send(*port, scope.owned(value)?),
                }
            }
        }
        Ok(())
    }

    fn time_out(&mut self, context: &Context<'_>) -> Result<(), Fault> {
        let Self { instance, state, variables, narrowed, .. } = self;
        let branch = Branch::new(context, narrowed);
        if let Some(rule) = instance.timeout_rule(*state, variables, &branch, context)? {
            instance.act(&rule.actions, variables, Trigger::of(&branch), |_, _| {})?;
            *state = rule.target.unwrap_or(*state);
        }
        branch.finish(narrowed);
        Ok(())
    }
}

impl Instance {
    #[inline]
    fn scope<'a>(&'a self, variables: &'a [Value], trigger: Trigger<'a>) -> Scope<'a> {
        let Trigger { message, elapsed, branch } = trigger;
        Scope { parameters: &self.parameters, variables, message, elapsed, branch }
    }

    fn constant_delay(&self, state: &program::State) -> Option<Delay> {
        let mut ends = state.timeout.iter().flat_map(|Timeout { window, .. }| {
            std::iter::once(&window.shortest).chain(&window.longest)
        });
        ends.all(|end| end.known < Known::WhileRunning).then(|| self.delay(state, &[], &Vec::new()))
    }

    fn delay(&self, state: &program::State, variables: &[Value], narrowed: &Parameters) -> Delay {
        let Some(timeout) = &state.timeout else { return Delay::PASSIVE };
        // A delay that fails for only some values of an interval is no failure here: `doubts`
        // reports it.
        let branch = Branch::new(&Timeless(|| false, None), narrowed);
        let bounds = self.scope(variables, Trigger::of(&branch)).bounds(&timeout.window);
        match bounds.map(|(shortest, longest)| Delay::between(shortest, longest)) {
            Err(fault) if matches!(fault.cause(), Cause::Open | Cause::NotLinear) => {
                Delay::deferred()
            }
            delay => self.finished(timeout, delay),
        }
    }

    fn finished(&self, timeout: &Timeout, delay: Result<Delay, Fault>) -> Delay {
        match delay {
            Ok(delay) if timeout.yields => delay.yielding(),
            Ok(delay) => delay,
            Err(fault) => Delay::failed(fault.located(&self.program.file)),
        }
    }

    /// The rule of a state's timeout, if it has one.
    #[inline(always)]
    fn timeout_rule(
        &self,
        state: usize,
        variables: &[Value],
        branch: &Branch<'_>,
        context: &Context<'_>,
    ) -> Result<Option<&Rule>, Fault> {
        let Some(timeout) = &self.program.states[state].timeout else { return Ok(None) };
        self.select(timeout.choices.iter(), variables, Trigger::of(branch), context)
    }

    /// A rule whose guard holds, from the first choice that has any. With several, the run branches.
    #[inline(always)]
    fn select<'a>(
        &self,
        choices: impl Iterator<Item = &'a Choice>,
        variables: &[Value],
        trigger: Trigger<'_>,
        context: &Context<'_>,
    ) -> Result<Option<&'a Rule>, Fault> {
        for choice in choices {
            let rule = match &choice[..] {
                [rule @ Rule { guard: None, .. }] => Some(rule),
                _ => self.scope(variables, trigger).pick(choice, context)?,
            };
            if rule.is_some() {
                return Ok(rule);
            }
        }
        Ok(None)
    }

    /// Runs actions in order. A variable that a comparison has narrowed in this branch gets its
    /// narrower interval first.
    #[inline(always)]
    fn act(
        &self,
        actions: &[Action],
        variables: &mut [Value],
        trigger: Trigger<'_>,
        mut send: impl FnMut(usize, Value),
    ) -> Result<(), Fault> {
        let commit =
            |variables: &mut [Value]| trigger.branch.iter().for_each(|it| it.commit(variables));
        commit(variables);
        for action in actions {
            let (value, scope) = (action.value(), self.scope(variables, trigger));
            let value = match scope.integer(value) {
                Some(integer) => Value::Integer(integer),
                None => {
                    let value = scope.owned(value)?;
                    commit(variables);
                    value
                }
            };
            match *action {
                Action::Assign { variable, .. } => variables[variable] = value,
                Action::Send { port, .. } => send(port, value),
            }
        }
        Ok(())
    }
}

impl Scope<'_> {
    /// One of the rules whose guards hold.
    fn pick<'a>(
        &self,
        choice: &'a Choice,
        context: &Context<'_>,
    ) -> Result<Option<&'a Rule>, Fault> {
        let mut open = SmallVec::<[&Rule; 4]>::new();
        for rule in choice {
            match &rule.guard {
                Some(guard) if !self.truth(&guard.expression, guard.span.line)? => {}
                _ => open.push(rule),
            }
        }
        Ok(open.get(if open.len() > 1 { context.choose(open.len()) } else { 0 }).copied())
    }
}

impl Atomic for Machine {
    fn ports(&self) -> Ports {
        self.instance.program.ports.clone()
    }

    fn state(&self) -> State {
        let program = &*self.instance.program;
        let program::State { name, name_on_the_way, .. } = &program.states[self.state];
        let bare = State::new(if self.outbox.is_empty() { name } else { name_on_the_way }.clone());
        let variables = program.variables.iter().zip(&self.variables);
        variables.fold(bare, |state, ((name, _), value)| state.with(name.clone(), value.clone()))
    }

    fn time_advance(&self) -> Delay {
        let instance = &*self.instance;
        match &instance.delays[self.state] {
            _ if !self.outbox.is_empty() => Duration::ZERO.into(),
            Some(delay) if self.narrowed.is_empty() => delay.clone(),
            _ => instance.delay(
                &instance.program.states[self.state],
                &self.variables,
                &self.narrowed,
            ),
        }
    }

    fn initial_elapsed(&self) -> Value {
        self.instance.initial_elapsed.clone()
    }

    fn can_be_overdue(&self) -> bool {
        let instance = &*self.instance;
        let Some(Timeout { window, .. }) = &instance.program.states[0].timeout else {
            return false;
        };
        let scope = instance.scope(&self.variables, Trigger::default());
        let longest = scope.owned(&window.longest.as_ref().unwrap_or(&window.shortest).expression);
        let ends = longest.ok().and_then(|it| it.as_durations());
        ends.zip(instance.initial_elapsed.as_durations())
            .is_some_and(|((least, _), (_, most))| least < most)
    }

    fn deferred_delay(&self, context: &Context<'_>) -> Delay {
        let (instance, branch) = (&*self.instance, Branch::new(context, &self.narrowed));
        let Some(timeout) = &instance.program.states[self.state].timeout else {
            return Delay::PASSIVE;
        };
        let scope = instance.scope(&self.variables, Trigger::of(&branch));
        let delay = scope.amounts(&timeout.window).and_then(|ends| match ends {
            Some([shortest, longest]) => Ok(Delay::between_amounts(shortest, longest)),
            None => scope.bounds(&timeout.window).map(|(least, most)| Delay::between(least, most)),
        });
        instance.finished(timeout, delay)
    }

    fn visit_amounts(&mut self, visit: &mut dyn FnMut(&mut Amount)) {
        let values = self.variables.iter_mut().chain(self.outbox.iter_mut().map(|it| &mut it.1));
        values.for_each(|value| value.visit_amounts(visit));
    }

    fn doubts(&self) -> Vec<String> {
        let Some(timeout) = self.current_state().and_then(|state| state.timeout.as_ref()) else {
            return Vec::new();
        };
        // Lists the errors that only some values of an interval meet. Pass n ignores the first n of
        // them, and stops at the next.
        let doubt = |passed: usize| {
            let asked = Cell::new(0);
            let run = Timeless(|| asked.replace(asked.get() + 1) == passed, None);
            let branch = Branch::new(&run, &self.narrowed);
            let scope = self.instance.scope(&self.variables, Trigger::of(&branch));
            let fault = scope.bounds(&timeout.window).err().filter(|_| asked.get() > passed)?;
            Some(fault.located(&self.instance.program.file))
        };
        (0..).map_while(doubt).collect()
    }

    fn output(&self, context: &mut Context<'_>) {
        if !self.outbox.is_empty() {
            return self.outbox.iter().for_each(|(port, value)| context.send(*port, value.clone()));
        }
        if let Err(fault) = self.send(context) {
            context.fail(fault.located(&self.instance.program.file));
        }
    }

    fn internal(&mut self, context: &mut Context<'_>) {
        if !self.outbox.is_empty() {
            return self.outbox.clear();
        }
        if let Err(fault) = self.time_out(context) {
            context.fail(fault.located(&self.instance.program.file));
        }
    }

    fn external(&mut self, bag: Bag<'_>, context: &mut Context<'_>) -> Timer {
        self.react(bag, context).unwrap_or_else(|fault| {
            context.fail(fault.located(&self.instance.program.file));
            Timer::Keep
        })
    }

    fn confluent(&self) -> Confluent {
        match self.current_state() {
            // Any other kind would lose a message, or send the outbox twice.
            None => Confluent::InternalFirst,
            Some(state) if state.confluent.is_empty() => self.instance.program.confluent,
            Some(_) => Confluent::ByRules,
        }
    }

    fn confluent_rules(&mut self, bag: Bag<'_>, context: &mut Context<'_>) -> Option<Confluent> {
        let is_done = self.react_at_timeout(bag, context).unwrap_or_else(|fault| {
            context.fail(fault.located(&self.instance.program.file));
            true
        });
        (!is_done).then_some(self.instance.program.confluent)
    }

    fn reads_elapsed(&self) -> bool {
        self.instance.program.states[self.state].reads_elapsed
    }

    fn save(&self) -> Option<Saved> {
        Saved::of(&(self.state, &self.variables[..], &self.outbox, &self.narrowed))
    }

    fn is_optional(&self) -> bool {
        self.current_state().is_some_and(|state| state.is_optional)
    }

    fn deadline(&self) -> Deadline {
        let window = self.current_state().and_then(|state| state.deadline.as_ref());
        window.map_or(Deadline::NONE, |window| {
            self.bounds(window).map_or_else(Deadline::failed, |(length, _)| length.into())
        })
    }

    fn cost(&self, function: Function) -> Cost {
        let own = self.current_state().into_iter().flat_map(|state| &state.costs);
        let priced = own.chain(&self.instance.program.costs).find(|(it, _)| *it == function);
        priced.map_or(Cost::FREE, |(_, window)| {
            self.bounds(window)
                .map_or_else(Cost::failed, |(least, most)| Cost::between(least, most))
        })
    }

    fn priority(&self) -> i64 {
        let marks = &self.instance.marks;
        self.current_state().map_or(marks.priority, |_| marks.states[self.state].0)
    }

    fn jitter(&self) -> Duration {
        self.current_state().map_or(Duration::ZERO, |_| self.instance.marks.states[self.state].1)
    }

    fn locks(&self) -> Vec<Text> {
        self.current_state().map_or_else(Vec::new, |state| state.locks.clone())
    }

    fn ceilings(&self) -> Vec<(Text, i64)> {
        let states = self.instance.program.states.iter().zip(&self.instance.marks.states);
        states
            .flat_map(|(state, marks)| state.locks.iter().map(|lock| (lock.clone(), marks.0)))
            .collect()
    }

    fn outline(&self) -> Outline {
        let Instance { program, parameters, delays, .. } = &*self.instance;
        let states = program.states.iter().map(|state| state.name.clone());
        let variables = program.variables.iter().map(|(name, _)| name.clone());
        // `more than 0 s` waits for the other steps of its instant, but not for the next instant.
        let no_time = [Some(Duration::ZERO.into()), Some(Delay::more_than(Duration::ZERO))];
        let fleeting = states.clone().zip(delays).filter(|(_, delay)| no_time.contains(delay));
        let kinds = Inferred::new(program, parameters);
        let mut outline = Outline::default();
        outline.fleeting = fleeting.map(|(name, _)| name).collect();
        outline.states = Some(states.collect());
        outline.analysis.held =
            variables.clone().zip(kinds.variables.iter().map(|it| it.samples())).collect();
        outline.variables = Some(variables.collect());
        outline.parameters = program.parameters.iter().cloned().zip(parameters.clone()).collect();
        let sent = kinds.outputs.iter().map(|kinds| kinds.samples());
        outline.analysis.sent = program.outputs.iter().cloned().zip(sent).collect();
        let relaying = program.outputs.iter().zip(&kinds.relaying).filter(|(_, is_so)| **is_so);
        outline.analysis.relaying = relaying.map(|(port, _)| port.clone()).collect();
        let own = program.states.iter().flat_map(|it| it.reactions.iter().chain(&it.confluent));
        let reactions = own.chain(&program.shared);
        let reading =
            reactions.clone().filter(|reaction| reaction.choice.iter().any(Rule::reads_message));
        outline.analysis.reading = reading.map(|reaction| reaction.port).collect();
        outline.analysis.constants = constants::sent(program, parameters);
        outline.analysis.has_rules = true;
        let rules = || reactions.clone().flat_map(|reaction| &reaction.choice);
        let sends = rules().flat_map(|it| &it.actions).any(|it| matches!(it, Action::Send { .. }));
        // A delay is worked out after the whole bag, so a `stay` later in it can still change one.
        let moves_delay = delays.iter().any(Option::is_none)
            && rules().any(|rule| rule.target.is_none() && !rule.actions.is_empty());
        let goes_first = program.confluent == Confluent::InternalFirst
            || program.states.iter().all(|state| state.timeout.is_none());
        let sees_ties = program.states.iter().any(|state| !state.confluent.is_empty());
        outline.analysis.splits_bags = goes_first && !sees_ties && !sends && !moves_delay;
        let approach = |state: &program::State| (state.name.clone(), state.name_on_the_way.clone());
        outline.analysis.approaches = program.states.iter().map(approach).collect();
        outline
    }
}

impl Clone for Machine {
    fn clone(&self) -> Self {
        Self {
            instance: self.instance.clone(),
            state: self.state,
            variables: self.variables.clone(),
            outbox: self.outbox.clone(),
            narrowed: self.narrowed.clone(),
        }
    }

    // The explorer restores parts at every branch, on all threads: cloning the `Arc` each time
    // would make the threads contend for its count.
    fn clone_from(&mut self, other: &Self) {
        if !Arc::ptr_eq(&self.instance, &other.instance) {
            *self = other.clone();
            return;
        }
        self.state = other.state;
        self.outbox.clone_from(&other.outbox);
        self.narrowed.clone_from(&other.narrowed);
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
            && self.outbox == other.outbox
            && self.narrowed == other.narrowed
    }
}

impl Eq for Machine {}

impl Hash for Machine {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.state.hash(hasher);
        Value::hash_slice(&self.variables, hasher);
        Hash::hash_slice(&self.narrowed, hasher);
    }
}
