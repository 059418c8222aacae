//! A part that is not `Clone`: a lock whose rule is a closure, with a counter of its own inside.

use ffdevs_engine::*;

struct Lock {
    /// Is told whether a knock came quickly, and says whether to open.
    rule: Box<dyn FnMut(bool) -> bool>,
    is_open: bool,
}

fn ports() -> Ports {
    Ports::new().input("knock")
}

impl Atomic for Lock {
    fn ports(&self) -> Ports {
        ports()
    }
    fn state(&self) -> State {
        State::new(if self.is_open { "open" } else { "locked" })
    }
    fn external(&mut self, _: Bag, context: &mut Context) -> Timer {
        // Where both answers are possible, the process forks in this comparison.
        self.is_open = (self.rule)(context.elapsed() < Duration::from_secs(2));
        Timer::Restart
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let lock = Component::from_factory(ports(), || {
        let mut quick_in_a_row = 0;
        let rule = move |is_quick| {
            quick_in_a_row = if is_quick { quick_in_a_row + 1 } else { 0 };
            quick_in_a_row >= 2
        };
        Lock { rule: Box::new(rule), is_open: false }
    });
    let model = Model::new("Lock", lock)?;
    let knock = |secs| Input::around(Time::from_secs(secs), Duration::from_millis(250), "knock");
    let scenario = Scenario::new([knock(5), knock(7), knock(9)]);

    let graph = explore(&model, &scenario)?;
    println!("{graph}");
    // It opens only if both gaps are short.
    assert_eq!(graph.count().exact(), Some(2));
    Ok(())
}
