/* A calculator for Bison, with parameterized rules. It prints the value of each sum in its input. */
%{
#include <stdio.h>
int yylex(void);
static void yyerror(const char *message) { fprintf(stderr, "%s\n", message); }
static long apply(long left, char sign, long right);
%}
%union { long number; char sign; }
%token <number> NUMBER
%type <number> sum product atom chain bracketed(sum)
%type <sign> additive multiplicative

%%

sums: list(printed, ';') ;
printed: sum { printf("%ld\n", $sum); } ;
sum: chain(additive, product) ;
product: chain(multiplicative, atom) ;
atom: NUMBER | bracketed(sum) | '-' atom { $$ = -$2; } ;
additive: '+' { $$ = '+'; } | '-' { $$ = '-'; } ;
multiplicative: '*' { $$ = '*'; } | '%' { $$ = '%'; } ;

list(item, mark): item | list(item, mark) mark item ;
bracketed(inside): '(' inside ')' { $$ = $2; } ;
chain(op, operand)
  : operand
  | chain(op, operand)[left] op operand { $chain = apply($left, $op, $operand); }
  ;

%%

static long apply(long left, char sign, long right) {
  switch (sign) {
    case '+': return left + right;
    case '-': return left - right;
    case '*': return left * right;
    default: return right == 0 ? left : left % right;
  }
}

int yylex(void) {
  char next;
  if (scanf(" %c", &next) != 1) return 0;
  if (next < '0' || next > '9') return next;
  ungetc(next, stdin);
  return scanf("%ld", &yylval.number) == 1 ? NUMBER : 0;
}

int main(void) { return yyparse(); }
