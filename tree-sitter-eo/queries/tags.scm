(program (object (naming name: (name) @name)) @definition.class)

(block (object [(formation) (inline_phi)] . (naming name: (name) @name)) @definition.method)

(object (test_naming name: (name) @name)) @definition.function

(application head: (name) @name) @reference.call
(method name: (name) @name) @reference.call
(continuation name: (name) @name) @reference.call
(inverse . (name) @name .) @reference.call
