%bytes
%import std

Message -> Decimal('[', Field) ']' ;
Field -> 'w' Decimal(':', .) | 'm' Decimal('[', Field) ']' ;
