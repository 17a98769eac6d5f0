// A length in binary, a ':', and that many letters.
S -> Length(%empty) ;
Length(n) -> '0' Length(n n)
           | '1' Length(n n Letter)
           | ':' n ;
Letter -> 'x' | 'y' ;
