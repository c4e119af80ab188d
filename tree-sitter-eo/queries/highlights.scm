; A later pattern wins over an earlier one.

(name) @variable

[(decoratee) (parent) (home) (identity) (index) (this) (self)] @variable.builtin
[(root) (eolang)] @module.builtin
[(bottom) (identity_object)] @constant.builtin

(method name: (name) @function.method)
(continuation name: (name) @function.method)
(inverse . (name) @function.method .)
(application head: (name) @function.call)

(parameter name: (name) @variable.parameter)
(parameter handle: (name) @variable.parameter)
(naming handle: (name) @variable.parameter)
(binding name: (_) @label)
(naming name: (name) @property)
(auto_naming name: (name) @property)
(test_naming name: (name) @function)
(object [(formation) (inline_phi)] . (naming name: (name) @function))
(object (void) . [(naming name: (name) @variable.parameter) (auto_naming name: (name) @variable.parameter)])
(type) @type

(boolean) @boolean
((name) @boolean (#any-of? @boolean "true" "false"))
[(integer) (hex) (bytes) (version)] @number
(float) @number.float
[(string) (text_block)] @string
(character) @character
(regex) @string.regexp

(meta_name) @keyword.directive
(meta_part) @string.special
(comment) @comment

[">" ">>" "+>" "->" "++>" "-->"] @keyword.operator
[(star) (pipe) (void) (spread) (constant) (copy)] @operator
["." "?." ":"] @punctuation.delimiter
["(" ")" "[" "]"] @punctuation.bracket
