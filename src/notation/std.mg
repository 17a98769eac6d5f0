// The standard macros, for `%import std`.

Option(x) -> x | %empty ;
List(x) -> x* ;
List1(x) -> x+ ;
SepBy(x, sep) -> x (sep x)* | %empty ;
SepBy1(x, sep) -> x (sep x)* ;
Between(open, x, close) -> open x close ;

// Digits that spell a number n, then `sep`, then n times `x`. In the helpers, `n` is `x` as often
// as the digits so far say.
Decimal(sep, x)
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
DecimalDigits(sep, x, n)
  -> sep n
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

Hex(sep, x)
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
   | [aA] HexDigits(sep, x, x x x x x x x x x x)
   | [bB] HexDigits(sep, x, x x x x x x x x x x x)
   | [cC] HexDigits(sep, x, x x x x x x x x x x x x)
   | [dD] HexDigits(sep, x, x x x x x x x x x x x x x)
   | [eE] HexDigits(sep, x, x x x x x x x x x x x x x x)
   | [fF] HexDigits(sep, x, x x x x x x x x x x x x x x x) ;
HexDigits(sep, x, n)
  -> sep n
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
   | [aA] HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x)
   | [bB] HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x)
   | [cC] HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x x)
   | [dD] HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x x x)
   | [eE] HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x x x x)
   | [fF] HexDigits(sep, x, n n n n n n n n n n n n n n n n x x x x x x x x x x x x x x x) ;
