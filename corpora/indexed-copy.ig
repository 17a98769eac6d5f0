// The copy language as an indexed grammar. The first word is pushed letter by letter. Popping gives
// the letters last first, so `Again` recurses before it reads.
S -> Word[end] ;
Word -> 'a' Word[a] | 'b' Word[b] | '#' Again ;
Again[a] -> Again 'a' ;
Again[b] -> Again 'b' ;
Again[end] -> %empty ;
