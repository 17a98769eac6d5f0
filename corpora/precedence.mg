// An ambiguous grammar whose levels of precedence leave one tree for each sentence.
%nonassoc '<'
%left [+-]
%left '*'
%precedence Sign
%right '^'
E -> E ('<' | '+' | '-' | '*' | '^') E
   | '-' E %prec Sign @negation
   | 'n' ;
