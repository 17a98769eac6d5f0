// `Sign` is empty before 'x' 'y' in one place, and is 'x' before 'y' in the other. Two tokens
// decide if the place is known; without that it takes three.
S -> '(' Sign 'x' 'y' | '[' Sign 'y' 'y' ;
Sign -> 'x' | %empty ;
