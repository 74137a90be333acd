//! `ebprove convert`, to text and to Rodin.

use proptest::prelude::*;

use super::{COUNTER, sequents};
use crate::support::{Folder, snapshot};

const CONTEXT: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<org.eventb.core.contextFile org.eventb.core.comment="Two lines,&#10;and a */ &lt;mark&gt;" version="3">
<org.eventb.core.carrierSet name="1" org.eventb.core.identifier="EVENT"/>
<org.eventb.core.constant name="2" org.eventb.core.identifier="NAT" org.eventb.core.comment="not the naturals"/>
<org.eventb.core.constant name="3" org.eventb.core.identifier="or"/>
<org.eventb.core.axiom name="4" org.eventb.core.label="axm 1" org.eventb.core.predicate="NAT∈ℕ ∧&#10;  (or∈EVENT&#xE100;ℤ)" org.eventb.core.comment="typing"/>
<org.eventb.core.axiom name="5" org.eventb.core.label="thm:" org.eventb.core.predicate="(λx⦂ℤ↦y·y&gt;0∣x÷y)(−1↦1)∈{z−(−1)∣z≤NAT}" org.eventb.core.theorem="true"/>
</org.eventb.core.contextFile>"#;

const MACHINE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<org.eventb.core.machineFile version="5">
<org.eventb.core.seesContext name="1" org.eventb.core.target="my context"/>
<org.eventb.core.variable name="2" org.eventb.core.identifier="end"/>
<org.eventb.core.invariant name="3" org.eventb.core.label="inv1" org.eventb.core.predicate="end∈ℕ⇸ℕ"/>
<org.eventb.core.variant name="4" org.eventb.core.expression="dom(end)" org.eventb.core.comment="shrinks"/>
<org.eventb.core.event name="5" org.eventb.core.label="INITIALISATION">
<org.eventb.core.action name="1" org.eventb.core.label="act1" org.eventb.core.assignment="end :∣ end'=∅"/>
</org.eventb.core.event>
<org.eventb.core.event name="6" org.eventb.core.label="set &quot;it&quot;" org.eventb.core.convergence="1" org.eventb.core.comment="an event">
<org.eventb.core.parameter name="1" org.eventb.core.identifier="p" org.eventb.core.comment="a parameter"/>
<org.eventb.core.guard name="2" org.eventb.core.label="grd1" org.eventb.core.predicate="p∈ℕ"/>
<org.eventb.core.action name="3" org.eventb.core.label="act1" org.eventb.core.assignment="end(p)≔NAT" org.eventb.core.comment="an action"/>
</org.eventb.core.event>
</org.eventb.core.machineFile>"#;

const EXTENDED: &str = "context C constants N p axioms @n N ∈ ℕ1 ∧ p ∈ ℝ @p 0 < p ∧ p < 1 end
machine M sees C variables x y
invariants @i x ∈ 0‥N ∧ y ∈ BOOL
operational @alive y = TRUE
claims @live deadlock-free @often probability reach x = 1 within 3 ≥ 0.1
events
  event INITIALISATION then @a x, y ≔ 0, TRUE end
  event toss then @a x, y ⊕| (1, TRUE) @ p; (0, FALSE) @ 1 − p end
end
proofs M @toss/i/INV cases x = 0 end";

#[track_caller]
fn convert(folder: &Folder, from: &str, to: &str, out: &str) -> String {
    let output = folder.run(&["convert", from, "--to", to, "-o", out]);
    assert_eq!(output.status, 0, "{}", output.stderr);
    output.stderr
}

