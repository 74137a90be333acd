//! Values into circuits, and out of the solver's models.

use std::collections::BTreeMap;

use super::circuit::{Node, Sort, TRUE, read_number, truth};
use super::encode::{Encoder, Sym};
use crate::eval::Value;

/// The value of each input, as SMT-LIB.
pub type Model = BTreeMap<String, String>;

impl Encoder {
    /// `None` for a set that is not written out.
    pub fn constant(&mut self, value: &Value) -> Option<Sym> {
        Some(match value {
            Value::Bool(holds) => Sym::Scalar(truth(*holds)),
            Value::Int(number) => Sym::Scalar(self.circuit.int(number.big())),
            Value::Real(number) => Sym::Scalar(self.circuit.number((**number).clone(), Sort::Real)),
            Value::Pair(pair) => Sym::pair(self.constant(&pair.0)?, self.constant(&pair.1)?),
            Value::Set(members) => {
                Sym::Set(members.iter().map(|member| Some((TRUE, self.constant(member)?))).collect::<Option<_>>()?)
            }
            Value::Data(data) => {
                let fields = data.1.iter().map(|field| self.constant(field)).collect::<Option<_>>()?;
                Sym::Set([(TRUE, self.tagged(data.0, fields))].into())
            }
            Value::Symbolic(_) => return None,
        })
    }

    /// The same value over nodes that the solver reports, if the formulas that this adds are asserted.
    pub fn observed(&mut self, value: &Sym, agreements: &mut Vec<Node>) -> Sym {
        match value {
            Sym::Scalar(node) => Sym::Scalar(self.observe(*node, agreements)),
            Sym::Pair(pair) => Sym::pair(self.observed(&pair.0, agreements), self.observed(&pair.1, agreements)),
            Sym::Set(entries) => {
                let entry =
                    |(node, member): &(Node, Sym)| (self.observe(*node, agreements), self.observed(member, agreements));
                Sym::Set(entries.iter().map(entry).collect())
            }
        }
    }

    fn observe(&mut self, node: Node, agreements: &mut Vec<Node>) -> Node {
        let (input, agreement) = self.circuit.observe(node);
        agreements.push(agreement);
        input
    }

    /// Any value will do where the solver gives none, or an irrational one.
    pub fn read(&self, value: &Sym, model: &Model) -> Value {
        match value {
            Sym::Scalar(node) => {
                match (self.circuit.sort(*node), read_number(&self.text(*node, model)).unwrap_or_default()) {
                    (Sort::Bool, _) => Value::Bool(self.is_true(*node, model)),
                    (Sort::Int, number) => Value::Int(number.numer().into()),
                    (Sort::Real, number) => Value::real(number),
                }
            }
            Sym::Pair(pair) => Value::pair(self.read(&pair.0, model), self.read(&pair.1, model)),
            Sym::Set(entries) => {
                let present = entries.iter().filter(|(node, _)| self.is_true(*node, model));
                Value::set(present.map(|(_, member)| self.read(member, model)).collect())
            }
        }
    }

    pub fn is_true(&self, node: Node, model: &Model) -> bool {
        self.text(node, model) == "true"
    }

    fn text(&self, node: Node, model: &Model) -> String {
        let name = self.circuit.name(node);
        model.get(&name).cloned().unwrap_or(name)
    }
}
