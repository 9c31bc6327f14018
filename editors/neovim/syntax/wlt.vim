" Highlighting for wltlang specs. Where two patterns start at one place, the later wins.
if exists("b:current_syntax")
  finish
endif

syntax match wltNumber /\<\d[0-9_]*\(\.\d[0-9_]*\)\?\([eE][-+]\?\d\+\)\?\(\s*\(%\|pp\>\)\)\?/
syntax match wltOperator /\.\.\||>\|!=\|[<>]\|[-+*\/^=]/
syntax match wltKeyword /\<\(cases\|within\|then\|step\|to\|by\|in\|until\|otherwise\|where\|and\|or\)\>/
syntax match wltConstant /\<\(male\|female\|total\|true\|false\)\>/
syntax match wltCall /\<\K\k*\ze(/
syntax match wltProperty /\<\K\k*\ze\s*==\@!/
syntax match wltStatement /^\K\k*\>\(\s*[=.]\)\@!/
syntax match wltText /"\([^"\\]\|\\.\)*"\?/
syntax match wltComment /#.*/ contains=@Spell

highlight default link wltNumber Number
highlight default link wltOperator Operator
highlight default link wltKeyword Keyword
highlight default link wltConstant Constant
highlight default link wltCall Function
highlight default link wltProperty Identifier
highlight default link wltStatement Statement
highlight default link wltText String
highlight default link wltComment Comment

let b:current_syntax = "wlt"
