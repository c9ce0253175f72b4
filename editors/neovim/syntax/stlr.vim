if exists('b:current_syntax')
  finish
endif

syntax keyword stlrBlock requirement assumption scenario property transitions nextgroup=stlrName skipwhite
syntax keyword stlrDeclaration signal input output param const let step horizon in of
syntax keyword stlrInclude include
syntax keyword stlrType bool int real duration
syntax keyword stlrTemporal always eventually next until release strict_until strict_release
syntax keyword stlrTemporal prev once historically since weak_until
syntax keyword stlrLogic not and or implies iff if then else forall exists initially when
syntax keyword stlrFunction abs min max rise fall held changed
syntax match stlrFunction /\<\%(count\|sum\)\ze\s*\[[^]]*,/
syntax match stlrBoolean /\c\<\%(true\|false\)\>/
syntax match stlrName /\k\+/ contained

" A single letter is an operator only where an interval or an operand follows it.
syntax match stlrTemporal /\<\%([GFXUR]\|s[UR]\)\>\ze\s*\%([[(!~¬]=\@!\|\%(\%(and\|or\|implies\|iff\)\>\)\@!\k\)/
syntax match stlrOperator /<->\|[-=]>\|[<>=!]=\|[-+*\/<>=!~&|¬∧∨→↔≤≥≠−]/
syntax match stlrNumber /\%(\<\d\+\%(\.\.\@!\d*\)\?\|\.\@1<!\.\d\+\)\%([eE][-+]\?\d\+\)\?\%(\%([num]\?s\|min\|h\)\>\)\?/
syntax region stlrString start=/"/ skip=/\\./ end=/"/ oneline

syntax match stlrComment /\%(\/\/\|#\).*/ contains=@Spell
syntax match stlrDocComment /\/\/\/.*/ contains=@Spell
syntax region stlrComment start=/\/\*/ end=/\*\// contains=@Spell
syntax match stlrAttribute /@\k\+\%(([^)]*)\)\?/

highlight default link stlrBlock Keyword
highlight default link stlrDeclaration Keyword
highlight default link stlrInclude Include
highlight default link stlrType Type
highlight default link stlrTemporal Statement
highlight default link stlrLogic Keyword
highlight default link stlrFunction Function
highlight default link stlrBoolean Boolean
highlight default link stlrName Function
highlight default link stlrOperator Operator
highlight default link stlrNumber Number
highlight default link stlrString String
highlight default link stlrComment Comment
highlight default link stlrDocComment SpecialComment
highlight default link stlrAttribute PreProc

let b:current_syntax = 'stlr'
