(object body: (block)) @fold
(text_block) @fold
(comment)+ @fold
(meta)+ @fold
