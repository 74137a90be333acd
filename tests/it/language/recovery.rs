//! One slip gives one message, and hides no other slip.

use crate::support::{Folder, Json, edited, pos};

const MODEL: &str = "context C
sets S
constants k j
axioms
  @k k ∈ ℕ1
  @j j ∈ S
end
machine A sees C
variables x y
invariants
  @x x ∈ 0‥k
  @y y ⊆ S
events
  event INITIALISATION then @x x ≔ 0 @y y ≔ ∅ end
  event put any p q where @p p ∈ 0‥k @q q ∈ S then @x x ≔ p @y y ≔ y ∪ {q} end
  event clear where @full x = k then @x x ≔ 0 @y y ≔ {j} end
end
machine B refines A sees C
variables x y z
invariants
  @z z ∈ ℕ
variant z
events
  event INITIALISATION extends INITIALISATION then @z z ≔ k end
  event put extends put where @more p > z end
  event clear refines clear where @full x = k ∧ z = 0 then @x x ≔ 0 @y y ≔ {j} end
  convergent event wait where @some z > 0 then @z z ≔ z − 1 end
end
context Last axioms @last 1 < 2 end";

fn said(json: &Json) -> Vec<String> {
    let line = |found: &serde_json::Value| format!("{} {} {}", found["span"]["line"], found["message"], found["help"]);
    json.diagnostics().iter().map(|found| line(found).replace('"', "")).collect()
}

/// The text to replace, what replaces it, and what the one message says.
const SLIPS: &[(&str, &str, &str)] = &[
    ("any p q", "any p, q", "not commas"),
    ("variables x y z", "variables x, y, z", "not commas"),
    ("constants k j", "constants k; j;", "not semicolons"),
    ("constants k j", "constants k : ℕ j", "in an axiom"),
    ("constants k j", "constants k", "`j` is not declared"),
    ("sets S", "sets S = {j}", "partition"),
    ("sets S", "sets", "`S` is not declared"),
    ("axioms\n", "axiom\n", "did you mean `axioms`"),
    ("axioms\n", "", "belongs in a clause"),
    ("context C", "contxt C", "did you mean `context`"),
    ("context C", "context", "expected a name, found `sets`"),
    ("machine A", "A", "unexpected `A`"),
    ("machine A sees C", "machine A C", "unexpected `C`"),
    ("machine A sees C", "machine A sees", "expected a name after this"),
    ("B refines A", "B A", "unexpected `A`"),
    ("variables x y\n", "x y\n", "no context `x`"),
    ("variables x y\n", "variables y\n", "`x` is not declared"),
    ("variables x y z", "variables y z", "does not keep"),
    ("invariants\n  @x", "invariant\n  @x", "did you mean `invariants`"),
    ("@x x ∈ 0‥k", "x ∈ 0‥k", "starts with a label"),
    ("@x x ∈ 0‥k", "@ x x ∈ 0‥k", "directly after `@`"),
    ("@x x ∈ 0‥k", "@x @x x ∈ 0‥k", "expected a formula"),
    ("@y y ⊆ S", "y ⊆ S", "a label or a keyword is missing"),
    ("@y y ⊆ S", "@y y ⊆ S;", "nothing stands between"),
    ("event put any", "put any", "expected `event` before `put`"),
    ("event clear refines", "evnt clear refines", "did you mean `event`"),
    ("event put any", "event any", "expected a name, found `any`"),
    ("any p q", "p q", "unexpected `p`"),
    ("any p q where", "(p, q) where", "after `any`"),
    ("q where", "q", "belongs in a clause"),
    ("S then", "S", "after `then`"),
    ("S then", "S than", "did you mean `then`"),
    ("{q} end", "{q}", "event `put` has no `end`"),
    ("{q} end", "{q} end end", "unexpected `end`"),
    ("{q} end", "{q} end;", "remove it"),
    ("put extends put", "put put", "unexpected `put`"),
    ("put extends put", "put extends", "expected a name after this"),
    ("put extends put", "put extends pat", "did you mean `put`"),
    ("then @z z ≔ k", "then z ≔ k", "starts with a label"),
    ("variant z", "varaint z", "did you mean `variant`"),
    ("end\nmachine B", "end\njunk\nmachine B", "18 unexpected `junk`"),
    ("end\nmachine B", "machine B", "machine `A` has no `end`"),
    ("end\nmachine A", "end end\nmachine A", "unexpected `end`"),
];

