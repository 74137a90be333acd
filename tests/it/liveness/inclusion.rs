//! `includes` and `synchronises`.

use crate::support::{Folder, check, edited, report, snapshot};

const LINE: &str = "context Sizes constants N axioms @N N ∈ ℕ1 end
machine Buffer sees Sizes
variables n
invariants @room n ∈ 0‥N
events
  event INITIALISATION then @empty n ≔ 0 end
  event put any k where @fits k ∈ 1‥N − n then @more n ≔ n + k end
  event take any k where @has k ∈ 1‥n then @less n ≔ n − k end
end
machine Line sees Sizes includes Buffer as first second
variables total
invariants @sum total = first_n + second_n
events
  event INITIALISATION synchronises first.INITIALISATION second.INITIALISATION then @none total ≔ 0 end
  event feed synchronises first.put then @count total ≔ total + first_k end
  event pass synchronises first.take second.put where @same first_k = second_k end
end";

#[test]
fn the_whole_is_a_flat_machine_with_the_ordinary_obligations() {
    let report = check(LINE);
    assert_eq!(report.failures(), [""; 0]);
    assert_eq!(report.obligation("Line/pass/second_room/INV")["span"]["line"], 4);
    let flat = Folder::of(LINE).run(&["convert", "model.ebm", "--to", "ebm"]).stdout;
    assert!(!flat.contains("includes") && check(&flat).names() == report.names(), "{flat}");
    snapshot("inclusion_failure", &crate::support::report(&edited(LINE, "first_k = second_k", "first_k ≥ second_k")));
}

#[test]
fn a_slip_is_shown_where_it_was_written() {
    let cases = [
        ("first.put then", "first.putt then", "missing-event"),
        ("first.take second.put", "first.take first.put", "bad-inclusion"),
        ("first.put then", "first.INITIALISATION then", "bad-inclusion"),
        ("total ≔ 0", "total, first_n ≔ 0, 1", "bad-inclusion"),
        ("Line sees Sizes", "Line", "bad-inclusion"),
        ("as first second", "as first second first", "bad-inclusion"),
        ("variables total", "variables total first_n", "duplicate-name"),
        ("includes Buffer", "includes Line", "cyclic-dependency"),
        ("includes Buffer", "includes Bufer", "missing-component"),
        ("machine Line", "continuous machine Line", "mixed-time"),
    ];
    let shown = cases.map(|(old, new, code)| {
        let model = edited(LINE, old, new);
        assert_eq!(check(&model).codes("error"), [code], "{new}");
        report(&model).split_off(model.len())
    });
    snapshot("inclusion_errors", &shown.concat());
}

#[test]
fn a_bound_name_is_not_renamed_and_captures_nothing() {
    let model = "machine Part variables x invariants @t x ∈ ℕ ∧ (∃p_x · p_x > x) ∧ (∀x · x ∈ {1} ⇒ x > 0)
        events event INITIALISATION then @a x ≔ 0 end end
        machine Whole includes Part as p events event INITIALISATION synchronises p.INITIALISATION end end";
    assert_eq!(check(model).failures(), [""; 0]);
}

#[test]
fn a_refinement_of_a_part_refines_the_whole() {
    let model = "machine A variables x invariants @t x ∈ ℕ events event INITIALISATION then @a x ≔ 0 end
          event e any k where @g k ∈ ℕ then @a x ≔ x + k end end
        machine B refines A variables y invariants @t y = 2 ∗ x events event INITIALISATION then @a y ≔ 0 end
          event e refines e with @k k = 1 then @a y ≔ y + 2 end end
        machine AA includes A as p events event INITIALISATION synchronises p.INITIALISATION end event f synchronises p.e end end
        machine BB refines AA includes B as p events event INITIALISATION synchronises p.INITIALISATION end
          event f refines f synchronises p.e end end";
    let report = check(model);
    assert_eq!((report.failures().len(), report.diagnostics().len(), report.verdict("BB/f/p_t/INV")), (0, 0, "proved"));
}

#[test]
fn camillex_files_are_read() {
    let part = "machine Part\nvariables x\ninvariants @t: x ∈ 0‥1\nevents event INITIALISATION begin @a: x ≔ 0 end
        event set any v where @g: v ∈ 0‥1 then @a: x ≔ v end end";
    let whole = "machine Whole\nincludes Part as a b\ninvariants @same: a_x = b_x\nevents
        event INITIALISATION\nsynchronises a.INITIALISATION\nsynchronises b.INITIALISATION\nend
        event both any w\nsynchronises a.set\nsynchronises b.set\nwhere @link: a_v = w ∧ b_v = w end end";
    let failures = |whole: &str| {
        let folder = Folder::with(&[("Part.bumx", part), ("Whole.bumx", whole)]);
        folder.run(&["check", "Whole.bumx", "--no-cache", "--format", "json"]).json().failures()
    };
    assert_eq!(failures(whole), [""; 0]);
    assert_eq!(failures(&edited(whole, "b_v = w", "b_v ≥ w")), ["Whole/both/same/INV disproved"]);
}

#[test]
fn inferred_invariants_go_into_the_machine_that_needs_them() {
    let model = edited(LINE, "@sum total = first_n + second_n", "@sum total ∈ 0‥2 ∗ N");
    let folder = Folder::of(&model);
    assert_eq!(folder.run(&["infer", "model.ebm", "--machine", "Line", "--write"]).status, 0);
    assert!(folder.read("model.ebm").starts_with(&model[..model.find("@sum").unwrap()]));
}

#[test]
fn a_copy_is_started_and_changed_only_by_its_own_events() {
    assert_eq!(check(&edited(LINE, " second.INITIALISATION", "")).codes("error"), ["bad-inclusion"]);
    let refinement = "machine Again refines Line sees Sizes includes Buffer as first second variables total events
        event INITIALISATION extends INITIALISATION end event feed extends feed end event pass extends pass end end";
    assert_eq!(check(&format!("{LINE}\n{refinement}")).codes("error"), [""; 0]);
    let foreign = "machine A variables p_n invariants @t p_n ∈ ℕ events event INITIALISATION then @a p_n ≔ 0 end
          event smash then @a p_n ≔ 1 end end
        machine M refines A sees Sizes includes Buffer as p events event INITIALISATION synchronises p.INITIALISATION end
          event smash extends smash end end";
    assert_eq!(check(&format!("{LINE}\n{foreign}")).codes("error"), ["bad-inclusion"]);
}

#[test]
fn a_set_that_only_a_type_names_must_be_in_sight_too() {
    for value in ["∀u⦂S, v⦂S · u = v", "∃u · {u} ∪ (∅ ⦂ ℙ(S)) = ∅"] {
        let model = format!(
            "context C sets S end context D sets S end
             machine B sees C variables n invariants @n n ∈ BOOL events event INITIALISATION then @a n ≔ bool({value}) end end
             machine H sees C includes B as p events event INITIALISATION synchronises p.INITIALISATION end end"
        );
        assert_eq!(check(&model).codes("error"), [""; 0]);
        assert_eq!(check(&edited(&model, "H sees C", "H sees D")).codes("error"), ["bad-inclusion"]);
    }
}
