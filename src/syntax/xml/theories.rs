//! The files of Rodin's Theory plug-in: a theory's source, its deployed copy, and a project's theory path.

use roxmltree::Node;

use super::{THEORY_PREFIX, XmlReader, attribute, value};
use crate::logic::Symbol;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Case, Datatype, Definition, Formula, Item, Name, Operator, Signature, Statement, Theory};

/// The name of an element of the plug-in, as a source has it. A deployed copy writes `scTheorem` for `theorem`.
pub(super) fn tag(node: Node) -> Option<String> {
    let name = node.tag_name().name().strip_prefix(THEORY_PREFIX)?;
    Some(match name.strip_prefix("sc").and_then(|rest| rest.split_at_checked(1)) {
        Some((first, rest)) => first.to_lowercase() + rest,
        None => name.to_owned(),
    })
}

fn children<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Vec<Node<'a, 'i>> {
    node.children().filter(|child| is_among(name, *child)).collect()
}

fn is_deployed(node: Node) -> bool {
    node.ancestors().any(|above| is_among("deployedTheoryRoot", above))
}

/// Whether it is an element with one of some names, which have spaces between them.
fn is_among(names: &str, node: Node) -> bool {
    tag(node).is_some_and(|own| names.split(' ').any(|name| name == own))
}

/// The attributes that hold formulas.
const FORMULAS: [&str; 3] = ["predicate", "expression", "formula"];

/// The elements that may hold formulas, each with the one that it must stand in.
const PLACES: &[(&str, &str)] = &[
    ("datatypeDefinition newOperatorDefinition axiomaticDefinitionsBlock theorem", "theoryRoot deployedTheoryRoot"),
    ("typeArgument datatypeConstructor", "datatypeDefinition"),
    ("constructorArgument", "datatypeConstructor"),
    ("operatorArgument operatorWDcondition", "newOperatorDefinition axiomaticOperatorDefinition"),
    ("directOperatorDefinition recursiveOperatorDefinition", "newOperatorDefinition"),
    ("recursiveDefinitionCase", "recursiveOperatorDefinition"),
    ("axiomaticOperatorDefinition axiomaticDefinitionAxiom", "axiomaticDefinitionsBlock"),
];

