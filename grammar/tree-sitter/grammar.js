// @ts-check
/* global module, RustRegex, grammar, alias, choice, field, optional, prec, repeat, repeat1, seq, token */

// tree-sitter sees no space, so where stlr goes by it, this grammar reads on: `X -y` subtracts, and
// a line of a plain file that starts with `-` continues the one before.

const LEVEL = { arrow: 1, or: 2, and: 3, temporal: 4, prefix: 5, sum: 6, product: 7, sign: 8 };

const MINUS = ["-", "−", "–", "‐", "‑"];
const RELATIONS = "< <= ≤ ⩽ > >= ≥ ⩾ == != ≠";
const BLOCKS = ["requirement", "assumption", "scenario", "property"];
const FUNCTIONS = ["abs", "min", "max", "next", "prev", "rise", "fall"];

/** The keywords that are names wherever they cannot be keywords. */
const UNRESERVED = [
  ...["G", "F", "X", "once", "U", "R", "sU", "sR", "release", "since"],
  ...["step", "horizon", "include", "signal", "param", "const", "let"],
  ...BLOCKS,
  ...FUNCTIONS,
];

/** @type {(rule: RuleOrLiteral, separator: RuleOrLiteral) => SeqRule} */
const separated = (rule, separator) => seq(rule, repeat(seq(separator, rule)));

/** @type {(rule: RuleOrLiteral, separator: RuleOrLiteral) => SeqRule} */
const list = (rule, separator) => seq(separated(rule, separator), optional(separator));

/** @type {(words: string) => FieldRule} */
const operator = (words) => field("operator", choice(...words.split(" ")));

/** @type {(operand: Rule, ...middle: Rule[]) => SeqRule} */
const infix = (operand, ...middle) => seq(field("left", operand), ...middle, field("right", operand));

module.exports = grammar({
  name: "stlr",
  word: ($) => $.identifier,
  extras: ($) => [/[\s\p{Zs}\u200B\uFEFF]/u, $.comment, $.doc_comment],

  // Each is a keyword against a name of the same spelling, or `next(p)` against `next (p)`.
  conflicts: ($) => [
    [$.setting, $._name],
    [$.variables, $._name],
    [$.definition, $._name],
    [$.block, $._name],
    [$.prefixed, $.call, $._name],
    [$.prefixed, $._name],
    [$.call, $._name],
    [$.call, $.parenthesized],
  ],

  rules: {
    source_file: ($) =>
      choice(
        repeat(seq(repeat($.attribute), $._item, optional(";"))),
        repeat1(prec.dynamic(-2, seq($._formula, optional(";")))),
      ),

    _item: ($) => choice($.setting, $.include, $.variables, $.definition, $.block),
    attribute: ($) => seq("@", field("name", $.identifier), "(", list($.code, ","), ")"),
    code: () => /[a-z_]+(-[a-z_]+)*/,
    setting: ($) => seq(choice("step", "horizon"), field("value", $._formula)),
    include: ($) => seq("include", field("path", $.string)),
    variables: ($) =>
      seq(choice("signal", "param"), list(field("name", $.identifier), ","), ":", $._type),
    definition: ($) =>
      seq(choice("const", "let"), field("name", $.identifier), "=", field("value", $._formula)),
    block: ($) =>
      seq(choice(...BLOCKS), field("name", choice($.identifier, $.string)), $.body),
    body: ($) => seq("{", list($._formula, ";"), "}"),

    _type: ($) => choice($.type, $.enumeration),
    type: ($) => choice("bool", seq(choice("int", "real"), optional(seq("in", $.interval)))),
    enumeration: ($) => seq("{", list($.identifier, ","), "}"),
    interval: ($) => seq("[", $._formula, ",", $._formula, "]"),

    _formula: ($) => prec.right(choice($.connective, $.temporal, $.prefixed, $.comparison, $._term)),
    connective: ($) =>
      choice(
        prec.right(LEVEL.arrow, infix($._formula, operator("implies -> => → ⇒ iff <-> ↔ ⇔"))),
        prec.left(LEVEL.or, infix($._formula, operator("or || | ∨"))),
        prec.left(LEVEL.and, infix($._formula, operator("and && & ∧"))),
      ),
    temporal: ($) =>
      prec.left(
        LEVEL.temporal,
        infix(
          $._formula,
          operator("until U release R strict_until sU strict_release sR since"),
          optional($.interval),
        ),
      ),
    prefixed: ($) =>
      prec.dynamic(
        -1,
        seq(
          choice(
            operator("not ! ~ ¬ next X prev"),
            seq(operator("always G eventually F historically once"), optional($.interval)),
          ),
          field("operand", $._operand),
        ),
      ),
    _operand: ($) => prec.right(LEVEL.prefix, choice($.prefixed, $.comparison, $._term)),
    comparison: ($) =>
      prec.right(seq($._term, repeat1(prec.right(seq(operator(RELATIONS), $._term))))),

    _term: ($) =>
      choice($.arithmetic, $.signed, $.call, $.absolute, $.parenthesized, $.number, $.boolean, $._name),
    arithmetic: ($) =>
      choice(
        prec.left(LEVEL.sum, infix($._term, field("operator", choice("+", ...MINUS)))),
        prec.left(LEVEL.product, infix($._term, operator("* × · ⋅ / ÷"))),
      ),
    signed: ($) => prec(LEVEL.sign, seq(field("operator", choice("+", ...MINUS)), $._term)),
    call: ($) => seq(field("function", choice(...FUNCTIONS)), "(", separated($._formula, ","), ")"),
    absolute: ($) => seq("|", $._term, "|"),
    parenthesized: ($) => seq("(", $._formula, ")"),
    number: ($) => prec.right(seq($.digits, optional($.unit))),
    _name: ($) => choice($.identifier, alias(choice(...UNRESERVED), $.identifier)),

    digits: () => /(\d+\.?\d*|\.\d+)([eE][-+−–]?\d+)?/,
    unit: () => choice("ns", "us", "µs", "μs", "ms", "s", "min", "h"),
    boolean: () => /[tT][rR][uU][eE]|[fF][aA][lL][sS][eE]/,
    identifier: () => new RustRegex("[\\p{XID_Start}_][\\p{XID_Continue}--·]*"),
    string: () => /"([^"\\\r\n]|\\.)*"|[“”„]([^"“”\\\r\n]|\\.)*["“”]/,
    doc_comment: () => token(prec(1, /\/\/\/([^/\r\n][^\r\n]*)?/)),
    comment: () =>
      token(
        choice(/(\/\/|#)[^\r\n]*/, prec(2, /\/{4}[^\r\n]*/), /\/\*[^*]*\*+([^/*][^*]*\*+)*\//),
      ),
  },
});
