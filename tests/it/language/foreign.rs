//! What people bring from B, TLA+ and programming languages gets one error, which says what Event-B writes.

use crate::support::{Json, check, pos, report, snapshot};

const NAMES: &str = "context C sets S constants a b A B r axioms @t a ∈ ℤ ∧ b ∈ ℤ ∧ A ⊆ S ∧ B ⊆ S ∧ r ∈ S ↔ S end";

#[track_caller]
fn assert_helps(cases: &[(&str, &str)], model: impl Fn(&str) -> String) {
    let is_helped = |json: &Json, meant: &str| {
        let errors: Vec<_> = json.diagnostics().iter().filter(|found| found["severity"] == "error").collect();
        matches!(errors[..], [only] if only["help"].as_str().is_some_and(|help| help.contains(meant)))
    };
    let unhelped = cases
        .iter()
        .map(|(text, meant)| (text, pos(&model(text)), meant))
        .filter(|(_, json, meant)| !is_helped(json, meant));
    let brief = |json: &Json| {
        json.diagnostics().iter().map(|found| format!("{} {}", found["message"], found["help"])).collect::<Vec<_>>()
    };
    assert_eq!(unhelped.map(|(text, json, _)| format!("{text}: {:?}", brief(&json))).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn in_a_formula() {
    let cases = [
        ("{1 |-> a} : seq(INT)", "no `seq`"),
        ("r = closure1(r)", "no `closure1`"),
        ("size(A) = 1", "card"),
        ("a : Nat", "NAT"),
        ("TRUE : bool", "BOOL"),
        ("|A| = 1", "card"),
        ("a = 1 (* one *)", "`// …`"),
        ("a = IF a < b THEN 1 ELSE 2 END", "no `IF`"),
        ("a = IF (a < b) THEN 1 ELSE 2", "bool(P)"),
        ("a = if a < b then 1 else 2", "no `if`"),
        ("a = if (a < b) then 1 else 2", "no `if`"),
        ("a = LET x BE x = 1 IN x + 1 END", "no `LET`"),
        ("a = (a < b ? 1 : 2)", "bool(P)"),
        ("r = [1,2]", "1 ↦ a"),
        ("r = <<1, 2>>", "1 ↦ a"),
        ("r = []", "∅"),
        ("a = 1 && b = 2", "∧"),
        ("a = 1 || b = 2", "∨"),
        ("(a = 1) || (b = 2)", "∨"),
        ("a = 1 /\\ b = 2", "∧"),
        ("(a = 1) \\/ (b = 2)", "∨"),
        ("a = 1 and b = 2", "∧"),
        ("a = 1 -> b = 2", "⇒"),
        ("a = 1 ==> b = 2", "⇒"),
        ("a = 1 implies b = 2", "⇒"),
        ("!(a = 1)", "¬"),
        ("~(a = 1)", "¬"),
        ("a != 2", "≠"),
        ("a # 2", "≠"),
        ("a == 2", "`=`"),
        ("a % 2 = 0", "mod"),
        ("a div 2 = 0", "÷"),
        ("a ** 2 = 4", "^"),
        ("max(a, b) = 1", "max({a, b})"),
        ("forall x. x : S => x = x", "∀"),
        ("exists x. x : S", "∃"),
        ("!x : S . x = x", "∀x·x ∈ S ⇒ P"),
        ("!(x, y).(x < y)", "∀x, y·P"),
        ("{x : S | x : A} = A", "{x ∣ x ∈ S ∧ P}"),
        ("a in NAT", "∈"),
        ("a \\in NAT", "∈"),
        ("a \\in {1}", "∈"),
        ("a \\in (1..2)", "∈"),
        ("\\A x \\in S : x = x", "∀"),
        ("A \\cup B = A", "∪"),
        ("A union B = A", "∪"),
        ("r <: A * B", "**"),
        ("A + B = S", "∪"),
        ("A - B = S", "∖"),
        ("A <= B", "⊆"),
        ("bool(a = b) = true", "TRUE"),
        ("a = \"one\"", "no strings"),
        ("a : {1..5}", "drop the braces"),
        ("a : [0..5]", "`0‥5`"),
        ("a => 1", "`>=`"),
        ("b > 0 & a => b & a < 9", "`>=`"),
        ("count(A) = 1", "no `count`"),
    ];
    assert_helps(&cases, |formula| format!("{NAMES} context D extends C axioms @f {formula}\n@g a = a end"));
}

#[test]
fn in_an_action() {
    let cases = [
        ("@a x = 1", "≔"),
        ("@a x' = x + 1", "≔"),
        ("@a x += 1", "x ≔ x + 1"),
        ("@a x := 1 || y := 2", "a label of its own"),
        ("@a x := 1; y := 2", "a label of its own"),
        ("@a x := 1; @b y := 2", "nothing stands between"),
        ("@a IF x > 0 THEN x := 1 ELSE y := 1 END", "no `IF`"),
        ("@a if x > 0 then x := 1 else y := 1 end", "no `if`"),
        ("@a UNCHANGED x", "keeps its value"),
        ("x := 1", "label"),
    ];
    assert_helps(&cases, |actions| {
        format!("machine M variables x y invariants @i x + y ∈ ℕ events event e then {actions}\nend\nend")
    });
}

#[test]
fn in_the_layout() {
    let cases = [
        ("context C sets COLOUR = {red, green} axioms @a red ≠ green end", "partition"),
        ("context C CONSTANTS k PROPERTIES k : NAT END", "`axioms`"),
        (
            "MACHINE M\nVARIABLES x\nINVARIANT x : NAT\nINITIALISATION x := 0\nOPERATIONS\n up = PRE x < 9 THEN x := x + 1 END;
             down = BEGIN x := 0 END\nEND",
            "`invariants`",
        ),
        ("machine M sets S variables x invariants @i x : S end", "belongs in a context"),
        ("context C sets S variables x invariants @i x : S end", "belongs in a machine"),
        ("machine M variables x : NAT invariants @i x > 0 end", "an invariant gives the type"),
        ("machine M events event e any p : NAT where @g p > 0 end end", "in a guard"),
        ("machine M claims @live <> 1 = 3 end", "`eventually P`"),
        ("machine M claims @live [] 1 = 2 leadsto 1 = 3 end", "`from P eventually Q`"),
        ("machine M claims @live eventually 1 = 3 weakly fair e end", "strongly fair"),
        ("machine M claims @live never deadlock end", "`deadlock-free`"),
        ("machine M claims @safe always 1 = 3 end", "an invariant"),
        ("machine M variables x invariants @i x : NAT events INITIALISATION @a x := 1 end end", "it is an event"),
        ("# A counter\nmachine M end", "`// …`"),
        ("MODULE M\nEXTENDS Naturals\nVARIABLE x", "`machine Name`"),
    ];
    assert_helps(&cases, str::to_owned);
}

#[test]
fn a_model_may_declare_any_of_these_words() {
    let names = "seq size closure1 IF LET THEN forall exists and in div Nat eventually PROPERTIES";
    let axioms: String = names.split(' ').map(|name| format!("@{name} {name} = 1\n")).collect();
    let model =
        format!("context C constants {names} axioms {axioms} theorem @t {} = 14 end", names.replace(' ', " + "));
    assert_eq!(check(&model).verdict("C/t/THM"), "proved");
    let slip = pos(&model.replace("exists = 1", "exists 1"));
    assert!(!slip.diagnostics()[0]["help"].as_str().unwrap().contains("Event-B has no"), "{slip:?}");
}

#[test]
fn each_gets_its_own_message() {
    snapshot(
        "foreign_words",
        &report(
            "context C
sets S
constants r a b c d e g h k
axioms
  @r r : S <-> S
  @a a : seq(S)
  @b b = closure1(r)
  @c c = IF 1 < 2 THEN 1 ELSE 2 END
  @d d = [1,2,3]
  @e e = size(a)
  @k k = LET x BE x = 1 IN x + 1 END
  @g g = 1 && h != 2
  @h forall x. x : S => x = x
end
context D
sets COLOUR = {red, green}
end
machine M sees C
variables x pc flag
invariants
  @x x : NAT & pc : 0..1 --> S & flag : 0..1 --> BOOL
claims
  @live <> x = 3
events
  event INITIALISATION then x := 0 end
  event e2 then @a skip end
  event e3 then @pc pc := (0..1) * S @flag flag := (0..1) * {FALSE} end
  event e4 then @flag flag(0) := false end
end",
        ),
    );
}

#[test]
fn a_name_that_is_not_applied_is_no_foreign_function() {
    let json = pos("context C axioms @a count > succ(head) end");
    assert_eq!(json.codes("error"), ["undeclared-name"; 2]);
    assert!(!format!("{json:?}").contains("Event-B has no"), "{json:?}");
}

#[test]
fn constants_among_the_sets_are_one_error() {
    assert_helps(&[("", "`constants` missing before `a`"), ("constnts", "did you mean `constants`")], |keyword| {
        format!(
            "context C sets S {keyword} a b n axioms @a partition(S, {{a}}, {{b}}) @n n ∈ ℕ @m n > 0 end
            machine M sees C variables x s invariants @i x ∈ 0‥n @s s ∈ S events event e then @a x, s ≔ n, a end end"
        )
    });
    assert_eq!(pos("context C sets S n axioms @n n ∈ ℕ @other 1 = TRUE end").codes("error"), ["type-mismatch"; 2]);
}
