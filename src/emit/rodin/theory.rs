//! A theory and a theory path, as the files of Rodin's Theory plug-in.

use std::fmt::Write;

use super::{Writer, qualified};
use crate::emit::formula::{Printer, Reader};
use crate::syntax::THEORY_PREFIX;
use crate::syntax::ast::{Datatype, Definition, Formula, Item, Name, Operator, Theory};

impl Writer<'_> {
    fn root(&mut self, tag: &str, owner: Name, configuration: &str, write: impl FnOnce(&mut Self)) {
        let _ = write!(self.out, "<{}", qualified(tag));
        self.attributes(owner, &[("configuration", &format!("{THEORY_PREFIX}{configuration}"))]);
        self.children(tag, write);
    }

    /// A holder for the project, with an element for each theory.
    fn references(&mut self, tag: &str, theories: &[Name], project: &str) {
        let (Some(first), holder) = (theories.first(), format!("{tag}Project")) else { return };
        self.open(&holder, *first, &[(&holder, &format!("/{project}"))]);
        self.children(&holder, |writer| {
            for name in theories {
                let reference = format!("/{project}/{0}.dtf|{THEORY_PREFIX}deployedTheoryRoot#{0}", name.text);
                writer.leaf(tag, *name, &[(tag, &reference)]);
            }
        });
    }

    pub(super) fn theory_path(&mut self, theories: &[Name], project: &str) {
        self.root(".theoryLanguageRoot", theories[0], "tul", |writer| {
            writer.references(".availableTheory", theories, project)
        });
    }

    /// Each run of axiomatic items is a block, in which Rodin reads the types first, then the operators, then the axioms.
    pub(super) fn theory(&mut self, theory: &Theory, project: &str) {
        self.root(".theoryRoot", theory.name, "thy", |writer| {
            writer.references(".importTheory", &theory.imports, project);
            writer.names(".typeParameter", "identifier", &theory.parameters);
            let (axiomatic, others): (Vec<&Item>, Vec<&Item>) =
                theory.items.iter().partition(|item| is_axiomatic(item));
            others.into_iter().for_each(|item| writer.item(item));
            let is_axiom = |item: &Item| matches!(item, Item::Statement(_));
            for (index, block) in axiomatic.chunk_by(|a, b| !is_axiom(a) || is_axiom(b)).enumerate() {
                writer.open(".axiomaticDefinitionsBlock", theory.name, &[("label", &format!("xdb{}", index + 1))]);
                writer.children(".axiomaticDefinitionsBlock", |writer| block.iter().for_each(|item| writer.item(item)));
            }
        });
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Set(name) => self.names(".axiomaticTypeDefinition", "identifier", &[*name]),
            Item::Datatype(datatype) => self.datatype(datatype),
            Item::Operator(operator) => self.operator(operator),
            Item::Statement(statement) => {
                let tag = if statement.theorem { ".theorem" } else { ".axiomaticDefinitionAxiom" };
                let (label, predicate) = (statement.label, self.text(&statement.formula));
                self.leaf(tag, label, &[("label", label.text.as_str()), ("predicate", &predicate)]);
            }
        }
    }

    fn text(&self, formula: &Formula) -> String {
        Printer::formula(self.sources, Reader::Rodin, formula)
    }

    fn arguments(&mut self, tag: &str, key: &str, arguments: &[(Name, Formula)]) {
        for (name, set) in arguments {
            self.leaf(tag, *name, &[("identifier", name.text.as_str()), (key, &self.text(set))]);
        }
    }

    fn datatype(&mut self, Datatype { name, parameters, constructors, .. }: &Datatype) {
        self.open(".datatypeDefinition", *name, &[("identifier", name.text.as_str())]);
        self.children(".datatypeDefinition", |writer| {
            writer.names(".typeArgument", ".givenType", parameters);
            for constructor in constructors {
                writer.open(
                    ".datatypeConstructor",
                    constructor.name,
                    &[("identifier", constructor.name.text.as_str())],
                );
                writer.children(".datatypeConstructor", |writer| {
                    writer.arguments(".constructorArgument", ".type", &constructor.arguments)
                });
            }
        });
    }

    fn operator(&mut self, operator: &Operator) {
        let (name, is_axiomatic) = (operator.signature.name, operator.definition == Definition::Axiomatic);
        let tag = if is_axiomatic { ".axiomaticOperatorDefinition" } else { ".newOperatorDefinition" };
        let [is_expression, associative, commutative] =
            [!operator.is_predicate, operator.is_associative, operator.is_commutative].map(|flag| flag.to_string());
        let mut attributes = vec![
            ("label", name.text.as_str()),
            (".formulaType", &is_expression),
            (".notationType", if operator.is_infix { "INFIX" } else { "PREFIX" }),
            (".associative", &associative),
            (".commutative", &commutative),
        ];
        let result = operator.result.as_ref().map_or(String::new(), |result| self.text(result));
        attributes.extend(is_axiomatic.then_some((".type", result.as_str())));
        self.open(tag, name, &attributes);
        self.children(tag, |writer| {
            writer.arguments(".operatorArgument", "expression", &operator.signature.arguments);
            for condition in &operator.conditions {
                writer.leaf(".operatorWDcondition", name, &[("predicate", &writer.text(condition))]);
            }
            match &operator.definition {
                Definition::Axiomatic => {}
                Definition::Value { value, .. } => {
                    writer.leaf(".directOperatorDefinition", name, &[(".formula", &writer.text(value))])
                }
                Definition::Cases(cases) => {
                    writer.open(
                        ".recursiveOperatorDefinition",
                        name,
                        &[(".inductiveArgument", cases[0].argument.text.as_str())],
                    );
                    writer.children(".recursiveOperatorDefinition", |writer| {
                        for case in cases {
                            let (pattern, value) = (writer.text(&case.pattern), writer.text(&case.value));
                            writer.leaf(
                                ".recursiveDefinitionCase",
                                name,
                                &[("expression", &pattern), (".formula", &value)],
                            );
                        }
                    });
                }
            }
        });
    }
}

fn is_axiomatic(item: &Item) -> bool {
    match item {
        Item::Set(_) => true,
        Item::Datatype(_) => false,
        Item::Operator(operator) => operator.definition == Definition::Axiomatic,
        Item::Statement(statement) => !statement.theorem,
    }
}
