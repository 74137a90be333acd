//! Each check refuses a model, and accepts its nearest correct twin. `«wrong¦right»` marks where they differ.

use crate::support::pos;

fn side(model: &str, is_wrong: bool) -> String {
    let choose = |piece: &str| match piece.split_once('»') {
        Some((choice, rest)) => {
            let (wrong, right) = choice.split_once('¦').unwrap();
            format!("{}{rest}", if is_wrong { wrong } else { right })
        }
        None => piece.to_owned(),
    };
    model.split('«').map(choose).collect()
}

#[track_caller]
fn assert_checks(severity: &str, prefix: &str, cases: &[(&str, &str)]) {
    for (code, model) in cases {
        let (wrong, right) =
            (pos(&format!("{prefix}\n{}", side(model, true))), pos(&format!("{prefix}\n{}", side(model, false))));
        assert!(wrong.codes(severity).contains(code), "{model}: {:#?}", wrong.diagnostics());
        assert!(wrong.diagnostics().iter().all(|diagnostic| diagnostic["span"]["line"].is_u64()), "{model}");
        assert!(severity == "error" || wrong.codes("error").is_empty(), "{model}: {:#?}", wrong.diagnostics());
        assert!(
            right.codes("error").is_empty() && !right.codes(severity).contains(code),
            "{model}: {:#?}",
            right.diagnostics()
        );
    }
}

const ABSTRACT: &str = "context K constants k axioms @k k ∈ ℕ end
machine A sees K variables x y invariants @i x ∈ ℤ ∧ y ∈ ℤ events
  event INITIALISATION then @a x, y ≔ 0, 0 end
  event set any p where @g p ∈ ℤ then @a x ≔ p end
  event twin any p where @g p < 0 then @a x ≔ p end
  event flag any p where @g p ∈ BOOL then @a x ≔ 1 end
  event one any p where @g p ∈ ℤ then @a x ≔ 1 end
  event pick then @a y :∈ ℕ end
  anticipated event soon then @a x ≔ 1 end
end";

#[test]
fn components() {
    assert_checks(
        "error",
        ABSTRACT,
        &[
            ("missing-component", "context C extends «Nowhere¦K» end"),
            ("missing-component", "machine M sees «A¦K» end"),
            ("missing-component", "machine M refines «K¦A» end"),
            ("cyclic-dependency", "context C extends D end context D «extends C¦» end"),
            ("cyclic-dependency", "machine M refines «M¦A» end"),
            ("several-abstractions", "machine B end machine M refines A «B¦» end"),
            ("duplicate-component", "context «K¦L» end"),
        ],
    );
}

#[test]
fn names() {
    assert_checks(
        "error",
        ABSTRACT,
        &[
            ("duplicate-name", "context C sets S constants «S¦c» axioms @a c ∈ S end"),
            ("duplicate-name", "context C extends K sets «k¦S» end"),
            ("duplicate-name", "context C sets «k¦S» end machine M sees C K end"),
            ("duplicate-name", "machine M sees K variables «k¦v» invariants @i «k¦v» ∈ ℕ end"),
            (
                "duplicate-name",
                "machine M variables v invariants @i v ∈ ℕ events event e any «v¦w» where @g «v¦w» > 0 end end",
            ),
            ("duplicate-name", "machine M refines A variables «p¦v» invariants @i «p¦v» ∈ ℕ end"),
            ("duplicate-name", "context C sets «p¦S» end machine M refines A sees C K end"),
            ("duplicate-name", "machine B refines A variables y end machine M refines B variables «x¦y» end"),
            ("duplicate-name", "context C axioms @a ∀x, «x¦y»·x < «x¦y» end"),
            ("invalid-name", "context C sets «card¦Card» end"),
            ("invalid-name", "context C sets «S'¦S» end"),
            ("reserved-name", "context C sets «NAT¦`NAT`» end"),
            ("undeclared-name", "context C extends K axioms @a «j¦k» > 0 end"),
            ("untyped-name", "context C constants c «¦axioms @a c > 0» end"),
            ("untyped-name", "machine M variables v «¦invariants @i v > 0» events event e then @a v ≔ 1 end end"),
            ("untyped-name", "machine M events event e any p where @g «⊤¦p > 0» end end"),
            (
                "primed-name",
                "machine M variables v invariants @i v > 0 events event e then @a v «≔¦:∣» v' «¦> 0» end end",
            ),
        ],
    );
}

