//! Stepping through a machine by hand, and trace files.

mod command;
mod formulas;
mod prompt;
mod replay;
mod script;
mod session;
mod why;

use indexmap::IndexMap;

use self::script::{own, prob};
use crate::eval::Evaluator;
use crate::explore::{Step, System};
use crate::model::Machine;
use crate::modelcheck::{Instances, Limits, described, valuation};
use crate::verdict::Ending;

pub use command::COMMANDS;
pub use prompt::{Animation, Reply};
pub use replay::Replay;
pub use script::Script;
pub use session::{Health, Offer, Session, View};

/// The text of a trace file, ours or ProB's.
pub fn trace_file(
    machine: &Machine,
    system: &System,
    instance: &Evaluator,
    (steps, ending): (&[Step], Option<Ending>),
    is_for_prob: bool,
) -> String {
    let name = machine.name.text.as_str();
    if !is_for_prob {
        return own::write(name, &valuation(machine, instance), &described(system, steps, instance), ending);
    }
    let instances = Instances::new(machine, &IndexMap::new(), Limits::short().fuel);
    let instance = instances.unnamed(instance);
    let mut constants = valuation(machine, &instance);
    constants.retain(|name, _| instances.constants.iter().any(|constant| constant.to_string() == *name));
    let known = instances.known().universe;
    let sizes = instance.universe.carriers().filter(|(set, _)| known.size(*set).is_none());
    let sizes = Vec::from_iter(sizes.filter_map(|(set, size)| Some((set, size?))));
    prob::write(name, &sizes, &constants, &described(system, steps, &instance))
}
