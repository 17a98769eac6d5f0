// The same language, with the left recursion that §VII of Heydthausen and Mehlhorn (1976) starts
// from: `Widen` calls itself before it reads anything.
Assignment -> Widen(Variable, Variable) ;
Widen(target, operand) -> Widen('long' target, Maybe operand)
                        | target '<-' Sum(operand) ;
Sum(operand) -> operand | '(' operand '+' Sum(operand) ')' ;
Variable -> 'int' 'v' ;
Maybe -> 'long' | %empty ;
