// The standard macros, for `%import std`.

Option(x) <Option<x>> -> x? ;
List(x) <[x]> -> x* ;
List1(x) <[x]> -> x+ ;
SepBy(x, sep) <[x]> -> x (sep item=x)* | %empty ;
SepBy1(x, sep) <[x]> -> x (sep item=x)* ;
Between(open, x, close) <x> -> open inner=x close ;

// Digits that spell a number n, then `sep`, then n times `x`. In the helpers, `n` is `x` as often
// as the digits so far say.
Decimal(sep, x) <[x]>
  -> '0' DecimalDigits(sep, x, %empty)
   | '1' DecimalDigits(sep, x, x)
   | '2' DecimalDigits(sep, x, x x)
   | '3' DecimalDigits(sep, x, x x x)
   | '4' DecimalDigits(sep, x, x x x x)
   | '5' DecimalDigits(sep, x, x x x x x)
   | '6' DecimalDigits(sep, x, x x x x x x)
   | '7' DecimalDigits(sep, x, x x x x x x x)
   | '8' DecimalDigits(sep, x, x x x x x x x x)
   | '9' DecimalDigits(sep, x, x x x x x x x x x) ;
DecimalDigits(sep, x, n <[x]>) <[x]>
  -> sep items=n
   | '0' DecimalDigits(sep, x, n n n n n n n n n n)
   | '1' DecimalDigits(sep, x, n n n n n n n n n n x)
   | '2' DecimalDigits(sep, x, n n n n n n n n n n x x)
   | '3' DecimalDigits(sep, x, n n n n n n n n n n x x x)
   | '4' DecimalDigits(sep, x, n n n n n n n n n n x x x x)
   | '5' DecimalDigits(sep, x, n n n n n n n n n n x x x x x)
   | '6' DecimalDigits(sep, x, n n n n n n n n n n x x x x x x)
   | '7' DecimalDigits(sep, x, n n n n n n n n n n x x x x x x x)
   | '8' DecimalDigits(sep, x, n n n n n n n n n n x x x x x x x x)
   | '9' DecimalDigits(sep, x, n n n n n n n n n n x x x x x x x x x) ;

Hex(sep, x) <[x]>
  -> '0' HexDigits(sep, x, %empty)
   | '1' HexDigits(sep, x, x)
   | '2' HexDigits(sep, x, x x)
   | '3' HexDigits(sep, x, x x x)
   | '4' HexDigits(sep, x, x x x x)
   | '5' HexDigits(sep, x, x x x x x)
   | '6' HexDigits(sep, x, x x x x x x)
   | '7' HexDigits(sep, x, x x x x x x x)
   | '8' HexDigits(sep, x, x x x x x x x x)
   | '9' HexDigits(sep, x, x x x x x x x x x)
   | [aA] items=HexDigits(sep, x, x x x x x x x x x x)
   | [bB] items=HexDigits(sep, x, x x x x x x x x x x x)
   | [cC] items=HexDigits(sep, x, x x x x x x x x x x x x)
   | [dD] items=HexDigits(sep, x, x x x x x x x x x x x x x)
   | [eE] items=HexDigits(sep, x, x x x x x x x x x x x x x x)
   | [fF] items=HexDigits(sep, x, x x x x x x x x x x x x x x x) ;
HexDigits(sep, x, n <[x]>) <[x]>
  -> sep items=n
   | '0' HexDigits(sep, x, n n n n n n n n n n n n n n n n)
   | '1' HexDigits(sep, x, n n n n n n n n n n n n n n n n x)
   | '2' HexDigits(sep, x, n n n n n n n n n n n n n n n n x x)
   | '3' HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x)
   | '4' HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x)
   | '5' HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x)
   | '6' HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x)
   | '7' HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x)
   | '8' HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x)
   | '9' HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x)
   | [aA] items=HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x)
   | [bB] items=HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x)
   | [cC] items=HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x x)
   | [dD] items=HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x x x)
   | [eE] items=HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x x x x)
   | [fF] items=HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x x x x x) ;
