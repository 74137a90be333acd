// Event-B for highlighting: ebprove's layout, and those of Camille, Rossi and CamilleX, in one lenient grammar.
// A formula is a flat run of operands and operators, as in grammar/formula.pest; only brackets nest.

// Ranges keep the parser small. They take in the usual letters but λ, and no operator.
const LETTER = "A-Za-z_$\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u03BA\u03BC-\u1FFF\u2080-\u218F\u3040-\uD7FF\u{10000}-\u{EFFFF}";
const PART = `[${LETTER}0-9]`;

const INFIX = `
  ∈ ∉ ∧ ∨ ⇒ ⇔ = ≠ < ≤ > ≥ ⊆ ⊈ ⊂ ⊄ ↦ ∣ ⦂ · → ↔ ⇸ ⤔ ↣ ⤀ ↠ ⤖ \uE100 \uE101 \uE102 \uE103 ∪ ∩ ∖ × ◁ ⩤ ▷ ⩥ ∘ ⊗ ∥ ‥ + ∗ ÷ ^
  • ⋅ ∙ ⟹ ⟺ ⟶ ⟼ ⩽ ⩾ ≦ ≧ ∊ ⧵
  : /: & => <=> /= <= =< >= <: /<: <<: /<<: |-> ,, | . --> <-> +-> >+> >-> +>> +->> ->> -->> >->> <<-> <->> <<->> <+
  \\/ /\\ \\ ** <| <<| |> |>> >< || .. * /`;
const PREFIX = "¬ ∀ ∃ λ ⋃ ⋂ ! # %";

// A theory may name an operator by a run of symbols. Which ones it has is not known here, so any run may be infix, and
// one of symbols that Event-B lacks may be an operand.
const NO_SYMBOL = `${LETTER}0-9\\s\u00A0\u2000-\u200B\u202F\u3000\uFEFF()\\[\\]{},@\`"'’′λ⊤⊥∅⌀⁻/`;
const SIGN = `[∼~]*[^${NO_SYMBOL}∼~;][^${NO_SYMBOL}]*`;
const NEW_SIGN = `[^${NO_SYMBOL}${(INFIX + PREFIX).replace(/[\s\\-]/g, "")}\\\\\\-−–∼~;≔]+`;

/** The other spellings of a keyword. Most are CamilleX's. */
const SYNONYMS = {
  extends: ["extend", "ext"],
  sets: ["set"],
  constants: ["constant", "cst"],
  axioms: ["axiom", "axm"],
  theorem: ["thm"],
  variables: ["variable", "vars", "var"],
  invariants: ["invariant", "invs"],
  variant: ["variants"],
  where: [/when/i],
  then: [/begin/i],
};

/** The keywords that can follow a list of names. Each is a name where nothing else would parse. */
const AFTER_A_LIST = `
  context machine continuous grid proofs end extends sets constants axioms theorems theorem refines sees references
  variables invariants operational notifications variant claims matches incorporates events event procedure handler
  ordinary convergent anticipated status any where requires with witness rate then returns call exception timeout
  notification includes synchronises probabilistic
  theory imports parameters datatype operator predicate infix associative commutative`;

const words = (text) => text.trim().split(/\s+/);
const oneOf = (text) => token(choice(...words(text)));
/** Signs that a longer run of symbols must not swallow, as in `x:=-1`. */
const firmly = (text) => token(prec(1, choice(...words(text))));
const spelling = (word) => (word in SYNONYMS ? token(choice(RegExp(word, "i"), ...SYNONYMS[word])) : RegExp(word, "i"));
const keyword = (word) => alias(spelling(word), word);
const anyOf = (text) => choice(...words(text).map(keyword));
const phrase = (text) => seq(...words(text).map(keyword));
const separated = (item, separator) => seq(item, repeat(seq(separator, item)));
/** A clause that takes every item that it can. */
const clause = (text, item) => prec.right(seq(anyOf(text), repeat(item)));

