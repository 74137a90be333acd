//! Each dialect gives the obligations of the same model in ebprove's own layout, before and after `fmt`.

use super::sequents;
use crate::support::{Folder, edited};

const OWN: &str = "context C sets S constants k f axioms @a1 k ∈ ℕ1 @a2 f ∈ S ⇸ ℕ theorem @t k ≥ 1 end
machine A sees C variables n invariants @i n ∈ 0‥k theorem @u n ≤ k events
  event INITIALISATION then @x n ≔ 0 end
  event put any p where @g p ∈ 0‥k then @x n ≔ p end
end
machine R refines A sees C variables n m invariants @j m ∈ ℕ variant m events
  event INITIALISATION extends INITIALISATION then @y m ≔ 0 end
  event zero refines put with @p p = 0 then @x n ≔ 0 end
  convergent event down where @g m > 0 theorem @h m ≥ 1 then @y m ≔ m − 1 end
  event idle end
end";

#[track_caller]
fn reads_as(own: &str, files: &[(&str, &str)]) {
    let (expected, folder) = (sequents(&Folder::of(own), "model.ebm"), Folder::with(files));
    assert_eq!(sequents(&folder, "."), expected);
    assert_eq!(folder.run(&["fmt", ".", "--unicode"]).stderr, "");
    assert_eq!(sequents(&folder, "."), expected);
    assert_eq!(folder.run(&["fmt", ".", "--check"]).status, 0);
    assert_eq!(folder.run(&["convert", ".", "--to", "ebm", "-o", "converted/all.ebm"]).stderr, "");
    assert_eq!(sequents(&folder, "converted"), expected);
}

#[test]
fn camille() {
    let context = "context C // about\nsets S\nconstants k /* bound */ f\naxioms @a1 k : NAT1 @a2 f : S +-> NAT\ntheorem @t: k >= 1 end";
    let top = "machine A sees C variables n invariants @i n : 0..k theorem @u n <= k events
        event INITIALISATION begin @x n := 0 end
        ordinary event put any p when @g p : 0..k then @x n := p end end";
    let refinement = &OWN[OWN.find("machine R").unwrap()..];
    reads_as(&OWN.replace("@t ", "@`t:` "), &[("C.eventb", context), ("A.eventb", top), ("R.eventb", refinement)]);
}

#[test]
fn rossi() {
    let all = "CONTEXT C CONSTANTS k f SETS S AXIOMS @a1 k ∈ ℕ1 @a2 f ∈ S ⇸ ℕ THEOREMS @t k ≥ 1 END
        Machine A Variables n Sees C Invariants @i n ∈ 0‥k @u theorem n ≤ k EVENTS
          EVENT INITIALISATION THEN @x n ≔ 0 END
          EVENT put ANY p WHERE @g p ∈ /* anywhere */ 0‥k THEN @x n ≔ p END
        END
        MACHINE R-1 REFINES A SEES C VARIABLES n m VARIANT m INVARIANTS @j m ∈ ℕ EVENTS
          EVENT INITIALISATION EXTENDS INITIALISATION THEN @y m ≔ 0 END
          EVENT zero REFINES put WITNESS @p p = 0 THEN @x n ≔ 0 END
          EVENT down STATUS convergent WHERE @g m > 0 theorem @h m ≥ 1 THEN @y m ≔ m − 1 END
          EVENT idle THEN skip END
        END";
    reads_as(&OWN.replace("machine R", "machine R-1"), &[("all.eventb", all)]);
}

#[test]
fn rossi_reads_braces_after_a_function_as_override() {
    let model = |value: &str| format!("context C constants f axioms @a f ∈ ℕ ⇸ ℕ theorem @t {value} ≠ ∅ end");
    reads_as(&model("f <+ {1 ↦ 2}"), &[("c.eventb", &model("f{1 ↦ 2}"))]);
}

#[test]
fn camillex() {
    let context =
        "\"about C\" context C set S cst k constant f axm @a1: k ∈ ℕ1 axiom \"why\" @a2: f ∈ S ⇸ ℕ thm @t: k ≥ 1";
    let top = "machine A sees C var n invariant @in range: n ∈ 0‥k theorem @u: n =< k
        event INITIALISATION begin @x: n ≔ 0 end
        event put any p when @g: p ∈ 0‥k then @x: n ≔ p end";
    let refinement = "machine R refines A sees C vars n m invs @j: m ∈ ℕ variant @vrn: m events
        event INITIALISATION extends INITIALISATION then @y: m ≔ 0 end
        event zero refines put then @x: n ≔ 0 with @p: p = 0 end
        convergent event down where @g: m > 0 theorem @h: m ≥ 1 then @y: m ≔ m − 1 end
        event idle end end";
    reads_as(&OWN.replace("@i ", "@`in range` "), &[("C.bucx", context), ("A.bumx", top), ("R.bumx", refinement)]);
}

