//! `--write` adds lines in the file's own style, and changes nothing else.

use super::{TWINS, infer};
use crate::support::{Folder, edited};

#[track_caller]
fn assert_adds(model: &str, after: &str, line: &str) {
    let (status, _, written) = infer(model, &["--write"]);
    assert_eq!((status, written), (0, edited(model, after, &format!("{after}{line}"))));
}

#[test]
fn a_line_follows_the_last_invariant_and_its_comment() {
    assert_adds(&edited(TWINS, "@b b ∈ ℕ", "@b b ∈ ℕ // why?"), "why?", "\n  @b_a b = a");
    assert_adds(&TWINS.replace("  ", "\t").replace('\n', "\r\n"), "b ∈ ℕ", "\r\n\t@b_a b = a");
    assert_adds(&format!("\u{feff}{TWINS}"), "b ∈ ℕ", "\n  @b_a b = a");
    assert_adds(&edited(TWINS, "b ∈ ℕ\n", "b ∈ ℕ // old\r"), "old", "\n  @b_a b = a");
    assert_eq!(infer(TWINS, &[]).2, TWINS);
}

#[test]
fn labels_and_notation_are_those_of_the_file() {
    let model = "machine M\nvariables n k\ninvariants\n  @inv1 n : INT\n  @inv7 k : INT\nevents
        event INITIALISATION then @a n, k := 1, 0 end event up then @a n := n + 1 end event cut then @a k := 6 mod n end end";
    assert_adds(model, "k : INT", "\n  @inv8 n > 0");
    assert_adds(&edited(model, "6 mod n", "n mod 6"), "k : INT", "\n  @inv8 n : NAT");
}

#[test]
fn what_another_invariant_needs_goes_before_it() {
    let model = "machine M\nvariables n\ninvariants\n  @small 6 ÷ n ≤ 6\nevents
        event INITIALISATION then @a n ≔ 1 end event up then @a n ≔ n + 1 end end";
    assert_adds(model, "invariants", "\n  @n n > 0");
}

#[test]
fn a_machine_without_invariants_gets_the_clause() {
    let model = format!(
        "{}machine Same refines Twins\nvariables a b\nevents event INITIALISATION extends INITIALISATION end
        event up extends up end event down refines down when @some b > 0 then @down a, b ≔ a − 1, b − 1 end end",
        TWINS.replace("∈ ℕ", "∈ ℤ")
    );
    assert_adds(&model, "refines Twins\nvariables a b", "\ninvariants\n  @b_a b = a");
}

#[test]
fn a_rodin_file_is_left_as_it_is() {
    let folder = Folder::of(TWINS);
    assert_eq!(folder.run(&["convert", "model.ebm", "--to", "rodin", "-o", "out"]).status, 0);
    let before = folder.read("out/Twins.bum");
    let (printed, written) = (folder.run(&["infer", "out"]), folder.run(&["infer", "out", "--write"]));
    assert!(printed.status == 0 && printed.stdout.contains("@b_a b = a"), "{printed:#?}");
    assert!(written.status == 2 && written.stdout.contains("@b_a b = a"), "{written:#?}");
    assert_eq!(folder.read("out/Twins.bum"), before);
}

#[test]
fn a_new_label_stays_clear_of_a_hint_that_waives() {
    let model = |pattern: &str| format!("{TWINS}proofs Twins @{pattern} assume \"later\" end");
    assert_adds(&model("up/b*/INV"), "b ∈ ℕ", "\n  @lemma1 b = a");
    assert_eq!(infer(&model("up/*/INV"), &["--write"]).0, 3);
}

#[test]
fn a_name_that_is_a_keyword_gets_its_quotes() {
    let model = TWINS.replace(" b ", " `end` ").replace(" b\n", " `end`\n");
    assert_adds(&model, "`end` ∈ ℕ", "\n  @end_a `end` = a");
}

#[test]
fn an_invariant_before_the_typing_one_has_the_types() {
    let model = "context C sets S constants c axioms @c c ∈ S end machine M sees C variables f x\ninvariants
  @t f ∈ S ⇸ ℕ ∧ x ∈ S ∧ f(x) ≥ 0\nevents event INITIALISATION then @a f, x ≔ {c ↦ 0}, c end
        event move any p where @p p ∈ dom(f) then @a x ≔ p end end";
    let (status, _, written) = infer(model, &["--write"]);
    assert!(status == 0 && written.contains("x ∈ S ∧ f ⊆ S × ℤ ∧ x ∈ dom(f)\n  @t"), "{written}");
}

#[test]
fn the_dialects_keep_their_forms() {
    let labelled = ["@a", "@b", "@start", "@up", "@some", "@down"]
        .iter()
        .fold(TWINS.to_owned(), |text, label| text.replace(&format!("{label} "), &format!("{label}: ")));
    let sectioned = edited(TWINS, "events", "theorems\n  @t b + 1 > 0\nevents");
    for (name, model, line) in [("m.bumx", labelled, "@b_a: b = a"), ("m.eventb", sectioned, "@b_a b = a")] {
        let folder = Folder::with(&[(name, &model)]);
        assert_eq!(folder.run(&["infer", name, "--write"]).status, 0);
        assert_eq!(folder.read(name), edited(&model, "b ∈ ℕ", &format!("b ∈ ℕ\n  {line}")));
    }
}

#[test]
fn a_line_that_would_be_read_as_something_else_is_not_written() {
    let model = "machine M\nvariables n\ninvariants\n  @n n ∈ ℤ\n  theorem // why\n  @t n + 1 ≠ 0\nevents
        event INITIALISATION then @a n ≔ 1 end event up then @a n ≔ n + 1 end end";
    let (status, _, written) = infer(model, &["--write"]);
    assert!(written.contains("theorem // why\n  @t") && (status == 0) != (written == model), "{status} {written}");
}