impl XmlReader<'_> {
    /// Rodin checks the kinds of item in this order, whatever the file's.
    pub(super) fn theory(&mut self, root: Node, name: &str) -> Theory {
        let mut theory = Theory::new(self.title(root, "theory", name), Span::new(self.file, root.range()));
        root.descendants().skip(1).for_each(|node| self.refuse_misplaced(node));
        theory.imports = self.references(root);
        theory.parameters = self.identifiers(root, "typeParameter", "type parameter");
        theory.items.extend(children(root, "datatypeDefinition").into_iter().filter_map(|node| self.datatype(node)));
        theory.items.extend(children(root, "newOperatorDefinition").into_iter().filter_map(|node| self.operator(node)));
        for block in children(root, "axiomaticDefinitionsBlock") {
            theory.items.extend(self.identifiers(block, "axiomaticTypeDefinition", "type").into_iter().map(Item::Set));
            let operators = children(block, "axiomaticOperatorDefinition").into_iter();
            theory.items.extend(operators.filter_map(|node| self.operator(node)));
            let axioms = children(block, "axiomaticDefinitionAxiom").into_iter();
            theory.items.extend(axioms.filter_map(|node| self.statement(node, "axiom")).map(Item::Statement));
        }
        // A deployed copy repeats each axiom as a theorem, and each definition as a rule.
        let is_repeat = |node: Node, key: &str| is_deployed(node) && value(node, key) == Some("true");
        let axioms = Vec::from_iter(root.descendants().filter(|node| is_among("axiomaticDefinitionAxiom", *node)));
        let is_axiom = |node: Node| axioms.iter().any(|axiom| value(*axiom, "predicate") == value(node, "predicate"));
        for node in
            children(root, "theorem").into_iter().filter(|node| !(is_repeat(*node, "generated") && is_axiom(*node)))
        {
            theory
                .items
                .extend(self.statement(node, "theorem").map(|own| Item::Statement(Statement { theorem: true, ..own })));
        }
        let blocks = children(root, "proofRulesBlock").into_iter();
        let rules =
            blocks.flat_map(|block| [children(block, "rewriteRule"), children(block, "inferenceRule")].concat());
        for rule in rules.filter(|rule| !is_repeat(*rule, "definitional")) {
            theory.rules.extend(self.name(rule, "label", "rule").map(|label| (label, in_words(rule))));
        }
        theory
    }

    /// An element that is passed over must hold no formula and be no part of a datatype, since these are meant to count.
    pub(super) fn refuse_misplaced(&mut self, node: Node) {
        let Some(name) = tag(node) else { return self.refuse_formula(node) };
        let stands_in = |holders: &str| node.parent().is_some_and(|above| is_among(holders, above));
        let has = |key: &&str| attribute(node, key).is_some();
        let is_lost = match PLACES.iter().find(|(names, _)| is_among(names, node)) {
            Some((_, holders)) => {
                let is_operator = is_among("newOperatorDefinition axiomaticOperatorDefinition", node);
                !stands_in(holders) || (is_operator && !is_deployed(node) && FORMULAS.iter().any(has))
            }
            None if node.ancestors().any(|above| is_among("proofRulesBlock", above)) => false,
            None => FORMULAS.iter().any(has) || stands_in("datatypeDefinition datatypeConstructor"),
        };
        if is_lost {
            let message = format!("an element `{name}` cannot stand here in this form, and what it says would be lost");
            self.diagnostics.push(Diagnostic::error("bad-xml", self.start_of(node), message));
        }
    }

    /// The theories that a file names, as in `/Project/Name.dtf|org.eventb.theory.core.deployedTheoryRoot#Name`.
    pub(super) fn references(&mut self, root: Node) -> Vec<Name> {
        let mut found = Vec::new();
        for node in root.descendants() {
            let key = match tag(node).as_deref() {
                Some("importTheory") => "importTheory",
                Some("availableTheory") => "availableTheory",
                Some("useTheory") => "scTarget",
                _ => continue,
            };
            let Some((text, span)) = self.text(node, key, "import") else { continue };
            let path = text.split('|').next().and_then(|path| path.trim().strip_prefix('/')?.strip_suffix(".dtf"));
            let is_meant = |(_, name): &(&str, &str)| text.rsplit_once('#').is_none_or(|(_, own)| own.trim() == *name);
            match path.and_then(|path| path.split_once('/')).filter(is_meant) {
                Some((project, name)) => {
                    found.push(Name { text: Symbol::new(name), span });
                    self.document.homes.push((span, Symbol::new(project)));
                }
                None => {
                    self.diagnostics.push(Diagnostic::error("bad-xml", span, "this does not name a deployed theory"))
                }
            }
        }
        found
    }

    fn identifier(&mut self, node: Node, what: &str) -> Option<Name> {
        self.name(node, if is_deployed(node) { "name" } else { "identifier" }, what)
    }

    fn identifiers(&mut self, parent: Node, tag: &str, what: &str) -> Vec<Name> {
        children(parent, tag).into_iter().filter_map(|node| self.identifier(node, what)).collect()
    }

    fn formula(&mut self, node: Node, key: &str, what: &str) -> Option<Formula> {
        let (text, span) = self.text(node, key, what)?;
        Some(self.reader(span).lone_formula(text))
    }

    /// The children with a tag, each as a name and the set under a key.
    fn arguments(&mut self, parent: Node, tag: &str, key: &str) -> Option<Vec<(Name, Formula)>> {
        let argument = |node: Node| {
            let name = self.identifier(node, "argument")?;
            Some((name, self.formula(node, key, &format!("argument {}", name.text))?))
        };
        children(parent, tag).into_iter().map(argument).collect()
    }

    fn datatype(&mut self, node: Node) -> Option<Item> {
        let name = self.identifier(node, "datatype")?;
        self.within = format!("datatype {}, ", name.text);
        let parameter = |node: Node| self.name(node, "givenType", "parameter");
        let parameters = children(node, "typeArgument").into_iter().filter_map(parameter).collect();
        let constructor = |node: Node| {
            let name = self.identifier(node, "constructor")?;
            Some(Signature { name, arguments: self.arguments(node, "constructorArgument", "type")? })
        };
        let constructors = children(node, "datatypeConstructor").into_iter().filter_map(constructor).collect();
        self.within.clear();
        Some(Item::Datatype(Datatype { name, span: Span::new(self.file, node.range()), parameters, constructors }))
    }

    fn operator(&mut self, node: Node) -> Option<Item> {
        let name = self.name(node, "label", "operator")?;
        self.within = format!("operator {}, ", name.text);
        let operator = self.declaration(node, Name { text: Symbol::new(name.text.as_str().trim()), ..name });
        self.within.clear();
        operator.map(|operator| Item::Operator(Box::new(operator)))
    }

    /// A deployed operator has only types for its arguments, and its whole condition in one predicate.
    fn declaration(&mut self, node: Node, name: Name) -> Option<Operator> {
        let arguments =
            self.arguments(node, "operatorArgument", if is_deployed(node) { "type" } else { "expression" })?;
        let holders = is_deployed(node).then_some(node).into_iter().chain(children(node, "operatorWDcondition"));
        let conditions = holders.filter_map(|holder| self.formula(holder, "predicate", "condition")).collect();
        let is_predicate = self.choice(node, "formulaType", &[("true", false), ("false", true)]);
        let is_axiomatic = is_among("axiomaticOperatorDefinition", node);
        let mut flag = |key: &str| self.choice(node, key, &[("false", false), ("true", true)]);
        Some(Operator {
            signature: Signature { name, arguments },
            is_associative: flag("associative"),
            is_commutative: flag("commutative"),
            is_infix: self.choice(node, "notationType", &[("PREFIX", false), ("INFIX", true)]),
            span: Span::new(self.file, node.range()),
            is_predicate,
            result: if is_axiomatic && !is_predicate { Some(self.formula(node, "type", "result")?) } else { None },
            conditions,
            definition: if is_axiomatic { Definition::Axiomatic } else { self.definition(node, name)? },
        })
    }

    fn definition(&mut self, node: Node, name: Name) -> Option<Definition> {
        match (&children(node, "directOperatorDefinition")[..], &children(node, "recursiveOperatorDefinition")[..]) {
            (&[direct], []) => {
                Some(Definition::Value { value: self.formula(direct, "formula", "definition")?, measure: None })
            }
            ([], &[recursive]) => {
                let argument = self.name(recursive, "inductiveArgument", "definition")?;
                let case = |node: Node| {
                    let pattern = self.formula(node, "expression", "case")?;
                    Some(Case { argument, pattern, value: self.formula(node, "formula", "case")? })
                };
                children(recursive, "recursiveDefinitionCase")
                    .into_iter()
                    .map(case)
                    .collect::<Option<_>>()
                    .map(Definition::Cases)
            }
            _ => {
                let message = format!("`{}` must have exactly one definition", name.text);
                self.diagnostics.push(Diagnostic::error("bad-operator", name.span, message));
                None
            }
        }
    }
}

/// A proof rule as a reader would say it.
fn in_words(rule: Node) -> String {
    let text =
        |node: Node, key: &str| Vec::from_iter(value(node, key).unwrap_or_default().split_whitespace()).join(" ");
    let all =
        |name: &str| Vec::from_iter(children(rule, name).into_iter().map(|node| text(node, "predicate"))).join(", ");
    let side = |node: Node| format!("{} where {}", text(node, "formula"), text(node, "predicate"));
    match tag(rule).as_deref() {
        Some("rewriteRule") => {
            let sides = Vec::from_iter(children(rule, "rewriteRuleRHS").into_iter().map(side));
            format!("{} becomes {}", text(rule, "formula"), sides.join(", or "))
        }
        _ => format!("{} ⊢ {}", all("given"), all("infer")).trim().to_owned(),
    }
}
