//! The proof obligations of a model: one small generator for each family.

mod actions;
mod chances;
mod claims;
mod coupling;
mod cycle;
mod detours;
mod flow;
mod guards;
mod invariants;
mod lending;
mod liveness;
mod luck;
mod premises;
mod sequent;
mod service;
mod start;
mod statements;
mod step;
mod theories;
mod trace;
mod variants;
mod witnesses;

use std::fmt;
use std::sync::Arc;

use crate::logic::{Op, Term};
use crate::model::{Claim, Component, Event, Fact, Machine};
use crate::source::{Label, Span};

pub use lending::Lender;
pub use premises::premises;
pub use sequent::{Hypotheses, Lent, Sequent};

/// The last part of an obligation's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Wd,
    Thm,
    Inv,
    Fis,
    Grd,
    Mrg,
    Sim,
    Eql,
    Wwd,
    Wfis,
    Vwd,
    Fin,
    Nat,
    Var,
    /// NAT and VAR, where Rodin asks for none or for too little.
    Cnat,
    Cvar,
    /// An event that must converge, in a machine without a variant, never happens.
    Cnv,
    /// For `probabilistic` events: the bound is well-defined and finite, and the variant stays within it; some outcome lowers
    /// the variant, with a chance that stays away from 0, by its weight or by the number of outcomes.
    Bwd,
    Bfn,
    Bnd,
    Prv,
    Pmin,
    Finact,
    Init,
    Prb,
    Rate,
    Dlf,
    Cyc(u8),
    Req(u8),
    /// A premise of a liveness claim, and the claim itself.
    Liv(u8),
    Live,
    /// A premise of `improves … beside`.
    Cpl(u8),
    Qref,
    Prob,
    /// Of a theory: an operator is well-defined, ends, is associative or is commutative.
    OpWd,
    OpVar,
    OpAssoc,
    OpCommut,
    /// Likewise: an axiom or a theorem is well-defined, and a theorem follows.
    WdAxm,
    WdThm,
    SThm,
}

impl Kind {
    pub fn is_theorem(self) -> bool {
        matches!(self, Kind::Thm | Kind::SThm)
    }

    /// Whether other proofs may take for granted what it asks.
    pub fn is_relied_on(self) -> bool {
        self.is_theorem() || matches!(self, Kind::Wd | Kind::OpWd | Kind::OpVar | Kind::WdAxm | Kind::WdThm)
    }

    /// What an obligation of this kind asks of the text at its span.
    pub fn demand(self) -> &'static str {
        match self {
            Kind::Wd | Kind::Wwd | Kind::Vwd | Kind::Bwd | Kind::OpWd | Kind::WdAxm | Kind::WdThm => {
                "this must be well-defined"
            }
            Kind::Thm | Kind::SThm => "this must follow",
            Kind::OpVar => "each call of itself must lower this, and not below 0",
            Kind::OpAssoc | Kind::OpCommut => "the definition",
            Kind::Inv => "this must hold afterwards",
            Kind::Fis | Kind::Wfis => "some value must satisfy this",
            Kind::Grd => "this must follow from the concrete guards",
            Kind::Mrg => "its guards must imply those of one abstract event",
            Kind::Sim => "the concrete event must stay within this",
            Kind::Eql => "this must leave the value as it was",
            Kind::Fin | Kind::Bfn => "this must be finite",
            Kind::Bnd => "the variant must stay within this",
            Kind::Pmin => "the chance of progress must stay above some positive number",
            Kind::Finact => "the number of outcomes must stay below some bound",
            Kind::Nat | Kind::Cnat => "this must not be negative",
            Kind::Var | Kind::Cvar | Kind::Prv => "the variant",
            Kind::Cnv => "without a variant, this must never be enabled",
            Kind::Init => "the start of the machine must agree with this",
            Kind::Prb => "the weights must be positive and sum to 1",
            Kind::Rate => "every rate must be positive",
            Kind::Dlf
            | Kind::Cyc(_)
            | Kind::Req(_)
            | Kind::Liv(_)
            | Kind::Live
            | Kind::Cpl(_)
            | Kind::Qref
            | Kind::Prob => "claimed here",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Cyc(number) => write!(f, "CYC{number}"),
            Kind::Req(number) => write!(f, "REQ{number}"),
            Kind::Liv(number) => write!(f, "LIV{number}"),
            Kind::Cpl(number) => write!(f, "CPL{number}"),
            Kind::OpWd | Kind::OpVar | Kind::OpAssoc | Kind::OpCommut => {
                write!(f, "Op-{}", format!("{self:?}")[2..].to_uppercase())
            }
            Kind::WdAxm => f.write_str("WD-AXM"),
            Kind::WdThm => f.write_str("WD-THM"),
            Kind::SThm => f.write_str("S-THM"),
            other => f.write_str(&format!("{other:?}").to_uppercase()),
        }
    }
}