const QUOTED: [(&str, &str); 3] = [
    (
        "C.bucx",
        r#"/* about C */ context C sets S constants k // the "limit"
           f axioms @a1: "k ∈ ℕ1" @a2:"f ∈ S ⇸ ℕ"
           @t: "k ≥ 1" theorem // why
           end"#,
    ),
    (
        "A.bumx",
        r#"machine A sees C variables n invariants @i: "n ∈ 0‥k" @u: " n ≤ k " theorem
           events INITIALISATION begin @x: "n ≔ 0" end
           put ordinary any p where @g: "p ∈
             0‥k" then @x: "n ≔ p" end end"#,
    ),
    (
        "R.bumx",
        r#"machine R refines A sees C variables n m invariants @j: "m ∈ ℕ" variant "m" events
           INITIALISATION extended begin @y: "m ≔ 0" end
           zero refines put with @p: "p = 0" begin @x: "n ≔ 0" end
           down convergent when @g: "m > 0" @h: "m ≥ 1" theorem
           then @y: "m ≔ m − 1" end
           idle end end"#,
    ),
];

#[test]
fn camillex_once_had_formulas_in_quotes() {
    reads_as(OWN, &QUOTED);
    let own = "machine A variables `event` Begin invariants @i `event` < Begin events event END any rate where @g rate > 0 end end
        machine B refines A variables `event` Begin events anticipated event claims extends END where @h rate > 1 end end";
    let top = r#"machine A variables event Begin invariants @i: "event < Begin" events END any rate where @g: "rate > 0" end end"#;
    let next = r#"machine B refines A variables event Begin events claims extended anticipated refines END when @h: "rate > 1" end end"#;
    reads_as(&own.replace("END", "`END`").replace("Begin", "`Begin`"), &[("A.bumx", top), ("B.bumx", next)]);
}

#[test]
fn a_theorem_in_quotes_is_never_assumed() {
    let context = "context C constants n axioms\n@a: \"n > 1\"\n@t: \"n > 0\" theorem\n@b: \"n < 9\"\nend";
    assert_eq!(verdicts("C.bucx", context), (0, vec!["C/t/THM proved".into()]));
    assert_eq!(verdicts("C.bucx", &context.replace("n > 0", "n > 2")), (1, vec!["C/t/THM disproved".into()]));
    assert_eq!(verdicts("C.bucx", "context C axioms @t: \"1 = 2\" theorem end").0, 1);
    for doubtful in ["\ntheorem @b", " theorem @b", "\ntheorem\n@b", " theorem /* next */ @b", " /*\n*/ theorem\n@b"] {
        assert_eq!(complaints("C.bucx", &context.replace(" theorem\n@b", doubtful)), ["syntax"], "{doubtful}");
    }
}

#[test]
fn a_slip_among_formulas_in_quotes_is_one_error() {
    let deep = format!("\"{}m{} > 0\"", "(".repeat(5_000), ")".repeat(5_000));
    for (old, new, code) in [
        ("\"m > 0\"", "m > 0", "syntax"),
        ("\"m > 0\"", "\"m > 0", "syntax"),
        ("\"m > 0\"", "m > 0\"", "syntax"),
        ("\"m > 0\"", "\"\"", "syntax"),
        ("\"m > 0\"", "\"m > > 0\"", "syntax"),
        ("\"m > 0\"", "\"m > 0\" \"m > 1\"", "syntax"),
        ("\"m > 0\"", "\"m > 0 /* \" @f: \"m > 1 */\"", "syntax"),
        ("\"m > 0\"", &deep, "too-deep"),
        ("\"m ≔ 0\"", "m ≔ 0", "syntax"),
        ("\"m ≔ 0\"", "\"m ≔ 0\" theorem", "syntax"),
        ("variant \"m\"", "variant", "syntax"),
        ("down convergent", "down convergent anticipated", "syntax"),
        ("down convergent", "convergent down", "syntax"),
        ("down convergent", "down extended", "extends-one"),
        ("\"n ≔ 0\" end", "\"n ≔ 0\"", "syntax"),
        ("idle end end", "end idle end end", "syntax"),
    ] {
        let folder = Folder::with(&QUOTED);
        folder.write("R.bumx", edited(QUOTED[2].1, old, new));
        let json = folder.run(&["pos", ".", "--format", "json"]).json();
        let allowed = if new.contains("@f") { 2 } else { 1 };
        assert_eq!(json.codes("error"), vec![code; allowed], "{new}: {:#?}", json.diagnostics());
    }
}

