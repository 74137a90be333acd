//! A theory as lines of text.

use super::{LINE_WIDTH, Writer, name};
use crate::emit::format::width;
use crate::emit::formula::Printer;
use crate::syntax::ast::{Datatype, Definition, Formula, Item, Name, Operator, Signature, Statement, Theory};
use crate::syntax::identifier;

impl Writer<'_> {
    pub(super) fn theory(&mut self, theory: &Theory) {
        self.header(0, &format!("theory {}", name(&theory.name)), theory.name, &[]);
        self.imports(&theory.imports);
        self.names(0, "parameters", &theory.parameters);
        let is_statement = |item: &Item| matches!(item, Item::Statement(_));
        for group in theory.items.chunk_by(|a, b| is_statement(a) && is_statement(b)) {
            self.line(0, "", &[]);
            match &group[0] {
                Item::Set(set) => self.names(0, "sets", &[*set]),
                Item::Datatype(datatype) => self.datatype(datatype),
                Item::Operator(operator) => self.operator(operator),
                Item::Statement(_) => {
                    let all = group
                        .iter()
                        .filter_map(|item| if let Item::Statement(one) = item { Some(one.clone()) } else { None });
                    let all = Vec::from_iter(all);
                    if all.iter().all(|one| one.theorem) {
                        self.statements(
                            0,
                            "theorems",
                            &Vec::from_iter(all.into_iter().map(|one| Statement { theorem: false, ..one })),
                        );
                    } else {
                        self.statements(0, "axioms", &all);
                    }
                }
            }
        }
        self.section(&theory.rules, |writer| {
            writer.comment(0, "Rodin's proof rules, which ebprove neither checks nor uses:")
        });
        theory.rules.iter().for_each(|(label, rule)| self.comment(0, &format!("{}: {rule}", label.text)));
    }

    fn signature(&self, Signature { name, arguments }: &Signature) -> String {
        let argument =
            |(name, set): &(Name, Formula)| format!("{} ∈ {}", identifier(name.text), Printer::set(self.sources, set));
        call(identifier(name.text), arguments.iter().map(argument))
    }

    fn datatype(&mut self, datatype: &Datatype) {
        let head = call(identifier(datatype.name.text), datatype.parameters.iter().map(|one| identifier(one.text)));
        let constructors = Vec::from_iter(datatype.constructors.iter().map(|one| self.signature(one)));
        let mut text = format!("datatype {head} is {}", constructors.join(" ∣ "));
        if width(&text) > LINE_WIDTH {
            text = format!("datatype {head}\n  is {}", constructors.join("\n   ∣ "));
        }
        self.header(0, &text, datatype.name, &[]);
    }

    fn operator(&mut self, operator: &Operator) {
        let flags = [
            (operator.is_infix, "infix "),
            (operator.is_associative, "associative "),
            (operator.is_commutative, "commutative "),
        ];
        let flags = String::from_iter(flags.into_iter().filter(|flag| flag.0).map(|flag| flag.1));
        let keyword = if operator.is_predicate { "predicate" } else { "operator" };
        let result = String::from_iter(operator.result.iter().map(|result| format!(" ∈ {}", self.formula(result))));
        self.header(
            0,
            &format!("{flags}{keyword} {}{result}", self.signature(&operator.signature)),
            operator.signature.name,
            &[],
        );
        operator.conditions.iter().for_each(|condition| self.clause("where", condition));
        match &operator.definition {
            Definition::Axiomatic => {}
            Definition::Value { value, measure } => {
                measure.iter().for_each(|measure| self.clause("decreasing", measure));
                self.clause("is", value);
            }
            Definition::Cases(cases) => {
                for case in cases {
                    self.clause(
                        &format!("case {} = {} is", identifier(case.argument.text), self.formula(&case.pattern)),
                        &case.value,
                    );
                }
            }
        }
    }

    fn clause(&mut self, head: &str, formula: &Formula) {
        let body = self.formula(formula).replace('\n', &format!("\n{}", " ".repeat(width(head) + 1)));
        self.line(1, &format!("{head} {body}"), &[formula.span]);
    }
}

fn call(name: String, operands: impl Iterator<Item = String>) -> String {
    let list = Vec::from_iter(operands).join(", ");
    if list.is_empty() { name } else { format!("{name}({list})") }
}
