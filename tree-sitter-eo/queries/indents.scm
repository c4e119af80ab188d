; A line that has a body, or that is waiting for one.
(object body: (block)) @indent.begin

((object [(formation) (inverse)] !body) @indent.begin
  (#set! indent.immediate 1))

((object . (test_naming) !body) @indent.begin
  (#set! indent.immediate 1))

[(text_block) (comment)] @indent.auto