/// A sequent, with the places that it came from.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub component: Component,
    /// Rodin's name, such as `enter/inv2/INV`.
    pub name: String,
    pub kind: Kind,
    pub sequent: Sequent,
    /// What must hold: the invariant, guard, action or claim.
    pub span: Span,
    /// The other places involved, such as the actions that change an invariant's variables.
    pub related: Vec<Label>,
    /// What is wrong if it fails, in a modeller's words: "event `enter` may break `inv2`".
    pub failure: String,
    pub event: Option<Arc<Event>>,
    /// The formula that the goal is, or is an instance of. Their conjuncts correspond one to one.
    pub subject: Option<Arc<Fact>>,
    /// The claim that it comes from. LIVE, QREF and PROB are decided from this, and their goal is only a placeholder.
    pub claim: Option<Arc<Claim>>,
    /// What to try if it fails, whatever the counterexample.
    pub advice: Option<&'static str>,
}

impl Obligation {
    /// The component and the name, as `--only` and messages write them.
    pub fn full_name(&self) -> String {
        format!("{}/{}", self.component.name().text, self.name)
    }

    /// Whether its sequent says what it asks. LIVE, QREF and PROB speak of runs instead.
    pub fn has_sequent(&self) -> bool {
        !matches!(self.kind, Kind::Live | Kind::Qref | Kind::Prob)
    }

    /// Whether it may rest on other obligations, and so is decided after them.
    pub fn comes_last(&self) -> bool {
        self.kind == Kind::Live
            || self.kind == Kind::Qref && self.claim.as_ref().is_some_and(|own| own.coupling().is_some())
    }

    fn about(&mut self, subject: &Arc<Fact>) -> &mut Obligation {
        self.subject = Some(subject.clone());
        self
    }

    fn involving(&mut self, labels: impl IntoIterator<Item = Label>) -> &mut Obligation {
        self.related.extend(labels);
        self
    }
}

/// The obligations of a component, in order. One with an error has none.
///
/// With `deadlocks`, a top machine must be deadlock-free and a refinement must add no deadlock, claimed or not.
pub fn of_component(component: &Component, deadlocks: bool) -> Vec<Obligation> {
    let mut out = Generator { component, event: None, found: Vec::new() };
    match component {
        _ if component.is_faulty() => {}
        Component::Context(context) if context.theory.is_some() => {
            context
                .theory
                .iter()
                .filter(|theory| !theory.is_built_in)
                .for_each(|theory| theories::all(&mut out, context, theory));
            return out.found;
        }
        Component::Context(context) => {
            let axioms = component.contexts().iter().flat_map(|context| context.axioms.clone()).collect();
            statements::in_order(&mut out, &Hypotheses::new(axioms), context.axioms.len());
        }
        Component::Machine(machine) => of_machine(&mut out, machine, deadlocks),
    }
    let mut lender = Lender::new(&component.contexts());
    out.found.iter_mut().for_each(|obligation| lender.lend(&mut obligation.sequent));
    out.found
}

fn of_machine(out: &mut Generator, machine: &Machine, deadlocks: bool) {
    let assumptions = Hypotheses::new(machine.assumptions());
    statements::in_order(out, &assumptions, machine.invariants.len());
    statements::operational(out, machine, &assumptions);
    variants::definedness_and_finiteness(out, machine, &assumptions);
    luck::bounds(out, machine, &assumptions);
    start::as_written(out, machine, &assumptions);
    let shared = step::Shared::new(machine, assumptions);
    for event in &machine.events {
        out.event = Some(event.clone());
        let step = step::Step::new(&shared, event);
        guards::definedness_and_theorems(out, &step);
        witnesses::definedness_and_feasibility(out, &step);
        invariants::preservation(out, &step);
        guards::strengthening(out, &step);
        actions::definedness_and_feasibility(out, &step);
        chances::weights_and_rates(out, &step);
        actions::simulation(out, &step);
        actions::frame(out, &step);
        variants::decrease(out, &step);
    }
    out.event = None;
    claims::all(out, machine, &shared.assumptions, deadlocks);
}

/// Whether a goal holds by its types alone. Such a goal is never an obligation.
fn is_trivial(goal: Term) -> bool {
    match goal.view() {
        (Op::True, _) => true,
        (Op::In | Op::Subset, &[_, set]) => set.is_type(),
        _ => false,
    }
}

/// Collects the obligations of one component.
struct Generator<'a> {
    component: &'a Component,
    /// The event whose obligations are being made. Its name starts theirs.
    event: Option<Arc<Event>>,
    found: Vec<Obligation>,
}

impl Generator<'_> {
    /// Adds `[event/][label/]KIND`, unless its goal is trivial.
    fn add(
        &mut self,
        label: Option<&str>,
        kind: Kind,
        sequent: Sequent,
        span: Span,
        failure: String,
    ) -> Option<&mut Obligation> {
        (!is_trivial(sequent.goal)).then(|| self.push(label, kind, sequent, span, failure))
    }

    fn push(
        &mut self,
        label: Option<&str>,
        kind: Kind,
        sequent: Sequent,
        span: Span,
        failure: String,
    ) -> &mut Obligation {
        let event = self.event.as_ref().map(|event| event.name.text.as_str());
        let name = event.into_iter().chain(label).flat_map(|part| [part, "/"]).collect::<String>() + &kind.to_string();
        let (component, event) = (self.component.clone(), self.event.clone());
        let (related, index) = (Vec::new(), self.found.len());
        self.found.push(Obligation {
            component,
            name,
            kind,
            sequent,
            span,
            related,
            failure,
            event,
            subject: None,
            claim: None,
            advice: None,
        });
        &mut self.found[index]
    }
}
