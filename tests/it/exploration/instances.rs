//! What is searched, what is cut, and that the report says so.

use serde_json::json;

use super::explore;
use crate::support::{Folder, edited};

const GERMAN: &str = include_str!("../../../benches/german/german_cache.ebm");

#[test]
fn german_s_protocol_has_its_known_states_on_any_threads() {
    let states = |more: &[&str]| explore(GERMAN, &[&["--size", "NODE=3"], more].concat()).1["states"].clone();
    assert_eq!([states(&["--no-symmetry", "-j3"]), states(&["-j1"]), states(&["-j3"])], [28_647, 5_115, 5_115]);
}

#[test]
fn a_trace_does_not_depend_on_the_threads() {
    let on = |jobs| explore(GERMAN, &["--size", "NODE=3", "--goal", "card(acks) = 2 ∧ up = NODE × {write}", jobs]);
    assert_eq!(on("-j1").0, 1);
    assert_eq!(on("-j1"), on("-j3"));
}

const TOKENS: &str = "context C sets S constants boss most axioms @boss boss ∈ S @most most ∈ ℕ1 end
    machine M sees C variables held invariants @held held ⊆ S @few card(held) < 9 events
      event INITIALISATION then @a held ≔ ∅ end
      event take any s where @g s ∉ held ∧ s ≠ boss ∧ card(held) < most then @a held ≔ held ∪ {s} end
      event idle where @g boss ∈ held end end";

#[test]
fn sizes_and_constants_grow_until_a_failure_shows() {
    let (status, machine) = explore(&edited(TOKENS, "< 9", "< 3"), &[]);
    let constants = &machine["violations"][0]["trace"]["constants"];
    assert_eq!((status, &constants["most"]), (1, &json!("3")));
    assert_eq!(constants["S"].as_str().unwrap().split(", ").count(), 4);
}

#[test]
fn members_that_are_only_listed_may_be_equal() {
    let model = "context C sets S constants a b c axioms @S S = {a, b, c} @apart b ≠ c end
        machine M sees C variables x invariants @x x ∈ S ∖ {b} events event INITIALISATION then @x x ≔ a end end";
    assert_eq!([explore(model, &[]).0, explore(&edited(model, "b ≠ c", "b ≠ a"), &[]).0], [1, 0]);
}

#[test]
fn a_limit_that_was_given_counts_at_every_size() {
    // The first instance with three states has three members, and the failure needs four.
    let (status, machine) = explore(&edited(TOKENS, "< 9", "< 3"), &["--max-states", "2", "--set", "most=3"]);
    assert_eq!((status, &machine["begun"]), (3, &json!([])), "{machine:#}");
}

#[test]
fn symmetry_leaves_the_constants_where_they_are() {
    let search = |more: &[&str]| explore(TOKENS, &[&["--size", "S=4", "--set", "most=3"], more].concat());
    let ((status, reduced), (_, whole)) = (search(&[]), search(&["--no-symmetry"]));
    // Each of the four members is the boss in one instance.
    assert_eq!((status, &reduced["states"], &whole["states"]), (0, &json!(4 * 4), &json!(4 * 8)));
    assert_eq!((&reduced["never"], reduced["instances"].as_array().unwrap().len()), (&json!(["idle"]), 4));
}

const GROWING: &str = "machine M variables n invariants @n n ∈ ℕ events event INITIALISATION then @a n ≔ 0 end
    event up any k where @g k ∈ 0‥1 then @a n ≔ (n + k) mod 50 end end";

#[test]
fn a_search_that_leaves_anything_out_is_no_success() {
    assert_eq!(explore(GROWING, &["--max-states", "50"]).0, 0);
    let cases: [(&str, &str, &[&str], &str); 6] = [
        ("50", "50", &["--timeout", "0.000000001"], "the time ran out"),
        ("50", "51", &["--max-states", "50"], "more than 50 states"),
        (" mod 50", "", &["--max-states", "9999999", "--max-memory", "1"], "memory"),
        ("k ∈ 0‥1", "k ∈ ℕ", &[], "`up` has too many choices"),
        ("n ∈ ℕ", "n ∈ ℕ @hard ∀k·k ∗ k ≠ 2 + 4 ∗ n", &[], "invariant `hard`"),
        ("event INITIALISATION then @a n ≔ 0 end", "", &[], "no `INITIALISATION`"),
    ];
    for (old, new, more, cut) in cases {
        let (status, machine) = explore(&edited(GROWING, old, new), more);
        assert_eq!((status, &machine["complete"]), (3, &json!(false)), "{machine:#}");
        assert!(machine["cut"].to_string().contains(cut), "{machine:#}");
    }
}

#[test]
fn a_size_that_was_given_is_never_changed() {
    let model = "context C sets S T constants f a b axioms @f f ∈ ℕ → S @a a ∈ T ∧ b ∈ T ∧ a ≠ b end
        machine M sees C variables x invariants @x x ∈ S events event INITIALISATION then @a x ≔ f(0) end end";
    assert_eq!(
        ["T=2", "T=1"].map(|size| explore(model, &["--size", size, "--timeout", "3"]).1["states"] != 0),
        [true, false]
    );
}

#[test]
fn a_variable_may_hold_an_infinite_set() {
    let model = "machine M variables f invariants @f f(1) < 2 events event INITIALISATION then @a f ≔ ℕ × {0} end
        event up then @a f(1) ≔ f(1) + 1 end end";
    assert_eq!(explore(model, &[]).1["violations"][0]["trace"]["steps"].as_array().unwrap().len(), 3);
}

#[test]
fn what_cannot_be_searched_is_an_error() {
    let cases: [(&str, &[&str], &str); 6] = [
        (TOKENS, &["--size", "T=2"], "undeclared-name"),
        (TOKENS, &["--size", "S=2", "--size", "S=3"], "usage"),
        (TOKENS, &["--machine", "N"], "missing-machine"),
        (TOKENS, &["--size", "S=2", "--set", "most=0"], "false-axiom"),
        (GERMAN, &["--size", "NODE=1", "--size", "LINE=4"], "false-axiom"),
        ("context C end", &[], "missing-machine"),
    ];
    for (model, more, code) in cases {
        let output = Folder::of(model).run(&[&["explore", "model.ebm", "--format", "json"], more].concat());
        assert_eq!((output.status, output.json().codes("error")), (2, vec![code]), "{more:?}");
    }
}
