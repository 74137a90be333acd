if exists("b:current_syntax")
  finish
endif

syntax keyword eventbKeyword context extends sets constants axioms theorems theorem machine refines sees variables
syntax keyword eventbKeyword invariants variant variants events event ordinary convergent anticipated any where when with then
syntax keyword eventbKeyword begin end
" These are keywords only at the start of a line; elsewhere they may be names.
syntax match eventbKeyword /^\s*\zs\(continuous\|operational\|rate\|claims\|proofs\|use\|lemma\|cases\|instantiate\|witness\|induct\|assume\)\>/
syntax match eventbKeyword /^\s*\zs\(matches\|incorporates\|grid\( service\)\?\|references\|notifications\|procedure\|requires\|returns\|handler\|call\|exception\|timeout\)\>/
syntax match eventbKeyword /^\s*\zs\(includes\|synchronises\|bound\|from\|\(strongly \)\?fair\|meanwhile\|using\|decreasing\)\>/
syntax match eventbKeyword /\<\(for each\|\(always \)\?eventually\( always\)\?\|probabilistic\ze\s\+event\)\>/
" Theories. A name follows the words that start an item, and the others stand within an item.
syntax match eventbKeyword /^\s*\zs\(theory\|imports\|parameters\|datatype\|case\)\ze\s\+[[:lower:][:upper:]_`]/
syntax match eventbKeyword /\(\<\(context\|machine\|theory\|extends\|refines\|sees\)\s\+\S\+\s\+\)\@80<=imports\>/
syntax match eventbKeyword /^\s*\zs\(\(infix\|associative\|commutative\)\s\+\)*\(operator\|predicate\)\ze\s\+[^ =≠∈∉≔:]/
syntax match eventbKeyword /\(^\s*\(datatype\|operator\|predicate\|infix\|associative\|commutative\|where\|decreasing\|case\)\s.*\|^\s*\)\@<=\<\(is\|case\|decreasing\)\ze\(\s\+[^ =≠∈∉≔:]\|\s*$\)/
" CamilleX's single declarations.
syntax match eventbKeyword /^\s*\zs\(set\|constant\|cst\|axiom\|axm\|thm\|variable\|vars\?\|invariant\|invs\)\>/
syntax keyword eventbConstant TRUE FALSE BOOL NAT NAT1 INT REAL INITIALISATION true false
syntax keyword eventbFunction POW POW1 UNION INTER bool card dom ran finite partition min max union inter id prj1 prj2
syntax keyword eventbFunction succ pred COND mod not or circ oftype
syntax match eventbNumber /\<\d\+\(\.\d\+\)\?\([eE][-+−]\?\d\+\)\?\>/
syntax match eventbLabel /@\(`[^`]*`\|\S\+\)/
syntax match eventbQuoted /`[^`]*`/
syntax region eventbString start=/"/ end=/"/ oneline
syntax match eventbComment "//.*"
syntax region eventbComment start="/\*" end="\*/"

highlight default link eventbKeyword Keyword
highlight default link eventbConstant Constant
highlight default link eventbFunction Function
highlight default link eventbNumber Number
highlight default link eventbLabel Identifier
highlight default link eventbString String
highlight default link eventbComment Comment

let b:current_syntax = "eventb"
