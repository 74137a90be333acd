//! The obligations with their sequents, undecided.

use std::cell::RefCell;
use std::io::{self, Write};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Serialize, Serializer};

use super::json::{Identity, write_document};
use super::{Format, Style, human, printable, short};
use crate::logic::{self, Op, Term};
use crate::obligations::Obligation;
use crate::verdict::Summary;
use crate::verify::Run;

pub fn write_sequents(run: &Run, style: Style, out: &mut dyn Write) -> io::Result<()> {
    let obligations = &run.obligations[..];
    match style.format {
        Format::Json => {
            let summary = Summary { total: obligations.len(), ..Summary::default() };
            write_document(run, Listing { run, obligations, printed: RefCell::default() }, summary, out)
        }
        Format::Short => {
            short::write_diagnostics(run, out)?;
            let line = |obligation: &Obligation| format!("{} ⊢ {}", obligation.full_name(), obligation.sequent.goal);
            obligations
                .iter()
                .try_for_each(|one| short::write_line(&run.project.sources, Some(one.span), "note", &line(one), out))
        }
        _ => {
            human::write_diagnostics(run, style.color, out)?;
            obligations.iter().try_for_each(|obligation| write_sequent(run, obligation, out))?;
            if !run.has_errors() {
                writeln!(out, "{} obligation{}", obligations.len(), if obligations.len() == 1 { "" } else { "s" })?;
            }
            human::write_error_count(run, style.color, out)
        }
    }
}

fn write_sequent(run: &Run, obligation: &Obligation, out: &mut dyn Write) -> io::Result<()> {
    let at = run.project.sources.locate(obligation.span);
    writeln!(out, "{}", printable(&format!("{}  {}:{}:{}", obligation.full_name(), at.file, at.line, at.column)))?;
    for fact in obligation.sequent.hypotheses.iter() {
        writeln!(out, "    {}: {}", printable(fact.label.text.as_str()), fact.term)?;
    }
    writeln!(out, "  ⊢ {}\n", obligation.sequent.goal)
}

/// Written one obligation at a time, since the whole can be far larger than the model.
struct Listing<'a> {
    run: &'a Run,
    obligations: &'a [Obligation],
    printed: RefCell<FxHashMap<Term, Printed>>,
}

/// A formula's text and identifiers, worked out once for all the sequents that it is in.
struct Printed {
    text: String,
    identifiers: Vec<Term>,
}

#[derive(Serialize)]
struct Listed<'a> {
    #[serde(flatten)]
    identity: Identity<'a>,
    identifiers: IndexMap<&'a str, String>,
    hypotheses: Vec<&'a str>,
    goal: &'a str,
}

impl Serialize for Listing<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeSeq;
        let mut list = serializer.serialize_seq(Some(self.obligations.len()))?;
        let mut printed = self.printed.borrow_mut();
        for obligation in self.obligations {
            let (hypotheses, goal) = (obligation.sequent.hypotheses.terms(), obligation.sequent.goal);
            for term in hypotheses.iter().chain([&goal]) {
                printed.entry(*term).or_insert_with(|| {
                    let carriers = term.carriers().into_iter().map(|name| Term::new(Op::Carrier(name), []));
                    Printed {
                        text: term.print(logic::Style::Rodin),
                        identifiers: carriers.chain(term.free().iter().copied()).collect(),
                    }
                });
            }
            let all = hypotheses.iter().chain([&goal]).flat_map(|term| &printed[term].identifiers);
            let distinct: indexmap::IndexSet<&Term, FxBuildHasher> = all.collect();
            list.serialize_element(&Listed {
                identity: Identity::new(&self.run.project.sources, obligation),
                identifiers: distinct.iter().map(|name| (name.op().readable(), name.ty().to_string())).collect(),
                hypotheses: hypotheses.iter().map(|term| printed[term].text.as_str()).collect(),
                goal: &printed[&goal].text,
            })?;
        }
        list.end()
    }
}
