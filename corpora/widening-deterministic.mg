// The language of widening.mg once more, and MLL(1). A type is wrapped in `Wider` once for each
// 'long' on the left; reading a 'long' on the right takes one wrapping off.
Assignment -> Target(Variable) ;
Target(operand) -> 'long' Target(Wider(operand))
                 | Variable '<-' Sum(operand) ;
Wider(operand) -> 'long' operand | Variable ;
Sum(operand) -> operand | '(' operand '+' Sum(operand) ')' ;
Variable -> 'int' 'v' ;
