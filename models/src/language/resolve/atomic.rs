//! Checks an atomic model, and turns it into a program.

use ffdevs_engine::Confluent;
use ffdevs_engine::real_time::Function;
use ffdevs_logs::internal::{Diagnostic, DiagnosticInternals, quoted};

use super::expression::{ElapsedUse, Resolver, Site};
use super::refuse_taken;
use crate::language::program::{
    Action, Choice, Costs, Formula, Interface, Known, Names, Program, Reaction, Rule, Scope, State,
    Timeout, Window,
};
use crate::language::syntax::{self, Name, Source, Target};

pub(super) fn program(
    source: &Source,
    own: &Interface<'_>,
    atomic: &syntax::Atomic<'_>,
) -> Result<Program, Diagnostic> {
    if atomic.states.is_empty() {
        let error = source.error(own.name.span, format!("{} has no state", quoted(own.name.text)));
        return Err(error.help("add one, such as `state idle {}`: the model starts in the first"));
    }
    let checker = Checker {
        source,
        own,
        variables: Names::new(source, "variable", atomic.variables.iter().map(|it| it.name))?,
        states: Names::new(source, "state", atomic.states.iter().map(|it| it.name))?,
        confluent: atomic.confluent.unwrap_or_default(),
        elapsed: ElapsedUse::default(),
    };
    let mut variables = Vec::new();
    for (place, variable) in atomic.variables.iter().enumerate() {
        checker.refuse_taken("variable", variable.name)?;
        let (first, _) = checker.resolver(Site::FirstValue(place)).formula(&variable.value)?;
        variables.push((variable.name.text.into(), first));
    }
    let initial_elapsed = atomic.initial_elapsed.as_ref().map(|written| {
        let resolver = checker.resolver(Site::FirstValue(variables.len()));
        let (formula, kinds) = resolver.formula(written)?;
        resolver.require_duration("time elapsed", kinds, written).map(|()| formula)
    });
    let initial_elapsed = initial_elapsed.transpose()?;
    let costs = checker.costs(&atomic.costs)?;
    let (shared, all_read_elapsed) = checker.reactions(&atomic.reactions)?;
    let states = atomic.states.iter().map(|state| checker.state(state, all_read_elapsed));
    let states = states.collect::<Result<_, _>>()?;
    Ok(Program {
        file: source.name.as_str().into(),
        ports: own.ports(),
        parameters: own.parameters.iter().map(Into::into).collect(),
        outputs: own.outputs.iter().map(Into::into).collect(),
        confluent: checker.confluent,
        initial_elapsed,
        library: None,
        variables,
        states,
        shared,
        computes_with_time: checker.elapsed.as_number.get(),
        costs,
        priority: checker.fixed(atomic.priority.as_ref())?,
    })
}

struct Checker<'a> {
    source: &'a Source,
    own: &'a Interface<'a>,
    variables: Names<'a>,
    states: Names<'a>,
    confluent: Confluent,
    elapsed: ElapsedUse,
}

