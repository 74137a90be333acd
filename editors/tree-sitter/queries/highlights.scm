; For Helix and Neovim alike. No node has two captures, since editors differ on which would win.

[
  "context" "extends" "sets" "constants" "axioms" "theorems" "theorem" "end"
  "machine" "refines" "sees" "variables" "invariants" "variant" "events"
  "event" "status" "ordinary" "convergent" "anticipated" "any" "where" "with" "witness" "then" "skip"
  "continuous" "operational" "rate"
  "claims" "deadlock-free" "no" "new" "deadlocks" "cycle" "service" "directed" "by"
  "improves" "reliability" "responsiveness" "up" "to" "beside" "keeping" "probability" "reach" "steady" "within"
  "eventually" "always" "for" "each" "fair" "strongly" "meanwhile" "using" "decreasing" "keeps" "probabilistic" "bound"
  "matches" "incorporates" "as" "includes" "synchronises"
  "grid" "references" "notifications" "procedure" "handler" "requires" "returns"
  "call" "exception" "timeout" "notification" "from" "is-alive"
  "theory" "imports" "parameters" "datatype" "operator" "predicate" "infix" "associative" "commutative" "is" "case"
  "proofs" "use" "lemma" "cases" "instantiate" "induct" "assume" "of"
] @keyword

["mod" "or" "circ" "oftype" "not" "UNION" "INTER"] @keyword.operator
[(operator) (becomes) ";" "@"] @operator
["(" ")" "[" "]" "{" "}"] @punctuation.bracket
"," @punctuation.delimiter

(comment) @comment
(string) @string
(label) @label
(hypothesis) @label
(number) @constant.numeric
(symbol) @constant.builtin

(context (name) @type)
(machine (name) @type)
(theory (name) @type)
(datatype (name) @type)
(type_parameters (identifier) @type)
(proofs (name) @type)
(links (name) @type)
(inclusion (name) @type)
(pattern_use (name) @type)
(sets (identifier) @type)
(constants (identifier) @constant)
(variables (identifier) @variable)
(parameters (identifier) @variable.parameter)

(definition (name) @function)
(event (name) @function)
(refined_events (name) @function)
(group (name) @function)

((identifier) @constant.builtin
  (#any-of? @constant.builtin "TRUE" "FALSE" "true" "false"))

((identifier) @type.builtin
  (#any-of? @type.builtin "BOOL" "ℤ" "INT" "ℕ" "NAT" "ℕ1" "ℕ₁" "NAT1" "ℝ" "REAL" "ℙ" "POW" "ℙ1" "ℙ₁" "POW1"))

((identifier) @function.builtin
  (#any-of? @function.builtin
    "bool" "card" "dom" "ran" "finite" "partition" "min" "max" "union" "inter" "id" "prj1" "prj2" "succ" "pred" "COND"))
