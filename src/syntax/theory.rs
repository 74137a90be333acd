//! Theories from text.

use pest::iterators::Pair;

use super::ast::{Case, Damage, Datatype, Definition, Formula, FormulaKind, Item, Name, Operator, Signature, Theory};
use super::formula::{Parsed, refuse};
use super::pairs::symbols;
use super::{Reader, Rule, child, children};
use crate::logic::Op;
use crate::source::Span;

impl Reader<'_> {
    pub(super) fn theory(&mut self, pair: &Pair<Rule>, span: Span, damage: Damage) -> Theory {
        let mut theory = Theory { damage, ..Theory::new(self.title(pair), span) };
        let vocabulary = &self.vocabulary.opened();
        let mut reader = Reader { vocabulary, diagnostics: self.diagnostics, ..*self };
        for clause in pair.clone().into_inner() {
            reader.theory_clause(&clause, &mut theory);
        }
        theory
    }

    fn theory_clause(&mut self, clause: &Pair<Rule>, theory: &mut Theory) {
        match clause.as_rule() {
            Rule::imports => theory.imports.extend(self.targets(clause)),
            Rule::type_parameters => theory.parameters.extend(self.declared(clause)),
            Rule::theory_sets => theory.items.extend(self.declared(clause).into_iter().map(Item::Set)),
            Rule::datatype => match self.datatype(clause) {
                Ok(datatype) => theory.items.push(Item::Datatype(datatype)),
                Err(error) => {
                    self.diagnostics.push(*error);
                    theory.damage.lost.extend(symbols(clause.as_str()));
                }
            },
            Rule::operator => theory.items.push(Item::Operator(Box::new(self.operator(clause)))),
            Rule::theory_axioms | Rule::theory_theorems | Rule::axioms_alone => {
                theory.items.extend(self.statements(clause).into_iter().map(Item::Statement));
            }
            _ => {}
        }
    }

    fn datatype(&mut self, pair: &Pair<Rule>) -> Parsed<Datatype> {
        let name = self.name(&child(pair, Rule::identifier).unwrap_or_else(|| pair.clone()));
        let parameter = |formula: &Formula| match formula.as_name() {
            Some(name) => Ok(name),
            None => refuse("syntax", formula.span, "expected one of the theory's `parameters`"),
        };
        let parameters = self.operands(pair)?.iter().map(parameter).collect::<Parsed<_>>()?;
        let Some(meaning) = child(pair, Rule::meaning) else {
            return refuse("syntax", self.extent(pair), "expected `is` and the constructors after this");
        };
        let constructor = |formula: &Formula| match formula.as_call() {
            Some((name, fields)) => Ok(Signature { name, arguments: arguments(fields)? }),
            None => refuse("syntax", formula.span, "expected a constructor: `name`, or `name(field ∈ TYPE, …)`"),
        };
        let list = self.whole(&meaning)?;
        let constructors = self.alternatives(list)?.iter().map(constructor).collect::<Parsed<_>>()?;
        Ok(Datatype { name, span: self.extent(pair), parameters, constructors })
    }

    /// One that cannot be read keeps its heading, since other formulas read by that.
    fn operator(&mut self, pair: &Pair<Rule>) -> Operator {
        let (name, span) =
            (self.name(&child(pair, Rule::operator_name).unwrap_or_else(|| pair.clone())), self.extent(pair));
        let has = |rule: Rule| child(pair, rule).is_some();
        let mut operator = Operator {
            signature: Signature { name, arguments: Vec::new() },
            span,
            is_predicate: has(Rule::k_predicate),
            is_infix: has(Rule::k_infix),
            is_associative: has(Rule::k_associative),
            is_commutative: has(Rule::k_commutative),
            result: None,
            conditions: Vec::new(),
            definition: Definition::Axiomatic,
        };
        if let Err(error) = self.define(pair, &mut operator) {
            operator.definition = Definition::Value { value: self.unreadable(*error, "", span), measure: None };
        }
        operator
    }

    fn define(&mut self, pair: &Pair<Rule>, operator: &mut Operator) -> Parsed<()> {
        operator.signature.arguments = arguments(&self.operands(pair)?)?;
        let mut parts =
            |rule: Rule| children(pair, rule).map(|part| self.after_keyword(&part)).collect::<Parsed<Vec<Formula>>>();
        (operator.result, operator.conditions) = (parts(Rule::result)?.pop(), parts(Rule::condition)?);
        let (measure, value) = (parts(Rule::measure)?.pop(), parts(Rule::meaning)?.pop());
        let cases: Vec<Case> = children(pair, Rule::case).map(|case| self.case(&case)).collect::<Parsed<_>>()?;
        operator.definition = match (value, measure) {
            (Some(value), measure) => Definition::Value { value, measure: measure.map(Box::new) },
            (None, Some(measure)) => {
                return refuse("syntax", measure.span, "expected `is` and a value after the measure");
            }
            (None, None) if cases.is_empty() => Definition::Axiomatic,
            (None, None) => Definition::Cases(cases),
        };
        Ok(())
    }

    fn case(&mut self, pair: &Pair<Rule>) -> Parsed<Case> {
        let (test, span) = (self.after_keyword(pair)?, self.extent(pair));
        match (&test.kind, child(pair, Rule::meaning)) {
            (FormulaKind::Node(Op::Eq, sides), Some(meaning)) if sides[0].as_name().is_some() => {
                let argument = sides[0].as_name().expect("a name");
                Ok(Case { argument, pattern: sides[1].clone(), value: self.after_keyword(&meaning)? })
            }
            _ => refuse("syntax", span, "a case reads `case argument = pattern is value`"),
        }
    }

    /// What stands in the parentheses after a name.
    fn operands(&mut self, pair: &Pair<Rule>) -> Parsed<Vec<Formula>> {
        let list = child(pair, Rule::application).and_then(|brackets| child(&brackets, Rule::formula));
        list.map_or(Ok(Vec::new()), |list| self.formulas(list))
    }

    fn after_keyword(&mut self, clause: &Pair<Rule>) -> Parsed<Formula> {
        self.whole(clause).map(|formula| self.formula(formula))
    }

    /// The formula after a keyword, or why there is none.
    fn whole<'i>(&mut self, clause: &Pair<'i, Rule>) -> Parsed<Pair<'i, Rule>> {
        match child(clause, Rule::theory_junk) {
            Some(junk) => Err(Box::new(self.junk_error(&junk, self.span(clause)))),
            None => Ok(child(clause, Rule::formula).unwrap_or_else(|| clause.clone())),
        }
    }
}

fn arguments(list: &[Formula]) -> Parsed<Vec<(Name, Formula)>> {
    let argument = |formula: &Formula| match &formula.kind {
        FormulaKind::Node(Op::In, sides) if sides[0].as_name().is_some() => {
            Ok((sides[0].as_name().expect("a name"), sides[1].clone()))
        }
        _ => refuse("syntax", formula.span, "expected a name and its set: `x ∈ S`"),
    };
    list.iter().map(argument).collect()
}
