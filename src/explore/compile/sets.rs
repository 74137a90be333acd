//! Membership, and the operators on sets that are packed into bits.

use super::{Code, Compiler};
use crate::eval::{Stuck, Value};
use crate::explore::small::{Small, bit};
use crate::logic::{Op, Term};

impl Compiler<'_> {
    pub(super) fn is_packed(&self, set: Term) -> bool {
        self.runtime.codes.bits(set.ty()).is_some()
    }

    pub(super) fn of_sets(&mut self, term: Term) -> Option<Code> {
        let (gives_bits, takes_bits) = (self.is_packed(term), self.is_packed(*term.args().first()?));
        Some(match term.view() {
            (Op::In, &[x, set]) => self.membership(x, set)?,
            (Op::NotIn, &[x, set]) => self.compile(x.is_in(set).negated()),
            (Op::NotSubset, &[a, b]) => self.compile(a.join(Op::Subset, b).negated()),
            (Op::Subset, &[a, b]) if takes_bits => self.binary(a, b, |a, b| Ok((a & !b == 0).into())),
            (Op::StrictSubset, &[a, b]) if takes_bits => self.binary(a, b, |a, b| Ok((a & !b == 0 && a != b).into())),
            (Op::Card, &[a]) if takes_bits => self.unary(a, |a| a.count_ones().into()),
            (Op::Enumeration, &[member]) if gives_bits => self.unary(member, |member| 1 << member),
            (Op::Enumeration, members) if gives_bits => {
                let singletons = Vec::from_iter(members.iter().map(|member| member.under(Op::Enumeration)));
                self.compile(Term::new(Op::Union, singletons))
            }
            (Op::Union, parts) if gives_bits => {
                self.chain(parts, |part| Term::new(Op::Union, part), |a, b| Some(a | b))
            }
            (Op::Inter, parts) if gives_bits => {
                self.chain(parts, |part| Term::new(Op::Inter, part), |a, b| Some(a & b))
            }
            (Op::Minus, &[a, b]) if gives_bits => self.binary(a, b, |a, b| Ok(a & !b)),
            (Op::Comprehension, &[range, member]) if gives_bits => self.comprehension(term.bound(), range, member)?,
            _ => return None,
        })
    }

    fn comprehension(&mut self, bound: &[Term], range: Term, member: Term) -> Option<Code> {
        let (choice, member) =
            self.with(bound, |this| Some((this.loops(bound, &range.conjuncts())?, this.compile(member))))?;
        Some(Box::new(move |frame, runtime| {
            let mut bits = 0;
            choice.each::<Stuck>(frame, runtime, &mut |frame, runtime| {
                bits |= 1 << member(frame, runtime)?;
                Ok(false)
            })?;
            Ok(bits)
        }))
    }

    fn membership(&mut self, x: Term, set: Term) -> Option<Code> {
        let is_direct = self.runtime.codes.is_direct(x.ty());
        Some(match set.view() {
            (Op::Pow, &[whole]) if self.is_packed(x) => self.compile(x.join(Op::Subset, whole)),
            (Op::Arrow(arrow), &[domain, range]) => self.is_relation(x, arrow, domain, range)?,
            _ if self.is_packed(set) => self.binary(set, x, |set, x| Ok(set >> x & 1)),
            _ if !is_direct => return None,
            (Op::Enumeration, members) => self.compile(Term::or(members.iter().map(|member| x.equals(*member)))),
            (Op::Interval, &[low, high]) => self.junction(&[x.join(Op::Ge, low), x.join(Op::Le, high)], 0),
            (Op::Naturals, _) => self.unary(x, |x| (x >= 0).into()),
            (Op::Naturals1, _) => self.unary(x, |x| (x > 0).into()),
            _ => {
                self.runtime.codes.small(set.ty()).is_none_or(|layout| layout == Small::Set).then_some(())?;
                let (slot, ty, otherwise) = (self.slot(set)?, x.ty(), self.evaluated(x.is_in(set)));
                let x = self.compile(x);
                Box::new(move |frame, runtime| {
                    let member = x(frame, runtime)?;
                    if frame[slot] < 0 {
                        return Ok((!frame[slot] & bit(member).unwrap_or(0) != 0).into());
                    }
                    let member = runtime.codes.decode(member, ty);
                    match runtime.codes.listed(frame[slot]) {
                        Value::Set(members) => Ok(members.binary_search(&member).is_ok().into()),
                        _ => otherwise(frame, runtime),
                    }
                })
            }
        })
    }
}