#[test]
fn a_file_with_formulas_in_quotes_has_names_as_its_tool_does() {
    let context = |sets: &str| format!("context C sets {sets} constants machine axioms @a: \"1 < machine\" end");
    assert_eq!(complaints("C.bucx", &context("S")), [""; 0]);
    for swallowed in ["S EXTENDS D", "S ext D"] {
        assert_eq!(complaints("C.bucx", &context(swallowed)), ["keyword-as-name"], "{swallowed}");
    }
}

#[test]
fn a_machine_of_the_first_versions_need_have_no_formula() {
    let own = OWN[..OWN.find("machine R").unwrap()].to_owned()
        + "machine R refines A sees C variables n event INITIALISATION extends INITIALISATION end event put extends put end end";
    let bare =
        "machine R refines A sees C variables n events INITIALISATION extended end put extended refines put end end";
    reads_as(&own, &[QUOTED[0], QUOTED[1], ("R.bumx", bare)]);
}

#[test]
fn in_later_camillex_what_stands_in_quotes_stays_a_comment() {
    let context = r#"context C constants n axioms @a: "the size" n > 1 theorem @t: "n > 2" n > 0 end"#;
    assert_eq!(verdicts("C.bucx", context), (0, vec!["C/t/THM proved".into()]));
    assert_eq!(complaints("C.bucx", &context.replace(" n > 1", "")), ["syntax"]);
    let marked = r#"context C axioms @t: "why" theorem 1 > 0 end"#;
    assert_eq!(verdicts("C.bucx", marked), (0, vec!["C/t/THM proved".into()]));
    assert_eq!(complaints("M.bumx", r#"machine M "variant" var x "end" : ℕ = 0 variant "falls" @v: x"#), [""; 0]);
}

/// The exit status of `check`, and each obligation with its verdict.
fn verdicts(name: &str, text: &str) -> (i32, Vec<String>) {
    let output = Folder::with(&[(name, text)]).run(&["check", name, "--no-cache", "--format", "json"]);
    let json = output.json();
    (output.status, json.names().iter().map(|name| format!("{name} {}", json.verdict(name))).collect())
}

/// Each of these words may name a set, a constant, a variable, a parameter or an event.
#[track_caller]
fn are_names(extensions: [&str; 2], in_contexts: &str, in_machines: &str) {
    let colon = if extensions[0] == "bucx" { ":" } else { "" };
    let contexts = [
        "context C# sets A WORD B constants c axioms @a: c ∈ A ↔ WORD theorem @t: c ▷ ∅ = ∅ end",
        "context D# sets WORD\nconstants k axioms @k: k ∈ WORD theorem @t: WORD ≠ ∅ end",
        "context E# constants a WORD b axioms @a: a < WORD\n@b: WORD < b theorem @t: a < WORD end",
    ];
    let machines = [
        "machine M# variables a WORD b invariants @i: a < WORD @j: WORD < b variant @v: b − WORD events
           convergent event e where @g: a < WORD then @a: WORD ≔ WORD + 1 end end",
        "machine N# variables a invariants @i: a ∈ ℕ events
           event e any p WORD q where @g: p + q < WORD then @a: a ≔ WORD end event WORD then @a: a ≔ 0 end end",
    ];
    let (mut own, mut files) = (String::new(), Vec::new());
    for (extension, words, texts) in
        [(extensions[0], in_contexts, &contexts[..]), (extensions[1], in_machines, &machines)]
    {
        for (word, text) in words.split(' ').flat_map(|word| texts.iter().map(move |text| (word, text))) {
            let text = text.replace('#', &files.len().to_string());
            // Camille's variant has no label, and CamilleX once had no `variant`.
            let text = if colon.is_empty() { text.replace("@v: ", "") } else { text };
            own += &(text.replace("WORD", &format!("`{word}`")) + "\n");
            files.push((format!("{}.{extension}", files.len()), text.replace(':', colon).replace("WORD", word)));
        }
    }
    reads_as(&own, &files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>());
}

const CAPITALS: &str = "CONTEXT MACHINE Machine SETS CONSTANTS AXIOMS END End EVENT EVENTS VARIABLES INVARIANTS VARIANT \
                        REFINES SEES EXTENDS THEOREM ANY WHERE WITH THEN Begin";
const ADDED: &str = "claims rate operational proofs continuous matches grid status witness theorems skip";

#[test]
fn in_camille_only_its_own_keywords_in_small_letters_are_reserved() {
    let words = format!("{CAPITALS} {ADDED} set var axm cst variants record includes");
    are_names(["eventb"; 2], &words, &words);
    let policy = "context Policy sets USER CONTEXT PLACE constants allowed
        axioms @a allowed ∈ USER ↔ CONTEXT theorem @t allowed ▷ ∅ = ∅ end";
    assert_eq!(verdicts("a.eventb", policy), (0, vec!["Policy/t/THM proved".into()]));
    assert_eq!(verdicts("a.eventb", &policy.replace("CONTEXT", "context")).0, 2);
}

#[test]
fn a_slip_is_reported_as_the_file_s_own_tool_would_read_it() {
    for text in [
        "context C sets USER CONTEXT PLACE constants c axioms @a c ∈ ∈ CONTEXT end",
        "CONTEXT C SETS USER PLACE CONSTANTS c AXIOMS @a c ∈ ∈ USER END",
    ] {
        let output = Folder::with(&[("C.eventb", text)]).run(&["pos", ".", "--format", "short"]);
        assert!(output.stdout.lines().count() == 1 && output.stdout.contains("unexpected `∈`"), "{output:?}");
    }
}

#[test]
fn in_rossi_our_words_are_names() {
    let text = "MACHINE A EVENTS EVENT a END EVENT rate END EVENT claims END END
        MACHINE B REFINES A VARIABLES x INVARIANTS @i x ∈ ℕ EVENTS EVENT e REFINES a rate claims THEN @a x ≔ 1 END END";
    reads_as(&text.replace("rate", "`rate`"), &[("A.eventb", text)]);
}

#[test]
fn a_file_of_our_own_in_small_letters_may_have_names_in_capitals() {
    are_names(["ebm"; 2], CAPITALS, CAPITALS);
}

#[test]
fn camillex_reserves_the_keywords_of_one_version_and_one_kind_of_component() {
    are_names(
        ["bucx", "bumx"],
        &format!("{CAPITALS} {ADDED} set cst axm ext thm constant var machine event events variables any then"),
        &format!("{CAPITALS} {ADDED} set cst axm thm sets constants axioms context var invs variable variants record"),
    );
}

#[test]
fn keywords_may_differ_in_case_within_a_file() {
    let own = "context C sets S constants c axioms @a c ∈ S theorem @t S ≠ ∅ end";
    for (old, new) in [("constants", "CONSTANTS"), ("axioms", "Axioms"), ("end", "END"), ("sets", "SETS")] {
        reads_as(own, &[("C.eventb", &own.replace(old, new))]);
    }
}

#[test]
fn an_empty_clause_is_no_name_but_a_last_set_is() {
    let own = "context C sets S constants c axioms @a c ∈ S theorem @t S ≠ ∅ end";
    reads_as(own, &[("C.eventb", &own.replace("axioms", "theorems axioms"))]);
    let user = "context D extends C axioms theorem @t `AXIOMS` ≠ ∅ end";
    let files = [("C.eventb", "context C sets S AXIOMS end"), ("D.eventb", &user.replace('`', ""))];
    reads_as(&format!("context C sets S `AXIOMS` end {user}"), &files);
}

#[test]
fn camillex_declares_with_a_type_and_a_value() {
    let own = "context C sets S constants k f c d axioms
          @k-typeof k ∈ ℕ @k-def k = 3 @f-typeof f ∈ S × ℕ ⇸ ℙ(S) theorem @t k > 2 @c-def c = k ↦ 1 @d d < k end
        machine A sees C variables n m s invariants @n-typeof n ∈ ℕ @i m < n @s-typeof s ∈ ℙ(S) events
          event INITIALISATION then @a s ≔ ∅ @n-init n ≔ k @m-init m ≔ −1 end end
        machine B variables x invariants @x-typeof x ∈ ℕ1 events
          event INITIALISATION then @x-init x ≔ 1 end event e then @a x ≔ x + 1 end end";
    let context = "context C set S\n\"the \\\"limit\\\"\" constant k : ℕ = 3\ncst f:S×ℕ⇸ℙ(S) thm @t: k > 2
        cst c = k ↦ 1 cst d axm @d: d < k";
    let first = "machine A sees C var n : NAT = k variable m = -1 invariant @i: m < n var s : ℙ(S)
        event INITIALISATION then @a: s ≔ ∅ end";
    let second = "machine B var x : ℕ1 = 1 events event e then @a: x ≔ x + 1 end end";
    reads_as(own, &[("C.bucx", context), ("A.bumx", first), ("B.bumx", second)]);
}

#[test]
fn what_a_declaration_says_is_verified() {
    let context = "context C\nconstant limit : ℕ = 3\ntheorem @t: limit > 2\nend";
    assert_eq!(verdicts("C.bucx", context), (0, vec!["C/t/THM proved".into()]));
    assert_eq!(verdicts("C.bucx", &context.replace("= 3", "= 2")), (1, vec!["C/t/THM disproved".into()]));
    assert_eq!(verdicts("M.bumx", "machine M var x : ℕ = 0").0, 0);
    assert_eq!(verdicts("M.bumx", "machine M var x : ℕ = −1").0, 1);
    for wrong in [
        "var x : = 0",
        "var x : ℕ = ",
        "var x : ℕ = TRUE",
        "variables x : ℕ y : ℕ invariants @i: x < y",
        "var x = 0 event INITIALISATION then @a: x ≔ 1 end",
    ] {
        let json =
            Folder::with(&[("M.bumx", &format!("machine M {wrong}"))]).run(&["pos", ".", "--format", "json"]).json();
        assert_eq!(json.codes("error").len(), 1, "{wrong}: {json:#?}");
    }
}

#[test]
fn camillex_once_wrote_variants() {
    let machine = "machine M variables left invariants @t: left ∈ ℕ variants @v: left events
        event INITIALISATION then @i: left ≔ 3 end
        convergent event step where @g: left > 0 then @a: left ≔ left − 1 end end";
    reads_as(&machine.replace(" variants", " variant"), &[("M.bumx", machine)]);
    assert_eq!(verdicts("M.bumx", machine).0, 0);
    assert_eq!(verdicts("M.bumx", &machine.replace("left − 1", "left")).0, 1);
}

#[test]
fn what_camillex_adds_is_one_error_and_none_in_what_depends_on_it() {
    let child = "machine Child refines Parent sees Base variables x invariants @j: x ≠ k
        events event e extends e where @g: p > x end end";
    let parents = [
        "contains d : Diagram",
        "variables x record R a : ℕ\nrecord Q b : ℕ",
        "invariants @i: 1 = 1\nextended record R field a : ℕ",
        "includes Part as a variables x invariants @i: \"x ∈ ℕ\" events e begin @a: \"x ≔ 1\" end",
        "variables x invariants @i: \"x ∈ ℕ\" events e\nsynchronises a.e begin @a: \"x ≔ 1\" end",
    ];
    let contexts = ["sets S records record R a : ℕ", "constants k\nrecord R\nfield a : ℕ"];
    let cases = parents.map(|parent| (parent, "constant k : ℕ")).into_iter();
    for (parent, base) in cases.chain(contexts.map(|base| ("var x : ℕ event e any p where @h: p > 0 end", base))) {
        let (parent, base) = (format!("machine Parent\n{parent}\nend"), format!("context Base\n{base}\nend"));
        let files =
            [("Child.bumx", child), ("Parent.bumx", &parent), ("Base.bucx", &base), ("Part.bumx", "machine Part end")];
        for path in [".", "Child.bumx"] {
            let output = Folder::with(&files).run(&["pos", path, "--format", "json"]);
            assert_eq!(
                (output.status, output.json().codes("error")),
                (2, vec!["camillex-extension"]),
                "{parent}\n{base}"
            );
        }
    }
}

/// The codes of the errors and of the warnings about keywords.
fn complaints(name: &str, text: &str) -> Vec<String> {
    let json = Folder::with(&[(name, text)]).run(&["pos", name, "--format", "json"]).json();
    let warnings = json.codes("warning").into_iter().filter(|code| *code == "keyword-as-name");
    json.codes("error").into_iter().chain(warnings).map(String::from).collect()
}

#[test]
fn a_list_of_names_swallows_no_clause() {
    for (text, code) in [
        ("context A end context C extends A sets S Extends B end", "missing-component"),
        ("context C constants n sets S CONSTANTS a axioms @n n ∈ ℕ theorem @t a ≠ ∅ end", "unknown-type"),
        ("context C sets COLOUR Constants red Axioms end", "untyped-name"),
        ("context C sets S END CONTEXT D EXTENDS C Nope AXIOMS end", "missing-component"),
    ] {
        for name in ["a.ebm", "a.eventb"] {
            assert_eq!(complaints(name, text), [code], "{name}: {text}");
        }
    }
    for end in ["", "end"] {
        assert_eq!(complaints("C.bucx", &format!("context C sets S constant a axiom {end}")), ["untyped-name"]);
    }
}

#[test]
fn a_sound_reading_with_all_keywords_stands() {
    let top = "machine A variables x invariants @i x ∈ ℕ events event e end end";
    for text in [
        "machine M refines A variables x theorems events event e extends e end end",
        "machine M refines A variables x events event e extends e witness end end",
        "machine M refines A Invariants events event e refines e end end",
        "machine M variables x VARIABLES y invariants @i x < y end",
    ] {
        for name in ["a.ebm", "a.eventb"] {
            assert_eq!(complaints(name, &format!("{top} {text}")), [""; 0], "{name}: {text}");
        }
    }
}

#[test]
fn a_keyword_that_becomes_an_unused_name_gets_a_warning() {
    for word in ["CONSTANTS", "SETS", "AXIOMS", "EXTENDS"] {
        let text = format!("context C sets S {word}\nconstants k axioms @k k ∈ S end");
        assert_eq!(complaints("C.eventb", &text), ["keyword-as-name"], "{word}");
        assert_eq!(complaints("C.eventb", &text.replace("∈ S", &format!("∈ {word}"))), [""; 0], "{word}");
    }
    assert_eq!(complaints("C.eventb", "context C sets USER CONTEXT PLACE end"), ["keyword-as-name"]);
    assert_eq!(complaints("C.ebm", "context C sets USER CONTEXT PLACE end"), ["syntax"]);
    for feature in ["record R", "agents A B"] {
        assert_eq!(complaints("C.bucx", &format!("context C sets S {feature} end")), ["keyword-as-name"]);
    }
    assert_eq!(complaints("C.bucx", "context C sets record R axioms @a: record ≠ ∅ end"), [""; 0]);
}

#[test]
fn a_comment_may_end_a_label_of_camillex() {
    assert_eq!(verdicts("C.bucx", "context C axioms theorem @t /* why */: 1 = 1 end").0, 0);
    assert_eq!(verdicts("C.bucx", "context C axioms theorem @t /* why */: 1 = 2 end").0, 1);
}

#[test]
fn no_comment_is_left_open() {
    for (name, text) in [
        ("C.bucx", "context C constants n axioms @a:n∈ℕ/* the size\ntheorem @t: n > 0"),
        ("C.bucx", "context C constants n axioms @a:\u{a0}n∈ℕ\u{a0}/* the size\ntheorem @t: n > 0"),
        ("C.bucx", "context C axioms @5\": 1 = 1 /* old\ntheorem @t: 1 = 2"),
        ("C.ebm", "context C axioms theorem @t 1 = 1 end proofs C @t/THM assume \"http://x\" end /* old"),
        ("C.ebm", "context C end /*@me*//* old\ncontext D end"),
        ("C.ebm", "context C end /*/"),
    ] {
        assert_eq!(complaints(name, text), ["syntax"], "{text}");
        assert_eq!(complaints(name, &format!("{text} */ // /*")), [""; 0], "{text}");
    }
}

#[test]
fn a_doubtful_line_break_hides_nothing_in_a_comment() {
    for separator in ['\u{b}', '\u{c}', '\u{85}'] {
        assert_eq!(complaints("C.ebm", &format!("context C axioms // a{separator}theorem @t 1 = 2\nend")), ["syntax"]);
        assert_eq!(complaints("C.ebm", &format!("context C // a{separator} \nend")), [""; 0]);
    }
    let folder = Folder::with(&[]);
    folder.write("C.ebm", b"context C // and so on\x85 in Windows-1252\nend");
    assert_eq!(folder.run(&["pos", "C.ebm"]).status, 0);
}

#[test]
fn a_lone_quote_in_camillex_is_an_open_comment() {
    let output =
        Folder::with(&[("C.bucx", "context C axioms @a: 1 = 1 \" why\nend")]).run(&["pos", ".", "--format", "short"]);
    assert!(output.stdout.contains("a comment in quotes"), "{output:?}");
}