#[test]
fn a_rodin_project_goes_to_text_and_back_with_its_comments() {
    let folder = Folder::with(&[("rodin/my context.buc", CONTEXT), ("rodin/M.bum", MACHINE)]);
    let steps = [
        ("rodin", "ebm", "one.ebm"),
        ("one.ebm", "rodin", "back"),
        ("back", "ebm", "text"),
        ("text", "rodin", "Back.zip"),
    ];
    for (from, to, out) in steps {
        assert_eq!(convert(&folder, from, to, out), "");
        assert_eq!(sequents(&folder, out), sequents(&folder, "rodin"));
    }
    assert_eq!(folder.run(&["fmt", "--check", "one.ebm", "text"]).status, 0);
    assert_eq!(folder.run(&["convert", "Back.zip", "--to", "ebm"]).stdout, folder.read("one.ebm"));
    assert!(folder.read("back/.project").contains("<name>back</name>"));
    snapshot(
        "convert",
        &[folder.read("one.ebm"), folder.read("back/my context.buc"), folder.read("back/M.bum")].join("\n"),
    );
}

#[test]
fn text_keeps_what_rodin_cannot_express() {
    let folder = Folder::of(EXTENDED);
    assert_eq!(convert(&folder, "model.ebm", "ebm", "out"), "");
    assert_eq!(sequents(&folder, "out"), sequents(&folder, "model.ebm"));
    assert!(folder.read("out/M.ebm").contains("cases x = 0"));
}

#[test]
fn what_rodin_cannot_express_is_named() {
    let folder = Folder::of(EXTENDED);
    let warnings = convert(&folder, "model.ebm", "rodin", "out");
    snapshot("convert_losses", &(warnings + &folder.run(&["convert", "out", "--to", "ebm"]).stdout));
}

#[test]
fn a_guard_over_reals_stops_the_conversion() {
    let folder = Folder::of(&EXTENDED.replace("event toss", "event toss where @g p < 0.5"));
    let output = folder.run(&["convert", "model.ebm", "--to", "rodin", "-o", "out"]);
    assert!(output.status == 2 && output.stderr.contains("leaving out `g`"), "{output:#?}");
    assert!(!folder.path("out").exists());
}

#[test]
fn nothing_is_replaced_without_force() {
    for (to, out, existing) in
        [("ebm", "old.ebm", "old.ebm"), ("rodin", "old", "old/Counter.bum"), ("rodin", "old.zip", "old.zip")]
    {
        let folder = Folder::with(&[("model.ebm", COUNTER), (existing, "mine")]);
        let output = folder.run(&["convert", "model.ebm", "--to", to, "-o", out]);
        assert!(output.status == 2 && output.stderr.contains("--force"), "{output:#?}");
        assert!(folder.read(existing) == "mine" && !folder.path("old/.project").exists());
        assert_eq!(folder.run(&["convert", "model.ebm", "--to", to, "-o", out, "--force"]).status, 0);
        assert_eq!(sequents(&folder, out), sequents(&folder, "model.ebm"));
    }
}

#[test]
fn a_name_cannot_choose_a_file() {
    let folder = Folder::of(&COUNTER.replace("Counter", "`../escaped`"));
    convert(&folder, "model.ebm", "ebm", "out");
    assert!(folder.path("out/_._escaped.ebm").exists());
    assert_eq!(folder.run(&["convert", "model.ebm", "--to", "rodin", "-o", "out"]).status, 2);
    assert!(!folder.path("escaped.ebm").exists() && !folder.path("escaped.bum").exists());
}

#[test]
fn a_model_with_an_error_is_not_converted() {
    let folder = Folder::of(&COUNTER.replace("n < 9", "m < 9"));
    let output = folder.run(&["convert", "model.ebm", "--to", "ebm"]);
    assert!(
        output.status == 2 && output.stdout.is_empty() && output.stderr.contains("`m` is not declared"),
        "{output:#?}"
    );
}

#[test]
fn any_word_can_be_a_name() {
    let grammar: String = std::fs::read_dir(crate::support::root().join("grammar"))
        .unwrap()
        .map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap())
        .collect();
    let mut words: Vec<&str> = grammar
        .split('"')
        .filter(|word| {
            word.len() > 1 && word.chars().all(|c| c.is_ascii_alphabetic()) && !["mod", "INITIALISATION"].contains(word)
        })
        .collect();
    words.sort_unstable();
    words.dedup();
    assert!(words.len() > 50);
    let machine = |word: &&str| {
        "machine `#` variables a `#` b invariants @i `#` ∈ ℕ ∧ a = `#` @j b = `#` variant `#` events
         event INITIALISATION then @a `#`, a, b ≔ 0, 0, 0 end convergent event `#` where @g `#` > 0 then @a `#` ≔ 0 end end
         machine `#1` refines `#` variables a b `#` events event `#` extends `#` any x where @h x = `#` end end\n"
            .replace('#', word)
    };
    let folder = Folder::of(&words.iter().map(machine).collect::<String>());
    assert_eq!(convert(&folder, "model.ebm", "ebm", "out.ebm"), "");
}

