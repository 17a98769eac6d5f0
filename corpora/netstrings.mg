// Netstrings, one after the other: a length, a colon, that many bytes and a comma.
%bytes
%import std

Stream -> Netstring* ;
Netstring -> Decimal(':', .) ',' ;
