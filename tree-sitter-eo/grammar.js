/**
 * @file EO (EOLANG), every version from 2021 to 0.63
 * @license MIT
 *
 * The grammar is total: every prefix of a line is a line, and whatever cannot continue one becomes
 * an `unexpected` node that ends with it. So the parser never enters error recovery, and a broken
 * line leaves its neighbours and children whole. What a given version forbids is for the consumer
 * of the tree to say.
 */

/// <reference path="node_modules/tree-sitter-cli/dsl.d.ts" />
// @ts-check

/** What looks like nothing. The scanner has the same list. */
const BLANK = ' \\t\\r\\n\\f\\v\\u0085\\u00a0\\u1680\\u2000-\\u200b\\u2028\\u2029\\u202f\\u205f\\u2060\\u3000\\ufeff';
const NAME = new RegExp(`[a-z][^${BLANK},.|':;!?\\]\\[}{)(\\x00]*`);
const BYTE = '[0-9A-F]{2}';

/**
 * @param {RuleOrLiteral} separator
 * @param {RuleOrLiteral} rule
 * @returns {SeqRule}
 */
function separated(separator, rule) {
  return seq(rule, repeat(seq(separator, rule)));
}

/**
 * What follows the dot of a dispatch, with no space between.
 * @param {GrammarSymbols<string>} $
 * @returns {FieldRule}
 */
function attribute($) {
  return field('name', choice(
    alias(token.immediate(NAME), $.name),
    alias(token.immediate('@'), $.decoratee),
    alias(token.immediate('^'), $.parent),
    alias(token.immediate('&'), $.home),
    alias(token.immediate('<'), $.identity),
    alias(token.immediate(/~[0-9]+/), $.index),
  ));
}

/**
 * The `^` that declares the receiver, and the name that it may be given: `^text`.
 * @param {GrammarSymbols<string>} $
 * @returns {SeqRule}
 */
function receiver($) {
  return seq(field('name', $.parent), optional(field('handle', alias(token.immediate(NAME), $.name))));
}

