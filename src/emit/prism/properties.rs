//! The measures and claims of a machine, as labels, rewards and properties.

use std::fmt::Write;

use super::Export;
use super::formula::real;
use super::integers::INT;
use super::syntax::{Expr, Level};
use crate::markov::{Float, Result};
use crate::model::{Claim, ClaimKind, Likelihood};
use crate::source::Diagnostic;

pub struct Properties {
    /// For the model.
    pub labels: String,
    /// What both PRISM and Storm read.
    pub common: String,
    /// All of them, if that is more.
    pub for_storm: Option<String>,
}

/// A property with its comment, and whether PRISM reads it.
struct Line {
    text: String,
    is_common: bool,
}

impl Export<'_> {
    pub(super) fn rewards(&self) -> String {
        let mut text = String::from("rewards \"time\"\n");
        match &self.observed {
            Some(observed) => self.labels.iter().for_each(|label| _ = writeln!(text, "  [{label}] {observed} : 1;")),
            None => text += "  true : 1;\n",
        }
        text += "endrewards\n";
        self.labels
            .iter()
            .for_each(|label| _ = writeln!(text, "rewards \"count_{label}\" [{label}] true : 1; endrewards"));
        text
    }

    /// Whether each step after INITIALISATION is a unit of time, or time is continuous.
    fn steps_are_time(&self) -> bool {
        self.machine.continuous || self.machine.steps().all(|event| self.machine.ticks(event))
    }

    /// A bound on the time, which only Storm reads if it is on a reward.
    fn by(&self, time: &str) -> String {
        match (self.steps_are_time(), &self.started) {
            (false, _) => format!("{{\"time\"}}<={time}"),
            (true, Some(_)) => format!("<=({time}+1)"),
            (true, None) => format!("<={time}"),
        }
    }

    /// The suffixes for the least and the greatest value.
    fn aims(&self) -> (&'static str, &'static str) {
        if self.is_decision { ("min", "max") } else { ("", "") }
    }

    pub(super) fn properties(&mut self) -> Result<Properties> {
        let (machine, (least, most), by, is_common) = (self.machine, self.aims(), self.by("T"), self.steps_are_time());
        self.formulas.span = machine.operational.first().map_or(machine.name.span, |fact| fact.span);
        let failed =
            Expr::all(self.observed.clone().into_iter().chain([self.formulas.scalar(machine.working())?.not()]));
        let mut labels = format!("label \"failed\" = {failed};\n");
        let mut lines = vec![
            Line { text: format!("\"unreliability\": P{most}=? [ F{by} \"failed\" ];"), is_common },
            Line { text: format!("\"responsiveness\": P{least}=? [ F{by} \"failed\" ];"), is_common },
            Line { text: format!("\"mttf\": R{{\"time\"}}{least}=? [ F \"failed\" ];"), is_common: true },
        ];
        let reward = |label: &str| format!("R{{\"count_{label}\"}}{most}=?");
        let count =
            |label: &String| Line { text: format!("\"count_{label}\": {} [ C{by} ];", reward(label)), is_common };
        lines.extend(self.labels.iter().map(count));
        let (long_run, is_common) = (if self.is_decision { "LRA" } else { "S" }, !self.is_decision);
        let rate =
            |label: &String| Line { text: format!("\"rate_{label}\": {} [ {long_run} ];", reward(label)), is_common };
        lines.extend(self.labels.iter().filter(|_| self.steps_are_time()).map(rate));
        for claim in &machine.claims {
            lines.extend(self.claim(claim, &mut labels)?);
        }
        let head = format!("const {} T;\n\n", if machine.continuous { "double" } else { "int" });
        let text = |only_common: bool| {
            String::from_iter(
                lines.iter().filter(|line| line.is_common || !only_common).map(|line| format!("{}\n", line.text)),
            )
        };
        let for_storm = lines.iter().any(|line| !line.is_common).then(|| format!("{head}{}", text(false)));
        let more = if for_storm.is_some() {
            "// More properties, which only Storm reads, are in the file that ends in `.storm.props`.\n"
        } else {
            ""
        };
        Ok(Properties { labels, common: format!("{head}{more}{}", text(true)), for_storm })
    }

    /// The property of a `probability` claim, whose label is added to those of the model.
    fn claim(&mut self, claim: &Claim, labels: &mut String) -> Result<Option<Line>> {
        let ClaimKind::Probability { target, likelihood, at_most, bound } = &claim.kind else { return Ok(None) };
        self.formulas.span = claim.span;
        let [name, goal] =
            ["claim", "goal"].map(|kind| self.formulas.names.fresh(&format!("{kind}_{}", claim.label.text)));
        let holds = Expr::all(self.started.clone().into_iter().chain([self.formulas.scalar(target.term)?]));
        _ = writeln!(labels, "label \"{goal}\" = {holds};");
        let (aim, side) = if *at_most { (self.aims().1, "most") } else { (self.aims().0, "least") };
        let (property, is_common) = match likelihood {
            Likelihood::Reach(None) => (format!("P{aim}=? [ F \"{goal}\" ]"), true),
            Likelihood::Reach(Some(time)) => {
                let time = self.formulas.instance.time(*time)?;
                let fits = self.machine.continuous || f64::of_ratio(&time) < INT;
                let time = if self.machine.continuous {
                    real(&time).above(Level::Product)
                } else {
                    time.to_integer().to_string()
                };
                (format!("P{aim}=? [ F{} \"{goal}\" ]", self.by(&time)), fits && self.steps_are_time())
            }
            Likelihood::Steady if !self.steps_are_time() => {
                let message = format!(
                    "`{}` is left out: PRISM and Storm would count the steps that take no time",
                    claim.label.text
                );
                self.formulas.warn(Diagnostic::warning("inexact-in-prism", claim.span, message));
                return Ok(None);
            }
            Likelihood::Steady if self.is_decision => (format!("LRA{aim}=? [ \"{goal}\" ]"), false),
            Likelihood::Steady => (format!("S=? [ \"{goal}\" ]"), true),
        };
        let text =
            format!("// Claimed to be at {side} {}.\n\"{name}\": {property};", self.formulas.scalar(bound.term)?);
        Ok(Some(Line { text, is_common }))
    }
}
