// Levels of operators that associate to the left, after Thiemann and Neubauer: one macro makes each
// level from the one below.
Comparison -> Left('<', Left('+' | '-', Left('*', Atom))) ;
Left(operator, operand) -> operand | Left(operator, operand) operator operand ;
Atom -> 'n' | '(' Comparison ')' ;