/// Fully parenthesised integer expressions, relations and predicates.
fn predicate() -> impl Strategy<Value = String> {
    fn combined(leaves: &'static [&str], forms: &'static [&str]) -> BoxedStrategy<String> {
        let leaf = prop::sample::select(leaves).prop_map(String::from);
        let node = move |inner: BoxedStrategy<String>| {
            (prop::sample::select(forms), inner.clone(), inner)
                .prop_map(|(form, a, b)| format!("({})", form.replace('A', &a).replace('B', &b)))
        };
        leaf.prop_recursive(4, 16, 2, node).boxed()
    }
    let number = combined(
        &["n", "1", "(−2)"],
        &["A + B", "A − B", "A ∗ B", "A ÷ B", "A mod B", "A ^ B", "−(A)", "r(A)", "card(A‥B)"],
    );
    let relation = combined(
        &["r", "(id ⦂ ℙ(ℤ × ℤ))", "(λx·x > 0 ∣ x)", "{x ↦ x ∣ x > n}"],
        &["A ∪ B", "A ∩ B", "A ∖ B", "A ; B", "A ∘ B", "A <+ B", "A∼", "dom(A) ◁ B", "A ⩥ B[ℕ]", "⋃y·y ∈ A ∣ B"],
    );
    let logic = combined(&["P", "Q"], &["A ∧ B", "A ∨ B", "A ⇒ B", "A ⇔ B", "¬A", "∀z·z > 0 ⇒ A", "bool(A) = bool(B)"]);
    (logic, number, relation).prop_map(|(logic, number, relation)| {
        logic.replace('P', &format!("({number} = 0)")).replace('Q', &format!("({relation} ⊆ r)"))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4, max_shrink_iters: 40, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn formulas_keep_their_structure(predicates in prop::collection::vec(predicate(), 12)) {
        let theorems: String = predicates.iter().enumerate().map(|(index, one)| format!("theorem @t{index} {one}\n")).collect();
        let folder = Folder::of(&format!("context C constants n r axioms @a n ∈ ℤ ∧ r ∈ ℤ ↔ ℤ\n{theorems}end"));
        prop_assert_eq!(convert(&folder, "model.ebm", "rodin", "rodin"), "");
        prop_assert_eq!(folder.run(&["convert", "rodin", "--to", "ebm", "--ascii", "-o", "ascii.ebm"]).status, 0);
        prop_assert_eq!(sequents(&folder, "ascii.ebm"), sequents(&folder, "model.ebm"));
    }
}

#[test]
fn prism_gets_the_probabilistic_machine_and_its_properties() {
    let folder = Folder::of(&format!("{EXTENDED}\n{COUNTER}"));
    let run = |more: &[&str]| {
        folder.run(&[&["convert", "model.ebm", "--set", "N=1", "--set", "p=0.5", "--to"], more].concat())
    };
    assert_eq!(run(&["prism", "-o", "out/m.prism"]).status, 0);
    assert!(folder.read("out/m.prism").contains("toss") && folder.read("out/m.props").contains("P"));
    assert_eq!(run(&["prism"]).stdout, folder.read("out/m.prism"));
    assert!(run(&["prism", "--machine", "Counte"]).stderr.contains("did you mean `Counter`"));
    for wrong in [&["prism", "-o", "out/m.pm"][..], &["prism", "-o", "model.ebm", "--force"], &["ebm"]] {
        assert_eq!(run(wrong).status, 2, "{wrong:?}");
    }
}
