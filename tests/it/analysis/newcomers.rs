//! What `analyze` says of a first model's usual gaps.

use super::{analyze, values};
use crate::support::edited;

/// The code, message and help of the only diagnostic.
#[track_caller]
fn only(model: &str, args: &[&str]) -> String {
    let report = analyze(model, &[args, &["--at", "1"]].concat());
    let [found] = report.diagnostics() else { panic!("{:#?}", report.diagnostics()) };
    ["code", "message", "help"].map(|field| found[field].as_str().unwrap_or_default()).join(" | ")
}

#[test]
fn a_constant_without_a_value_is_named_wherever_it_is_needed() {
    let uses = [
        "any f where @f f ∈ 0‥top then @a floor ⊕| f @ 0.9; floor @ 0.1",
        "any f where @f 0 ≤ f ∧ f < count then @a floor ≔ f",
        "any s where @s s ⊆ 1‥top then @a floor ≔ card(s)",
        "then @a floor :∈ 0‥top",
        "then @a floor :∣ floor' ≥ 0 ∧ floor' ≤ top",
        "where @g ∀i·i ∈ 0‥top ⇒ i + floor ≥ 0 then @a floor ≔ 1",
        "where @g floor < count − 1 then @a floor ≔ floor + 1",
        "then @a floor ≔ card({i ∣ i > 0 ∧ i ≤ top})",
    ];
    for body in uses {
        let model = format!(
            "context Floors constants count top axioms @top top ∈ ℕ1 @count count = top + 1 end
             machine Lift sees Floors variables floor invariants @floor floor ∈ 0‥top operational @low floor < 1
             events event INITIALISATION then @a floor ≔ 0 end event go {body} end end"
        );
        let expected =
            "missing-value | the constant `top` has no value | pass `--set top=…`, or add an axiom `top = …`";
        assert_eq!(only(&model, &[]), expected, "{body}");
        assert!(values(&model, &["--set", "top=2", "--at", "1"])[0] < 0.5, "{body}");
    }
}

#[test]
fn what_is_truly_unbounded_blames_no_constant() {
    let model = "context C constants top axioms @top top ∈ ℕ1 end machine M sees C variables x invariants @x x ∈ ℕ
        events event INITIALISATION then @a x ≔ 0 end event go any f where @f f ∈ ℕ then @a x ≔ f end end";
    assert!(only(model, &[]).contains("infinitely many"));
}

#[test]
fn a_value_that_contradicts_an_axiom_says_so() {
    let model = |axiom: &str| {
        format!(
            "context Odds constants p n m axioms @types p ∈ ℝ ∧ n ∈ ℤ ∧ m ∈ ℤ @tie m = n + 1 @rule {axiom} end
             machine Unit sees Odds variables ok invariants @ok ok ∈ BOOL operational @works ok = TRUE
             events event INITIALISATION then @a ok ≔ TRUE end event run then @a ok ⊕| TRUE @ p; FALSE @ 1 − p end end"
        )
    };
    let said = |axiom: &str, args: &[&str]| only(&model(axiom), args).split(" | ").nth(1).unwrap().to_owned();
    assert!(only(&model("p = 0.99"), &["--set", "p=0.9"]).ends_with("loosen `rule`, or give one that it allows"));
    assert_eq!(said("p = 0.99", &["--set", "p=0.9"]), "`--set p=0.9` contradicts axiom `rule`");
    assert_eq!(said("p < 0.6", &["--sweep", "p=0.5,0.7"]), "`--sweep p=0.7` contradicts axiom `rule`");
    assert_eq!(said("p > 0", &["--set", "p=0.9", "--set", "p=0.8"]), "`--set p=0.8` contradicts another `--set`");
    let both = ["--set", "p=0.5", "--set", "n=3"];
    assert_eq!(said("m > 9", &both), "`--set n=3` contradicts axiom `rule`, where m = 4");
    assert_eq!(values(&model("m > 3"), &[&both[..], &["--at", "1"]].concat()), [0.5]);

    // No value is left for `k`, which the machine never reads.
    let unread = edited(&model("k ∈ 4‥n"), "constants p", "constants k p");
    assert!(only(&unread, &both).contains("`--set n=3` contradicts axiom `rule`"));
    let hopeless = edited(&unread, "k ∈ 4‥n", "k ∈ ℕ1 ∧ k < 0 ∧ k < n");
    assert!(only(&hopeless, &both).contains("axiom `rule` is false, or contradicts those before it"));
    assert_eq!(values(&unread, &["--set", "p=0.5", "--set", "n=5", "--at", "1"]), [0.5]);
}

#[test]
fn a_model_in_which_nothing_can_fail_gets_a_warning() {
    let pump = "continuous machine Pump variables up invariants @up up ∈ BOOL
        events event INITIALISATION then @up up ≔ TRUE end
        event break where @runs up = TRUE rate 0.01 then @up up ≔ FALSE end
        event repair where @down up = FALSE rate 0.5 then @up up ≔ TRUE end end";
    for measure in ["reliability", "responsiveness", "mttf"] {
        let said = only(pump, &["--measure", measure]);
        assert!(said.starts_with("nothing-can-fail") && said.contains("`operational @works PREDICATE`"), "{said}");
    }
    let stating = |predicate: &str| edited(pump, "events", &format!("operational @works {predicate} events"));
    assert!(only(&stating("up ∈ BOOL"), &[]).contains("check `operational`"));
    assert!(analyze(&stating("up = TRUE"), &["--at", "1"]).diagnostics().is_empty());
    assert!(analyze(pump, &["--measure", "reach up = FALSE"]).diagnostics().is_empty());
}