#[test]
fn types() {
    assert_checks(
        "error",
        "",
        &[
            ("type-mismatch", "context C axioms @a 1 = «TRUE¦2» end"),
            ("type-mismatch", "context C constants c axioms @a c ∈ «c¦ℕ» end"),
            ("type-mismatch", "context C axioms @a «TRUE¦⊤» end"),
            ("type-mismatch", "context C axioms @a TRUE = «¦bool»(1 < 2) end"),
            ("type-mismatch", "context C axioms @a (∅ ⦂ ℙ(«ℕ¦ℤ»)) = ∅ end"),
            ("unknown-type", "context C axioms @a ∅ = «∅¦{1}» end"),
            ("unknown-type", "context C constants a b axioms «@e a = b @t a ∈ ℕ¦@t a ∈ ℕ @e a = b» end"),
            ("unknown-type", "context C axioms @a ∀x«¦⦂ℤ»·x = x end"),
            ("variant-type", "machine M variant «TRUE¦1» end"),
            ("real-variable", "machine M variables v invariants @i v ∈ «ℝ¦ℤ» end"),
            ("syntax", "machine M variables v w invariants @i v > w events event e then @a v, w ≔ 1«¦, 2» end end"),
            ("syntax", "machine M variables v w invariants @i v > w events event e then @a v«, w¦» :∈ ℕ end end"),
        ],
    );
}

#[test]
fn integers_are_promoted_only_where_they_are_written_out() {
    assert_checks(
        "error",
        "context R constants p f n axioms @p p ∈ ℝ @f f ∈ BOOL → ℝ @n n ∈ BOOL → ℤ end",
        &[
            ("type-mismatch", "context C extends R axioms @a p ∈ «0‥1¦{0, 1}» end"),
            ("type-mismatch", "context C extends R axioms @a p ∈ ℝ ∖ «ran(n)¦{0}» end"),
            ("type-mismatch", "context C extends R axioms @a f = «n¦{TRUE ↦ 1, FALSE ↦ 2}» end"),
            ("type-mismatch", "context C extends R axioms @a «n¦f» = {TRUE ↦ 1, FALSE ↦ 0.5} end"),
            ("type-mismatch", "context C extends R axioms @a f = BOOL × «ℕ¦{1}» end"),
            ("type-mismatch", "context C extends R axioms @a TRUE ↦ «TRUE¦n(TRUE)» ∈ f end"),
        ],
    );
}

#[test]
fn labels() {
    assert_checks(
        "error",
        ABSTRACT,
        &[
            ("duplicate-label", "context C axioms @a 1 = 1 @«a¦b» 2 = 2 end"),
            ("duplicate-label", "machine M invariants @e 1 = 1 events event «e¦f» end end"),
            ("duplicate-label", "machine M events event e end event «e¦f» end end"),
            (
                "duplicate-label",
                "machine M refines A variables x y events event e where @l x > 0 then @«l¦m» x ≔ x end end",
            ),
            (
                "duplicate-label",
                "machine M refines A variables x y events event e extends set where @«g¦h» p > 0 end end",
            ),
            ("blank-label", "context C axioms @«¦a» 1 = 1 end"),
        ],
    );
}

#[test]
fn variables_that_disappear() {
    assert_checks(
        "error",
        ABSTRACT,
        &[
            (
                "disappeared-variable",
                "machine M refines A variables y events event e where «¦theorem» @g x > 0 end end",
            ),
            ("disappeared-variable", "machine M refines A variables y events event e then @a y ≔ «x¦y» end end"),
            ("disappeared-variable", "machine M refines A variables y events event e then @a «x¦y» ≔ 1 end end"),
            ("disappeared-variable", "machine M refines A variables y variant «x¦y» end"),
            (
                "disappeared-variable",
                "machine B refines A variables y end machine M refines B variables y invariants @j «x¦y» > 0 end",
            ),
            ("disappeared-variable", "machine M refines A variables y «¦x» events event e extends set end end"),
        ],
    );
}

