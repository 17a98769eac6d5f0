// A small programming language. One macro makes each level of operators.
%import std
%skip /\s+/
%skip /\/\/[^\r\n]*/
%token Name /[\p{L}_][\p{L}\p{N}_]*/
%token Number /[0-9]+/
%token Text /"([^"\\\r\n]|\\.)*"/

Program -> Statement* ;
Block -> '{' Statement* '}' ;
Statement -> 'fn' Name Parens(SepBy(Name, ',')) Block @function
           | 'let' Name '=' Expression ';' @let
           | 'while' Expression Block @while
           | 'return' Expression? ';' @return
           | If
           | Expression ('=' Expression)? ';' @expression ;
If -> 'if' Expression Block ('else' (Block | If))? ;

Expression -> Level('or', Level('and', Level('<' | '==' | '>', Level('+' | '-', Level('*' | '/', Unary))))) ;
Level(operator, operand) -> operand (operator operand)* ;
Unary -> ('-' | 'not')* Atom (Parens(SepBy(Expression, ',')) | '[' Expression ']')* ;
Atom -> Name | Number | Text | Parens(Expression) ;
Parens(inner) -> '(' inner ')' ;
