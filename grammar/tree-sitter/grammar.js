// @ts-check
/* global module, RustRegex, grammar, alias, choice, field, optional, prec, repeat, repeat1, seq, token */

// tree-sitter sees no space, so where stlr goes by it, this grammar reads on: `X -y` subtracts, and
// a line of a plain file that starts with `-` continues the one before.

const LEVEL = { open: -1, arrow: 1, or: 2, and: 3, temporal: 4, prefix: 5, sum: 6, product: 7, sign: 8 };

const IMPLIES = "implies -> => → ⇒";
const MINUS = ["-", "−", "–", "‐", "‑"];
const RELATIONS = "< <= ≤ ⩽ > >= ≥ ⩾ == != ≠";
const BLOCKS = ["requirement", "assumption", "scenario", "property"];
const FUNCTIONS = ["abs", "min", "max", "next", "prev", "rise", "fall", "held", "changed"];

/** The keywords that are names wherever they cannot be keywords. */
const UNRESERVED = [
  ...["G", "F", "X", "once", "U", "R", "sU", "sR", "release", "weak_until", "since"],
  ...["if", "then", "else", "in", "forall", "exists", "of", "initially", "when"],
  ...["step", "horizon", "include", "signal", "input", "output", "param", "const", "let"],
  ...["transitions", "count", "sum"],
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

/** @type {($: GrammarSymbols<string>, middle: Rule) => SeqRule} */
const joined = ($, middle) => seq(field("left", $._term), middle, field("right", $._later));

module.exports = grammar({
  name: "stlr",
  word: ($) => $.identifier,
  inline: ($) => [$._later],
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
    [$._choice, $._name],
    [$.table, $._name],
    [$.window, $._name],
  ],

  rules: {
    source_file: ($) =>
      choice(
        repeat(seq(repeat($.attribute), $._item, optional(";"))),
        repeat1(prec.dynamic(-2, seq($._formula, optional(";")))),
      ),

    _item: ($) => choice($.setting, $.include, $.variables, $.definition, $.block, $.table),
    attribute: ($) => seq("@", field("name", $.identifier), optional(seq("(", list($.code, ","), ")"))),
    code: () => /[a-z_]+(-[a-z_]+)*/,
    setting: ($) => seq(choice("step", "horizon"), field("value", $._formula)),
    include: ($) => seq("include", field("path", $.string)),
    variables: ($) =>
      seq(
        choice("signal", "input", "output", seq(optional("input"), "param")),
        list(seq(field("name", $.identifier), optional($._index)), ","),
        ":",
        $._type,
      ),
    definition: ($) =>
      seq(
        choice("const", "let"),
        field("name", $.identifier),
        optional($.parameters),
        "=",
        field("value", $._formula),
      ),
    parameters: ($) => seq("(", list($.identifier, ","), ")"),
    table: ($) =>
      seq(
        "transitions",
        field("name", choice($.identifier, $.string)),
        "of",
        field("subject", $._term),
        "{",
        list(choice($.initially, $.row), ";"),
        "}",
      ),
    initially: ($) => seq("initially", separated($.identifier, ",")),
    row: ($) =>
      seq(
        separated(field("source", $.identifier), ","),
        operator(IMPLIES),
        field("target", $.identifier),
        optional(seq("when", field("condition", $._formula))),
      ),
    block: ($) =>
      seq(choice(...BLOCKS), field("name", choice($.identifier, $.string)), $.body),
    body: ($) => seq("{", list($._formula, ";"), "}"),

    _type: ($) => choice($.type, $.enumeration),
    type: ($) => choice("bool", seq(choice("int", "real"), optional(seq("in", $.interval))), seq("duration", "in", $.interval)),
    enumeration: ($) => seq("{", list($.identifier, ","), "}"),
    interval: ($) => seq("[", $._formula, ",", $._formula, "]"),

    _formula: ($) => prec.right(choice($.connective, $.temporal, $._operand)),
    conditional: ($) => prec.right(LEVEL.open, seq($._choice, $._formula)),
    _choice: ($) => seq("if", $._formula, "then", $._formula, "else"),
    quantified: ($) =>
      prec.right(
        LEVEL.open,
        seq(
          choice("forall", "exists"),
          field("name", $.identifier),
          "in",
          choice(seq($._term, "..", $._term), $.set),
          ":",
          $._formula,
        ),
      ),
    set: ($) => seq("{", list($._formula, ","), "}"),
    membership: ($) => seq($._term, optional("not"), "in", choice($.set, $.interval)),
    connective: ($) =>
      choice(
        prec.right(LEVEL.arrow, infix($._formula, operator(`${IMPLIES} iff <-> ↔ ⇔`))),
        prec.left(LEVEL.or, infix($._formula, operator("or || | ∨"))),
        prec.left(LEVEL.and, infix($._formula, operator("and && & ∧"))),
      ),
    temporal: ($) =>
      prec.left(
        LEVEL.temporal,
        infix(
          $._formula,
          operator("until U release R strict_until sU strict_release sR weak_until since"),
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
    _operand: ($) => prec.right(LEVEL.prefix, choice($.prefixed, $.conditional, $.quantified, $.membership, $.comparison, $._term)),
    comparison: ($) =>
      prec.right(seq($._term, repeat1(prec.right(seq(operator(RELATIONS), $._later))))),

    _term: ($) =>
      choice($.arithmetic, $.signed, $.call, $.window, $.application, $.element, $.absolute, $.parenthesized, $.number, $.boolean, $._name),
    // After an operator of terms, an `if` is a term.
    _later: ($) => choice($._term, alias($._conditional_term, $.conditional)),
    _conditional_term: ($) => prec.right(LEVEL.prefix, seq($._choice, $._later)),
    arithmetic: ($) =>
      choice(
        prec.left(LEVEL.sum, joined($, field("operator", choice("+", ...MINUS)))),
        prec.left(LEVEL.product, joined($, operator("* × · ⋅ / ÷"))),
      ),
    signed: ($) => prec(LEVEL.sign, seq(field("operator", choice("+", ...MINUS)), $._term)),
    call: ($) => seq(field("function", choice(...FUNCTIONS)), "(", separated($._formula, ","), ")"),
    application: ($) => prec(1, seq(field("function", $.identifier), "(", separated($._formula, ","), ")")),
    window: ($) => seq(field("function", choice("count", "sum")), $.interval, "(", $._formula, ")"),
    element: ($) => seq($._name, $._index),
    _index: ($) => seq("[", $._formula, "]"),
    absolute: ($) => seq("|", $._term, "|"),
    parenthesized: ($) => seq("(", $._formula, ")"),
    number: ($) => prec.right(seq($.digits, optional(token.immediate(".")), optional($.unit))),
    _name: ($) => choice($.identifier, alias(choice(...UNRESERVED), $.identifier)),

    // The point of `3.` is a token of its own, so that `0..3` is a range.
    digits: () => /\d+|\d*\.\d+|(\d+\.?\d*|\.\d+)[eE][-+−–]?\d+/,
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