#[test]
fn events() {
    let machine = |events: &str| &*format!("machine M refines A sees K variables x y events {events} end").leak();
    assert_checks(
        "error",
        ABSTRACT,
        &[
            ("not-assignable", machine("event e then @a «k¦x» ≔ 1 end")),
            ("assigned-twice", machine("event e then @a x ≔ 1 @b «x¦y» ≔ 2 end")),
            ("assigned-twice", machine("event e extends set then @b «x¦y» ≔ 2 end")),
            ("initialisation-form", machine("event INITIALISATION «any q where @g q > 0¦» end")),
            ("initialisation-form", machine("event INITIALISATION «where @g k > 0¦» end")),
            ("variable-not-allowed", machine("event INITIALISATION then @a x ≔ «y¦k» end")),
            (
                "undeclared-name",
                "machine M variables v invariants @i v > 0 events event INITIALISATION extends INITIALISATION then @a v ≔ «w¦1» end end",
            ),
            ("initialisation-refines", machine("event e refines «INITIALISATION¦pick» end")),
            ("missing-event", machine("event e refines «pik¦pick» end")),
            ("extends-one", machine("event e «extends¦refines» set twin with @p p = 1 end")),
            ("merge-actions", machine("event e refines set «one¦twin» with @p p = 1 end")),
            ("parameter-type", machine("event e refines «flag¦soon» one with @p p = p end")),
            ("parameter-type", machine("event e refines set any p where @g p ∈ «BOOL¦ℕ» end")),
            ("needless-witness", machine("event e refines set with @«q¦p» p = 1 end")),
            (
                "needless-witness",
                "machine M refines A variables x «y¦» events event e refines pick with @y' y' = 1 end end",
            ),
            ("primed-name", "machine M refines A variables x events event e refines set with @p p = «y'¦x'» end end"),
            ("misplaced-rate", "«¦continuous» machine M events event e rate 2 end end"),
        ],
    );
}

#[test]
fn warnings() {
    let machine = |rest: &str| &*format!("machine M refines A sees K variables x y {rest} end").leak();
    assert_checks(
        "warning",
        ABSTRACT,
        &[
            ("redundant-context", "context C extends K end context D extends C «K¦» end"),
            ("unseen-context", "machine M refines A «¦sees K» end"),
            ("no-initialisation", "machine M events event «Initialization¦INITIALISATION» end end"),
            ("uninitialised-variable", machine("events event INITIALISATION then @a x ≔ 0 «¦@b y ≔ 0» end")),
            ("initialisation-refines", machine("events event INITIALISATION «refines INITIALISATION¦» end")),
            ("new-event-reuses-label", machine("events event pick «¦refines pick» end")),
            ("unrefined-event", "machine B events event e where @g «⊤¦⊥» end end machine M refines B end"),
            ("missing-witness", machine("events event e refines set «¦with @p p = 1» end")),
            (
                "missing-witness",
                "machine M refines A variables x events event e refines pick «¦with @y' y' = 1» end end",
            ),
            ("convergence", machine("variant x events «convergent¦» event INITIALISATION end")),
            ("convergence", machine("variant x events convergent event e refines «pick¦soon» end")),
            ("convergence", machine("«¦variant x» events convergent event e end")),
            ("convergence", machine("events event e refines one «soon¦» with @p p = 1 end")),
            ("never-convergent", machine("variant x events «¦convergent» event e extends soon end")),
            ("unused-variant", machine("variant x events «¦convergent» event e end")),
            ("implication-under-exists", "context C axioms @a ∃n·n > 0 «⇒¦∧» n > 1 end"),
            ("hidden-name", "context C extends K axioms @a ∀«k¦n»·«k¦n» > 0 end"),
            ("integer-division", "context C constants p axioms @a p ∈ ℝ ∧ p = «1¦1.0» ÷ 3 end"),
        ],
    );
}

#[test]
fn an_error_is_not_reported_again_at_each_use() {
    let json = pos("context C constants c axioms @a c ∈ ℕ + end
                    machine M sees C variables v invariants @i v = c events event INITIALISATION then @a v ≔ c end end
                    machine N sees Missing invariants @i unknown > 0 end");
    assert_eq!(json.codes("error"), ["syntax", "missing-component"]);
    assert!(json.obligations().is_empty());
}
