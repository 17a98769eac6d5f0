// JavaScript's expressions with and without the operator `in`, after Thiemann and Neubauer. In the
// head of a loop, `in` ends the expression; in parentheses it is an operator again.
Statement -> Expression('in') ';'
           | 'for' '(' Expression(%fail) ('in' Expression('in') | ';' Expression('in') ';') ')' Statement ;
Expression(in) -> Chain('=', Chain('<' | in, Chain('+', Primary))) ;
Chain(operator, operand) -> operand (operator operand)* ;
Primary -> 'x' | '(' Expression('in') ')' ;
