; Where two patterns capture one node, the later wins.

(identifier) @variable
(enumeration (identifier) @constant)
(definition "const" name: (identifier) @constant)
(block name: (identifier) @type)
(table name: (identifier) @type)
(parameters (identifier) @variable.parameter)
(application function: (identifier) @function.call)
(attribute "@" @attribute name: (identifier) @attribute)
(code) @attribute

(comment) @comment
(doc_comment) @comment.documentation
(string) @string
(digits) @number
(unit) @number.unit
(boolean) @boolean

[
  "step" "horizon" "include" "signal" "input" "output" "param" "const" "let" "in"
  "requirement" "assumption" "scenario" "property" "transitions" "of" "initially" "when"
  "if" "then" "else" "forall" "exists"
] @keyword
["bool" "int" "real" "duration"] @type.builtin

(_ operator: _ @operator)
(_ operator: ["not" "and" "or" "implies" "iff"] @keyword.operator)
(membership "not" @keyword.operator)
(temporal operator: _ @keyword.operator)
(prefixed
  operator: ["always" "G" "eventually" "F" "historically" "once" "next" "X" "prev"] @keyword.operator)
(call function: _ @function.builtin)
(window function: _ @function.builtin)
(absolute "|" @operator)
["=" ".."] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ":" ";"] @punctuation.delimiter
