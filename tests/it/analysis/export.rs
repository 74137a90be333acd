//! The text of the export to PRISM. `.ci/storm` checks its meaning.

use super::example;
use crate::support::{Folder, snapshot};

/// A rule of PRISM's that the text breaks.
fn refusal(model: &str, properties: &str) -> Option<&'static str> {
    let code =
        |text: &str| String::from_iter(text.lines().map(|line| format!("{}\n", line.split("//").next().unwrap())));
    let (model, properties) = (code(model), code(properties));
    let names = Vec::from_iter(properties.lines().filter_map(|line| Some(line.split_once(": ")?.0)));
    let is_taken = |name: &&str| {
        model.contains(&format!("label {name}")) || names.iter().filter(|other| *other == name).count() > 1
    };
    let mut words = [&model, &properties]
        .into_iter()
        .flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && !"._".contains(c)));
    let is_too_large =
        |word: &str| word.split("..").any(|part| part.parse::<u128>().is_ok_and(|number| number > i32::MAX as u128));
    let value = |end: &str| {
        let defined = model.lines().find_map(|line| line.strip_prefix(&format!("const int {end} = ")));
        defined.unwrap_or(end).trim_matches(['(', ')', ';']).parse::<i64>().ok()
    };
    let mut ranges = model.lines().filter_map(|line| line.split_once(" : [")?.1.split_once(']')?.0.split_once(".."));
    let is_empty = |(low, high): (&str, &str)| {
        !high.starts_with("max(") && value(low).zip(value(high)).is_some_and(|(a, b)| a >= b)
    };
    let rules = [
        (names.iter().any(is_taken), "a name is taken"),
        (words.any(is_too_large), "an integer is too large"),
        (ranges.any(is_empty), "a range is too short"),
        (["F{", "C{", "LRA"].iter().any(|form| properties.contains(form)), "only Storm reads this"),
    ];
    rules.into_iter().find_map(|(is_broken, rule)| is_broken.then_some(rule))
}

#[test]
fn the_rules_of_prism_can_be_broken() {
    let broken = [
        ("label \"a\" = x;", "\"a\": P=? [ F \"a\" ];"),
        ("1/3000000000", ""),
        ("const int N = 0;\nx : [0..N]", ""),
        ("", "F{\"t\"}"),
    ];
    assert!(broken.iter().all(|(model, properties)| refusal(model, properties).is_some()));
}

fn exported(model: &str, machine: &str) -> String {
    let folder = Folder::of(model);
    let output = folder.run(&["convert", "model.ebm", "--to", "prism", "--machine", machine, "-o", "out.prism"]);
    match output.status {
        0 => {
            let (model, properties) = (folder.read("out.prism"), folder.read("out.props"));
            assert_eq!(refusal(&model, &properties), None, "{model}\n{properties}");
            let for_storm = output.stderr.contains("`out.storm.props`").then(|| folder.read("out.storm.props"));
            format!("{model}\n{properties}{}{}", output.stderr, for_storm.unwrap_or_default())
        }
        status => format!("{}exit status {status}\n", output.stderr),
    }
}

#[test]
fn all_three_kinds() {
    snapshot("prism_chain", &exported(&example("channel.ebm").replace("N ∈ ℕ1", "N = 3"), "Resending"));
    snapshot("prism_decision_process", &exported(&(example("cyclic.ebm") + &example("demonic.ebm")), "NPCS"));
    snapshot("prism_continuous", &exported(&example("satellite.ebm"), "Triplicated"));
}

#[test]
fn keywords_are_not_names() {
    let model = "machine `a\" b` variables module é invariants @t module ∈ BOOL ∧ é ∈ 0‥1
        events event INITIALISATION then @a module, é ≔ TRUE, 0 end
        event `] true -> x` then @a module ⊕| TRUE @ 0.5; FALSE @ 0.5 end end";
    snapshot("prism_names", &exported(model, "a\" b"));
}

#[test]
fn what_cannot_be_said_is_refused_at_its_place() {
    let model = |invariant: &str, action: &str| {
        format!(
            "machine M variables x\ninvariants @t {invariant}\nevents event INITIALISATION then\n@a {action} end end"
        )
    };
    let refusals = [model("x ⊆ ℕ", "x ≔ ∅"), model("x ∈ ℕ", "x ≔ 9999999999")];
    snapshot("prism_refusals", &refusals.map(|model| exported(&model, "M")).join("\n"));
}

#[test]
fn the_examples_keep_to_the_rules_of_prism() {
    let machines = [
        ("crossing", "Crossing3"),
        ("cyclic", "RPCS"),
        ("heater", "Heater"),
        ("pumps", "Pumps"),
        ("satellite", "Triplicated"),
    ];
    for (file, machine) in machines {
        let text = exported(&example(&format!("{file}.ebm")), machine);
        assert!(text.contains("\"mttf\":"), "{text}");
    }
}

#[test]
fn integers_stay_within_32_bits_and_constants_keep_their_definitions() {
    let model = "context C constants p N k axioms @p p ∈ ℝ ∧ p = 1.0 ÷ 3000000000 @n N ∈ ℕ1 ∧ k = (3 ∗ N) ÷ 4 end
        machine M sees C variables x y same invariants @t x ∈ 0‥40 ∧ y ∈ 0‥k ∧ same ∈ 0‥0
        claims @c probability reach x = 40 within 3000000000 ≥ p
        events event INITIALISATION then @a x, y, same ≔ 0, k, 0 end
          event climb where @g x < 40 ∧ x ∗ 50000 ∗ 50000 ≥ 0 then @a x ⊕| x + 1 @ 1 ÷ 2 ^ x; x @ 1 − 1 ÷ 2 ^ x end
          event mix where @g y < N ∗ N then @a x ≔ (x ∗ 1103515245) mod 41 end
          event back then @a x ≔ x + 9999999999 − 9999999999 end
        end";
    snapshot("prism_integers", &exported(model, "M"));
}

#[test]
fn what_may_change_its_meaning_has_a_warning() {
    let warns = |guard: &str, member: &str| {
        let model = format!(
            "machine M variables x s invariants @t x ∈ 0‥3 ∧ s ⊆ 0‥1 events event INITIALISATION then @a x, s ≔ 3, ∅ end
             event step where @g {guard} then @a s ≔ {{{member}}} end end"
        );
        exported(&model, "M").contains("warning[inexact-in-prism]")
    };
    assert_eq!([warns("x ≤ 3", "1"), warns("x ∗ 0.1 ≤ 0.3", "1"), warns("x ≤ 3", "2")], [false, true, true]);
}
