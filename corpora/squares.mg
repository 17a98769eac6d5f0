// n times 'a', then n² times 'b': a square is a sum of odd numbers.
S -> Add(%empty, 'b') ;
Add(square, odd) -> 'a' Add(square odd, odd 'b' 'b')
                  | square ;
