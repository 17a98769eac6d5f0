// Macros as arguments: n stars, then an 'x' in n pairs of brackets of one kind.
S -> 'r' Nest(Round, 'x') | 's' Nest(Square, 'x') ;
Nest(wrap, core) -> '*' Nest(wrap, wrap(core)) | core ;
Round(x) -> '(' x ')' ;
Square(x) -> '[' x ']' ;
