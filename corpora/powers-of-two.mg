// n stars, then 2ⁿ times 'a'.
S -> Double('a') ;
Double(run) -> '*' Double(run run)
             | run ;