export default grammar({
  name: 'eo',

  externals: $ => [$._newline, $._indent, $._dedent, $.text_block, $._error_sentinel],

  extras: $ => [new RegExp(`[${BLANK}]`), $.comment],

  rules: {
    program: $ => optional(separated($._newline, $._line)),

    _line: $ => choice($.meta, $.object),

    meta: $ => seq(field('name', $.meta_name), repeat($.meta_part)),
    meta_name: _ => new RegExp(`\\+([^${BLANK}0-9>+][^${BLANK}]*)?`),
    meta_part: _ => token(prec(1, new RegExp(`[^${BLANK}]+`))),

    // One line and the lines under it. A `.name` or `|` line is an object too: it continues the
    // sibling above it.
    object: $ => seq(
      choice(seq($._expression, optional($.unexpected)), $.unexpected),
      optional(field('body', $.block)),
    ),
    block: $ => seq($._indent, separated($._newline, $._line), $._dedent),
    unexpected: _ => prec.right(seq(
      token(prec(-1, new RegExp(`[^${BLANK}]`))),
      optional(token.immediate(prec(2, /(\r*[^\r\n])+/))),
    )),

    _expression: $ => prec.right(choice(seq($._phrase, optional($._suffixes)), $._suffixes)),
    _phrase: $ => prec.right(choice($._term, $.application)),
    application: $ => prec.right(seq(field('head', $._term), repeat1(field('argument', $._term)))),

    // Classic EO lets arguments follow a name: `a > x (b > y)`.
    _suffixes: $ => prec.right(seq($._suffix, repeat(choice($._suffix, $.type, $._term)))),
    _suffix: $ => choice($.naming, $.auto_naming, $.test_naming, $.inline_phi),
    naming: $ => prec.right(seq('>', optional(seq(
      choice(field('name', choice($.name, $.decoratee)), receiver($)),
      optional(choice($.copy, alias(token.immediate('...'), $.spread))),
      optional($.constant),
      optional($.binding),
    )))),
    auto_naming: $ => prec.right(seq(
      '>>',
      optional($.constant),
      optional(seq(field('name', $.name), optional($.constant))),
    )),
    test_naming: $ => prec.right(seq(
      choice('+>', '->', '++>', '-->'),
      optional(field('name', choice($.name, $.decoratee))),
    )),
    inline_phi: $ => prec(1, seq(choice('>', '>>'), $.formation)),
    type: _ => token(prec(1, new RegExp(`\\/(\\{[^}\\r\\n]*\\}?|[^${BLANK}\\/()]*)`))),

    _term: $ => prec.right(choice($._value, $.marked)),
    marked: $ => prec.right(choice(
      seq($.spread, optional(seq($._value, optional($.binding)))),
      seq($._value, choice(seq($.binding, optional($.constant)), $.constant)),
    )),
    spread: _ => '...',
    constant: _ => token.immediate('!'),
    binding: $ => prec.right(seq(token.immediate(':'), optional(field('name', choice(
      alias(token.immediate(NAME), $.name),
      alias(token.immediate(/[0-9]+/), $.integer),
      alias(token.immediate('^'), $.parent),
    ))))),

    _value: $ => prec.right(choice($._primary, $.chain, $.inverse)),
    chain: $ => prec.right(seq($._primary, repeat1($._link))),
    inverse: $ => prec.right(seq($._primary, repeat($._link), $._dot)),
    _link: $ => choice($.method, $.copy, $.version),
    // Two dots have lost the name between them, as while it is being typed.
    method: $ => prec.right(choice(seq($._dot, attribute($)), seq(token.immediate('..'), optional(attribute($))))),
    _dot: _ => choice(token.immediate('.'), token.immediate('?.')),
    copy: _ => token.immediate('\''),
    version: _ => token.immediate(/\|[0-9]+\.[0-9]+\.[0-9]+/),

    _primary: $ => choice(
      $.name, $.decoratee, $.parent, $.home, $.identity, $.index, $.this, $.root, $.eolang, $.bottom,
      $.identity_object, $.self, $.star, $.void, $.pipe, $.continuation, $.formation, $.group,
      $.integer, $.float, $.hex, $.bytes, $.boolean, $.string, $.text_block, $.character, $.regex,
    ),
    continuation: $ => prec.right(seq(choice('.', '?.'), optional(attribute($)))),
    formation: $ => prec.right(seq('[', repeat($.parameter), optional(']'))),
    parameter: $ => prec.right(1, seq(
      choice(field('name', choice($.name, $.decoratee)), receiver($)),
      optional(alias(token.immediate('...'), $.spread)),
    )),
    group: $ => prec.right(seq('(', optional($._expression), optional(')'))),

    name: _ => NAME,
    decoratee: _ => '@',
    parent: _ => '^',
    home: _ => '&',
    identity: _ => '<',
    index: _ => /~[0-9]+/,
    this: _ => '$',
    root: _ => 'Q',
    eolang: _ => 'QQ',
    bottom: _ => 'T',
    identity_object: _ => 'I',
    self: _ => '%',
    star: _ => /\*[0-9]*/,
    void: _ => '?',
    pipe: _ => '|',

    integer: _ => /[+-]?[0-9]+/,
    float: _ => /[+-]?[0-9]+\.[0-9]+([eE][+-]?[0-9]+)?/,
    hex: _ => /0x[0-9a-fA-F]+/,
    bytes: _ => new RegExp(`--|${BYTE}-|${BYTE}(-${BYTE})+(-\\r?\\n *${BYTE}(-${BYTE})*)*-?`),
    boolean: _ => choice('TRUE', 'FALSE'),
    string: _ => /"([^"\\\r\n]|\\[^\r\n])*"/,
    character: _ => /'([^'\\\r\n]|\\[^\r\n][0-9a-fA-F]*)'/,
    // It runs to the last slash of its line. Two slashes in a row are another language's comment.
    regex: _ => /\/[^/\r\n][^\r\n]*\/[a-z]*/,

    comment: _ => /#[^\r\n]*/,
  },
});