module.exports = grammar({
  name: "eventb",
  word: ($) => $.identifier,
  extras: ($) => [/[\s\u00A0\u2000-\u200B\u202F\u3000\uFEFF]/, $.comment, $.string],
  conflicts: ($) =>
    [$.links, $.sets, $.constants, $.variables, $.refined_events, $.parameters, $.inclusion, $.type_parameters].map((list) => [list]),

  rules: {
    source_file: ($) => repeat(choice($.context, $.machine, $.theory, $.proofs)),

    // CamilleX may leave out the last `end`.
    context: ($) => seq(keyword("context"), field("name", $._name), repeat($._context_clause), optional(keyword("end"))),
    _context_clause: ($) => choice($.links, $.sets, $.constants, $.statements),

    machine: ($) =>
      seq(
        choice(seq(optional(anyOf("continuous grid")), keyword("machine")), phrase("grid service")),
        field("name", $._name),
        repeat($._machine_clause),
        optional(keyword("end")),
      ),
    _machine_clause: ($) =>
      choice($.links, $.inclusion, $.variables, $.statements, $.variant, $.claims, $.pattern_use, keyword("events"), $.event),

    theory: ($) => seq(keyword("theory"), field("name", $._name), repeat($._theory_clause), keyword("end")),
    _theory_clause: ($) => choice($.links, $.type_parameters, $.sets, $.datatype, $.definition, $.statements),
    type_parameters: ($) => seq(keyword("parameters"), repeat($._declared)),
    // Its constructors read as one formula, with bars between them.
    datatype: ($) => seq(keyword("datatype"), field("name", $._name), optional($.parentheses), optional($._meaning)),
    definition: ($) =>
      seq(
        repeat(anyOf("infix associative commutative")),
        anyOf("operator predicate"),
        field("name", choice($._name, alias($._sign, $.name))),
        optional($.parentheses),
        optional(seq(alias(oneOf("∈ :"), $.operator), $.formula)),
        repeat(seq(anyOf("where decreasing"), $.formula)),
        choice($._meaning, repeat($.case)),
      ),
    case: ($) => seq(keyword("case"), $.formula, $._meaning),
    _meaning: ($) => seq(keyword("is"), $.formula),

    links: ($) => seq(anyOf("extends refines sees references imports"), repeat($._listed_name)),
    inclusion: ($) => seq(keyword("includes"), $._name, optional(seq(keyword("as"), repeat1($._declared)))),
    sets: ($) => seq(keyword("sets"), repeat($._declared)),
    constants: ($) => seq(keyword("constants"), choice(repeat($._declared), $._typed)),
    variables: ($) => seq(keyword("variables"), choice(repeat($._declared), $._typed)),
    // CamilleX may write `c : T = E`.
    _typed: ($) => seq($._declared, alias($._infix, $.operator), choice($.formula, $.assignment)),

    statements: ($) =>
      prec.right(
        seq(
          choice(anyOf("axioms invariants theorems operational notifications"), $.theorem),
          repeat(choice($.statement, $.theorem)),
        ),
      ),
    statement: ($) => seq($.label, optional(keyword("theorem")), $.formula),
    theorem: ($) => seq(keyword("theorem"), $.label, $.formula),
    variant: ($) => seq(keyword("variant"), choice($.formula, $.statement), repeat($.statement), optional($._bound)),
    _bound: ($) => seq(keyword("bound"), $.formula),

    event: ($) =>
      seq(
        optional($._convergence),
        anyOf("event procedure handler"),
        field("name", $._name),
        repeat($._event_clause),
        keyword("end"),
      ),
    _convergence: () => anyOf("ordinary convergent anticipated probabilistic"),
    _event_clause: ($) =>
      choice(
        seq(keyword("status"), $._convergence),
        $.refined_events,
        $.parameters,
        $.guards,
        $.witnesses,
        $.actions,
        seq(anyOf("rate returns"), $.formula),
        $.call,
        $.trigger,
      ),
    refined_events: ($) => seq(anyOf("refines extends synchronises"), repeat($._listed_name)),
    parameters: ($) => seq(keyword("any"), repeat($._declared)),
    guards: ($) => clause("where requires", choice($.statement, $.theorem)),
    witnesses: ($) => clause("with witness", $.statement),
    actions: ($) => clause("then exception timeout", choice($.action, keyword("skip"))),
    call: ($) => seq(keyword("call"), $.formula, optional(seq(alias(firmly("← <--"), $.operator), $.formula))),
    trigger: ($) =>
      seq(choice(seq(keyword("notification"), $._name, keyword("from")), alias(/is[-−–]alive/i, "is-alive")), $.formula),

    action: ($) => seq($.label, choice($.assignment, keyword("skip"))),
    assignment: ($) =>
      seq(
        $.formula,
        choice(
          seq(alias(firmly("≔ := :∈ :: :∣ :|"), $.becomes), $.formula),
          seq(alias(firmly("⊕| ⊕∣ (+)| (+)∣"), $.becomes), separated($.outcome, ";")),
        ),
      ),
    outcome: ($) => seq($.formula, "@", $.weight),
    weight: ($) => separated($._operand, $._connective),

    claims: ($) => seq(keyword("claims"), repeat($.claim)),
    claim: ($) =>
      seq(
        $.label,
        choice(
          alias(/deadlock[-−–]free/i, "deadlock-free"),
          phrase("no new deadlocks"),
          seq(keyword("cycle"), $._groups),
          seq(keyword("service"), $._groups, phrase("directed by"), $.group),
          seq(
            keyword("improves"),
            anyOf("reliability responsiveness"),
            optional(seq(phrase("up to"), $.formula)),
            optional(seq(keyword("beside"), choice($.identifier, alias($._quoted, $.identifier)), keyword("keeping"), $.formula)),
          ),
          seq(phrase("probability reach"), $.formula, optional(seq(keyword("within"), $.formula))),
          seq(phrase("probability steady"), $.formula),
          seq(repeat(seq(phrase("for each"), $.formula)), $._form, repeat($._argument)),
          seq(keyword("keeps"), $._name),
        ),
      ),
    _form: ($) =>
      seq(
        optional(choice(keyword("always"), seq(keyword("from"), $.formula))),
        keyword("eventually"),
        optional(keyword("always")),
        $.formula,
      ),
    _argument: ($) =>
      choice(
        seq(optional(keyword("strongly")), keyword("fair"), separated($._fair_group, ",")),
        seq(anyOf("meanwhile decreasing"), $.formula),
        seq(keyword("using"), separated($._name, ",")),
      ),
    _fair_group: ($) => seq($.group, optional(seq(phrase("for each"), repeat1(choice($.identifier, alias($._quoted, $.identifier)))))),
    _groups: ($) => separated($.group, alias(oneOf("→ --> ->"), $.operator)),
    group: ($) => choice($._name, seq("{", separated($._name, ","), "}")),

    pattern_use: ($) => seq(anyOf("matches incorporates"), $.label, $._name, optional(seq(keyword("with"), $._renamings))),
    _renamings: ($) => repeat1(seq($.renaming, optional(","))),
    renaming: ($) =>
      seq($._name, keyword("as"), choice($.parentheses, seq($._name, optional(seq("(", $._renamings, ")"))))),

    proofs: ($) => seq(keyword("proofs"), field("name", $._name), repeat($.hint), optional(keyword("end"))),
    hint: ($) => seq($.label, repeat($.step)),
    step: ($) =>
      choice(
        seq(keyword("use"), repeat($.hypothesis)),
        seq(keyword("lemma"), $.formula, optional(seq(keyword("by"), repeat($.step), keyword("end")))),
        seq(anyOf("cases induct"), $.formula),
        seq(keyword("witness"), $.formula, optional(seq(keyword("of"), $.hypothesis))),
        seq(keyword("instantiate"), $.hypothesis, keyword("with"), $.formula),
        seq(keyword("assume"), $.string),
      ),
    hypothesis: ($) => $._name,

    formula: ($) => separated($._operand, choice($._connective, ";")),
    // A word between two operands is an infix operator of some theory.
    _connective: ($) =>
      choice(alias(choice($._infix, $._minus, $._sign, $.identifier, $._quoted), $.operator), ",", "mod", "or", "circ", "oftype"),
    _operand: ($) => seq(repeat($._prefix), $._atom, repeat($._postfix)),
    _prefix: ($) => choice(alias(choice(oneOf(PREFIX), $._minus), $.operator), "not", "UNION", "INTER"),
    _atom: ($) =>
      choice($.identifier, alias($._quoted, $.identifier), alias($._new_sign, $.operator), $.number, $.symbol, $.parentheses, $.braces),
    _postfix: ($) => choice($.parentheses, $.brackets, $.braces, alias(oneOf("∼ ~ ⁻¹"), $.operator)),
    parentheses: ($) => seq("(", optional($.formula), ")"),
    brackets: ($) => seq("[", $.formula, "]"),
    braces: ($) => seq("{", optional($.formula), "}"),

    _name: ($) => alias(choice($.identifier, $._compound, $._quoted), $.name),
    _listed_name: ($) => choice($._name, alias($._keyword_as_name, $.name)),
    _declared: ($) => choice($.identifier, alias(choice($._quoted, $._keyword_as_name), $.identifier)),
    _keyword_as_name: () => prec.dynamic(-1, choice(...words(AFTER_A_LIST).map(spelling))),

    identifier: () => new RegExp(`[${LETTER}]${PART}*['’′]?`, "u"),
    _compound: () => new RegExp(`${PART}+([-./]${PART}+)+|[0-9]${PART}*`, "u"),
    _quoted: () => /`[^`\r\n]+`['’′]?/,
    // CamilleX's labels may hold spaces. One of two words cannot be told from `@g x: S`, and is read as that.
    label: () => token(seq("@", choice(/`[^`\r\n]+`/, /[^\s:]+([ \t]*:)?/, /[^\s:]+( +[\w-]+){2,}: /))),
    number: () => /\d+(\.\d+)?([eE][-+−]?\d+)?/,
    symbol: () => oneOf("⊤ ⊥ ∅ ⌀"),
    _infix: () => oneOf(INFIX),
    _minus: () => oneOf("− - –"),
    _sign: () => new RegExp(SIGN, "u"),
    _new_sign: () => new RegExp(NEW_SIGN, "u"),
    string: () => /"([^"\\]|\\(.|\n))*"/,
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});
