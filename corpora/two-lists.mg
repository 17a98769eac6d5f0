// One list macro with two kinds of items. A 'b' continues one list and ends the other, so the
// grammar is full LL(1), but MLL(k) for no k.
S -> List('a') 'b' List('b') 'c' ;
List(item) -> item List(item) | %empty ;
