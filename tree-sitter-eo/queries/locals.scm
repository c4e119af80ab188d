(program) @local.scope
(object [(formation) (inline_phi)]) @local.scope
(group (inline_phi)) @local.scope

(parameter name: (name) @local.definition.parameter)
(parameter handle: (name) @local.definition.parameter)
(naming handle: (name) @local.definition.parameter)

; The name of a formation stands on its own line, and belongs to the scope around it.
(object
  [(formation) (inline_phi)]
  [(naming name: (name) @local.definition.function) (auto_naming name: (name) @local.definition.function)]
  (#set! definition.function.scope "parent"))

(naming name: (name) @local.definition.field)
(auto_naming name: (name) @local.definition.field)

(object (name) @local.reference)
(application (name) @local.reference)
(chain (name) @local.reference)
(marked (name) @local.reference)
(group (name) @local.reference)
