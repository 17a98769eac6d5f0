// Assignments with widening, after §VII of Heydthausen and Mehlhorn (1976): no variable on the
// right has more 'long' than the one on the left. `Maybe Maybe` derives one 'long' in two ways, so
// the grammar is ambiguous.
Assignment -> Target(%empty) ;
Target(longs) -> 'long' Target(Maybe longs)
               | Variable '<-' Sum(longs Variable) ;
Sum(operand) -> operand | '(' operand '+' Sum(operand) ')' ;
Variable -> 'int' 'v' ;
Maybe -> 'long' | %empty ;