#[test]
fn one_slip_gives_one_message() {
    assert_eq!(said(&pos(MODEL)), [""; 0]);
    let wrong = |(old, new, wanted): &(&str, &str, &str)| {
        let found = said(&pos(&edited(MODEL, old, new)));
        (found.len() != 1 || !found[0].contains(wanted)).then(|| format!("{new}: {found:?}"))
    };
    assert_eq!(SLIPS.iter().filter_map(wrong).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_slip_hides_none_in_a_later_item() {
    let model = edited(&edited(MODEL, "z − 1", "z − − end_"), "1 < 2", "1 < two");
    let model = edited(&model, "@some z > 0", "@some z > TRUE");
    let hides = |(old, new, _): &(&str, &str, &str)| {
        let found = said(&pos(&edited(&model, old, new)));
        let is_seen = |what: &&str| found.iter().any(|message| message.contains(what));
        (found.len() != 4 || !["needs parentheses", "`BOOL`", "`two`"].iter().all(is_seen))
            .then(|| format!("{new}: {found:?}"))
    };
    assert_eq!(SLIPS.iter().filter_map(hides).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_comma_in_a_list_hides_no_misspelt_name() {
    let json = pos(&edited(&edited(MODEL, "any p q", "any p, q"), "x ≔ p", "x ≔ pp"));
    assert_eq!(json.codes("error"), ["syntax", "undeclared-name"]);
}

#[test]
fn a_word_after_the_last_end_is_the_error() {
    for body in [
        "variables x invariants @x x : NAT events event INITIALISATION then @a x := 0 end",
        "invariants @i 1 = 1",
        "sees C",
    ] {
        let found = said(&pos(&format!("context C end machine M {body}\nend\njunk")));
        let errors: Vec<&String> = found.iter().filter(|message| !message.contains("INITIALISATION")).collect();
        assert!(matches!(&errors[..], [only] if only.starts_with("3 unexpected `junk`")), "{found:?}");
    }
}

#[test]
fn a_reserved_word_that_is_declared_is_one_error() {
    for word in ["max", "id", "card"] {
        let json = pos(&format!("context C constants {word} axioms @a {word} ∈ ℕ @b {word} + 1 > 0 end"));
        assert_eq!(json.codes("error"), ["invalid-name"], "{word}");
    }
}

#[test]
fn what_a_broken_file_was_to_define_is_not_missing() {
    let child = "machine Child refines Parent variables x events event e extends e then @b x ≔ x + p end end";
    let parent = "machine Parent variables x invariants @x x ∈ ℕ events event e any p where @p p > 0 end end";
    let broken = [
        ("Parent.ebm", "\0".to_owned()),
        ("Parent.bum", "<a>".to_owned()),
        ("other.ebm", parent.replace("machine", "mashine")),
        ("other.ebm", parent.replace("Parent", "")),
        ("other.ebm", parent.replace("p > 0", "p > 0 /*")),
        ("other.ebm", parent.replace("events", "\n<<<<<<< HEAD\n")),
        ("other.ebm", parent.replace("events", "end stray events")),
    ];
    for (name, text) in broken {
        let output =
            Folder::with(&[("Child.ebm", child), (name, &text)]).run(&["pos", "Child.ebm", "--format", "json"]);
        let json = output.json();
        assert_eq!((output.status, json.codes("error").len()), (2, 1), "{text}: {:#?}", json.diagnostics());
        assert!(!json.codes("error").contains(&"missing-component"), "{text}");
    }
    let unrelated = Folder::with(&[("Child.ebm", child), ("other.ebm", "machine Other /*")]);
    assert_eq!(unrelated.run(&["pos", "Child.ebm", "--format", "json"]).json().codes("error"), ["missing-component"]);
}
