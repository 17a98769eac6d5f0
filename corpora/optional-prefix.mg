// The language of the context-free example in §V of Heydthausen and Mehlhorn (1976). It is LL(1),
// which Weiß's earlier definition fails to see.
S -> Prefix 'b' ;
Prefix -> 'a' | %empty ;