impl Checker<'_> {
    fn resolver<'a>(&'a self, site: Site<'a>) -> Resolver<'a> {
        Resolver { source: self.source, own: self.own, variables: Some(&self.variables), site }
    }

    fn find(&self, names: &Names<'_>, name: Name<'_>) -> Result<usize, Diagnostic> {
        names.find(self.source, self.own.name.text, name)
    }

    /// Refuses a name that already stands for another value.
    fn refuse_taken(&self, noun: &str, name: Name<'_>) -> Result<(), Diagnostic> {
        let is_other = |place: &usize| self.variables.at(*place).span.start != name.span.start;
        let variable = self.variables.place(name.text).filter(is_other).map(|_| "variable");
        let parameter = self.own.parameters.place(name.text).map(|_| "parameter");
        refuse_taken(self.source, noun, name, parameter.or(variable))
    }

    fn costs(&self, costs: &[syntax::Cost<'_>]) -> Result<Costs, Diagnostic> {
        Names::new(self.source, "cost of", costs.iter().map(|cost| cost.task))?;
        let function = |name: &str| Function::named(name).expect("the parser knows the same names");
        let priced = |cost: &syntax::Cost<'_>| {
            Ok((function(cost.task.text), self.window("cost", &cost.window)?))
        };
        costs.iter().map(priced).collect()
    }

    /// A priority or a jitter. Its value is checked for each part.
    fn fixed(
        &self,
        written: Option<&syntax::Expression<'_>>,
    ) -> Result<Option<Formula>, Diagnostic> {
        written.map(|written| Ok(self.resolver(Site::Fixed).formula(written)?.0)).transpose()
    }

    /// Refuses a jitter or a lock that could mean nothing in its state.
    fn check_output_task(&self, state: &syntax::State<'_>) -> Result<(), Diagnostic> {
        Names::new(self.source, "lock", state.locks.iter().copied())?;
        let jitter = state.jitter.as_ref().map(|it| it.span);
        match (&state.timeout, jitter.or(state.locks.first().map(|it| it.span))) {
            (None, Some(span)) => {
                let cause = format!("the state {} has no `after`", quoted(state.name.text));
                let help = "`jitter` and `holds` are about the task that its timer releases";
                Err(self.source.error(span, cause).help(help))
            }
            (Some(timeout), Some(span)) if jitter.is_some() && timeout.window.longest.is_some() => {
                let error = self.source.error(span, "a state with `jitter` needs an exact `after`");
                Err(error
                    .help("give the period in `after`, and how late the task may be in `jitter`"))
            }
            _ => Ok(()),
        }
    }

    fn window(
        &self,
        noun: &'static str,
        window: &syntax::Window<'_>,
    ) -> Result<Window, Diagnostic> {
        let resolver = self.resolver(Site::Body(&self.elapsed));
        let end = |written| {
            let (formula, kinds) = resolver.formula(written)?;
            resolver.require_duration(noun, kinds, written).map(|()| formula)
        };
        let window = Window {
            noun,
            shortest: end(&window.shortest)?,
            longest: window.longest.as_ref().map(end).transpose()?,
            spread: window.spread,
            span: window.span,
        };
        Scope::default().check(self.source, &window, Known::AsWritten, String::new)?;
        Ok(window)
    }

    fn state(
        &self,
        state: &syntax::State<'_>,
        all_read_elapsed: bool,
    ) -> Result<State, Diagnostic> {
        let timeout = state.timeout.as_ref().map(|timeout| self.timeout(timeout)).transpose()?;
        let (reactions, reads_elapsed) = self.reactions(&state.reactions)?;
        let (confluent, confluent_reads_elapsed) = self.confluent_rules(state)?;
        self.check_output_task(state)?;
        Ok(State {
            name: state.name.text.into(),
            name_on_the_way: format!("to {}", state.name.text).into(),
            timeout,
            reactions,
            confluent,
            reads_elapsed: reads_elapsed || confluent_reads_elapsed || all_read_elapsed,
            is_optional: state.is_optional,
            costs: self.costs(&state.costs)?,
            deadline: state.deadline.as_ref().map(|it| self.window("deadline", it)).transpose()?,
            priority: self.fixed(state.priority.as_ref())?,
            jitter: self.fixed(state.jitter.as_ref())?,
            locks: state.locks.iter().map(|lock| lock.text.into()).collect(),
            span: state.name.span,
        })
    }

    /// Checks a state's `confluent on` rules, and also says whether any of them reads `elapsed`.
    fn confluent_rules(
        &self,
        state: &syntax::State<'_>,
    ) -> Result<(Vec<Reaction>, bool), Diagnostic> {
        if let Some(first) = state.confluent.first().filter(|_| state.timeout.is_none()) {
            let cause = format!("the state {} has no `after`", quoted(state.name.text));
            let help = "`confluent on` is for a message that comes just as the timer is due";
            return Err(self.source.error(first.port.span, cause).help(help));
        }
        for rule in state.confluent.iter().flat_map(|reaction| &reaction.choice) {
            if let Target::Stay(span) = rule.target {
                let error = self.source.error(span, "the timer has run out, and cannot `stay`");
                return Err(error.help("enter a state with `->`, which may be this one"));
            }
        }
        self.reactions(&state.confluent)
    }

    /// Checks some reactions, and also says whether any of them reads `elapsed`.
    fn reactions(
        &self,
        written: &[syntax::Reaction<'_>],
    ) -> Result<(Vec<Reaction>, bool), Diagnostic> {
        let mut reactions = Vec::new();
        for syntax::Reaction { port, message, choice } in written {
            let port = self.find(&self.own.inputs, *port)?;
            Names::new(self.source, "message", message.iter().copied())?;
            message.iter().try_for_each(|name| self.refuse_taken("message", *name))?;
            let site = Site::Reaction { message, elapsed: &self.elapsed };
            reactions.push(Reaction { port, choice: self.choice(choice, site)? });
        }
        Ok((reactions, self.elapsed.is_read.take()))
    }

    fn timeout(&self, timeout: &syntax::Timeout<'_>) -> Result<Timeout, Diagnostic> {
        let window = self.window("delay", &timeout.window)?;
        let choices =
            timeout.choices.iter().map(|choice| self.choice(choice, Site::Body(&self.elapsed)));
        let choices = choices.collect::<Result<Vec<_>, _>>()?;
        let last = choices.last().into_iter().flatten();
        let guards = last.map(|rule| rule.guard.as_ref()).collect::<Option<Vec<_>>>();
        if let Some([.., guard]) = guards.as_deref() {
            let cause = "the last rule of an `after` cannot have a guard";
            let help = "say what happens otherwise, with `else -> …`";
            return Err(self.source.error(guard.span, cause).help(help));
        }
        // The engine repeats the output's free choice in the transition by its index, so both must
        // choose among the same rules.
        let guard = choices.iter().flatten().find_map(|rule| rule.guard.as_ref());
        if let Some(guard) = guard.filter(|_| self.confluent == Confluent::ExternalFirst)
            && choices.iter().any(|choice| choice.len() > 1)
        {
            let cause = "under `external_first`, an `after` with a free choice can have no guard";
            let help = "a message could change the guard between sending and the transition";
            return Err(self.source.error(guard.span, cause).help(help));
        }
        Ok(Timeout { window, yields: timeout.yields, choices })
    }

    fn choice(&self, rules: &[syntax::Rule<'_>], site: Site<'_>) -> Result<Choice, Diagnostic> {
        rules.iter().map(|rule| self.rule(rule, site)).collect()
    }

    fn rule(&self, rule: &syntax::Rule<'_>, site: Site<'_>) -> Result<Rule, Diagnostic> {
        let guard =
            rule.guard.as_ref().map(|guard| self.resolver(site).guard(guard)).transpose()?;
        let target = match (&rule.target, site) {
            (Target::Enter(state), _) => Some(self.find(&self.states, *state)?),
            (Target::Stay(_), Site::Reaction { .. }) => None,
            (Target::Stay(span), _) => {
                let error = self.source.error(*span, "`stay` is for reactions only");
                return Err(error.help("a timeout enters a state with `->`, which may be its own"));
            }
        };
        let actions = rule.actions.iter().map(|action| self.action(action, site, target));
        Ok(Rule { guard, target, actions: actions.collect::<Result<_, _>>()?, span: rule.span })
    }

    fn action(
        &self,
        action: &syntax::Action<'_>,
        site: Site<'_>,
        target: Option<usize>,
    ) -> Result<Action, Diagnostic> {
        let resolve = |value| self.resolver(site).formula(value).map(|(it, _)| it.expression);
        let (port, value, announced) = match action {
            syntax::Action::Assign(name, value) => {
                let variable = self.assigned(*name, site)?;
                return Ok(Action::Assign { variable, value: resolve(value)? });
            }
            syntax::Action::Send { port, value, announced } => (*port, value, *announced),
        };
        let refuse = |cause, help| Err(self.source.error(port.span, cause).help(help));
        match site {
            Site::Reaction { .. } if !announced => refuse(
                "a reaction cannot send: only a timeout can",
                "write `send port ! value` to send in the next step, through a state of no duration",
            ),
            Site::Reaction { .. } if target.is_none() => refuse(
                "`send` passes through a state of no duration, so the timer cannot `stay`",
                "enter a state with `->`, or let another part send the answer",
            ),
            Site::Reaction { .. } if self.confluent == Confluent::ExternalFirst => refuse(
                "under `external_first`, a message at a timeout would lose what `send` sends",
                "choose another `confluent` kind, or write out the state that sends",
            ),
            _ => Ok(Action::Send {
                port: self.find(&self.own.outputs, port)?,
                value: resolve(value)?,
            }),
        }
    }

    fn assigned(&self, name: Name<'_>, site: Site<'_>) -> Result<usize, Diagnostic> {
        let is_message = matches!(site, Site::Reaction { message, .. } if message.iter().any(|it| it.text == name.text));
        let (noun, help) = match self.variables.place(name.text) {
            Some(variable) => return Ok(variable),
            None if is_message => {
                ("a message", "keep its value in a variable, declared with `var`")
            }
            None if self.own.parameters.place(name.text).is_some() => {
                ("a parameter", "declare a variable that starts at its value, with `var`")
            }
            None if self.own.outputs.place(name.text).is_some() => {
                ("an output port", "send from it with `!`")
            }
            None => return self.find(&self.variables, name),
        };
        let cause = format!("{} is {noun}, and only a variable can be assigned", quoted(name.text));
        Err(self.source.error(name.span, cause).help(help))
    }
}

#[cfg(test)]
mod tests {
    use crate::language::parse::File;
    use crate::language::program::Body;
    use crate::language::resolve;

    #[test]
    fn only_a_state_whose_reactions_use_elapsed_reads_it() {
        let text = "atomic A { in x var late = false
            state guard { on x if late or elapsed > 1 s stay  on x stay }
            state plain { after 1 s -> guard  on x if late -> action }
            state action { on x stay { late = 1 s < elapsed } } }";
        let files = File::of_text("m.devs", text).unwrap();
        let definitions = resolve::definitions(&files).unwrap();
        let Body::Atomic(program) = &definitions[0].body else { panic!("it is atomic") };
        let reads: Vec<_> = program.states.iter().map(|state| state.reads_elapsed).collect();
        assert_eq!(reads, [true, false, true]);
    }
}
